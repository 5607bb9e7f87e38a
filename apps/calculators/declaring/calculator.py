"""A calculator's declaration, and the one way in which it is run."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Literal

from apps.calculators.declaring.inputs import Input, Refusal
from apps.core.charts import Chart
from apps.core.errors import InputError
from apps.core.formatting import MISSING, percent, significant
from apps.core.units import with_unit

Results = dict[str, Any]


@dataclass(frozen=True)
class Output:
    """A `share` is a number from 0 to 1 that pages show as a percentage. A `list` holds numbers or texts.
    A `table` is a list of dicts with the keys of `columns`. `options` gives the words for a text's values."""

    name: str
    label: str
    meaning: str = ""
    _: KW_ONLY
    unit: str = ""
    kind: Literal["number", "share", "text", "list", "table"] = "number"
    columns: Sequence["Output"] = ()
    options: Mapping[str, str] = field(default_factory=dict)

    @property
    def is_numeric(self) -> bool:
        return self.kind in ("number", "share")

    @property
    def heading(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label

    def show(self, value: Any) -> str:
        if value is None:
            return MISSING
        if isinstance(value, list):
            return ", ".join(map(self.show, value)) or "none"
        if isinstance(value, str):
            return self.options.get(value, value)
        if self.kind == "share":
            return percent(value)
        return f"{value:,}" if isinstance(value, int) else significant(value)

    def show_with_unit(self, value: Any) -> str:
        return self.show(value) if value is None else with_unit(self.show(value), self.unit)

    def bound_name(self, end: Literal["low", "high"]) -> str:
        """An estimate's bounds are the outputs NAME_low and NAME_high; those of `value` are `low` and `high`."""
        return end if self.name == "value" else f"{self.name}_{end}"

    def interval(self, results: Results) -> str:
        low, high = results.get(self.bound_name("low")), results.get(self.bound_name("high"))
        if low is None:
            return ""
        return f"{self.show(low)} or more" if high is None else f"{self.show(low)} to {self.show(high)}"

    def describe(self) -> dict[str, Any]:
        described = {name: getattr(self, name) for name in ("name", "label", "kind", "meaning", "unit")}
        if self.columns:
            described["columns"] = [column.describe() for column in self.columns]
        return described | ({"options": dict(self.options)} if self.options else {})


MISFIT = Output("misfit", "Why the model does not fit", "Null if no test finds fault with it.", kind="text")


@dataclass(frozen=True, kw_only=True)
class Calculator:
    """`compute` takes the checked inputs by name, and raises InputError with a `field` for an impossible
    combination. It may leave out an output that does not apply, which is then null.

    `answer` words the results in a sentence; without it the first output that has a value is the answer.
    `charts` takes the checked inputs and the results. `example` is a set of inputs that the page offers.
    """

    slug: str
    title: str
    group: str
    summary: str
    inputs: Sequence[Input]
    formula: Sequence[str]
    outputs: Sequence[Output]
    reading: str
    example: Mapping[str, Any]
    compute: Callable[..., Results]
    answer: Callable[[Results], str] | None = None
    charts: Callable[[dict[str, Any], Results], Sequence[Chart]] | None = None

    def check(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """The inputs as `compute` takes them: in range, and with their defaults."""
        for name in given:
            self.input(name)
        checked = {}
        for entry in self.inputs:
            with blamed_on(entry.name):
                checked[entry.name] = entry.take(given.get(entry.name))
        return checked

    def run(self, given: Mapping[str, Any]) -> Results:
        """Every output by name, as strict JSON."""
        try:
            results = self.compute(**self.check(given))
        except ArithmeticError:
            raise InputError("These numbers are too large or too small to compute with.") from None
        if undeclared := results.keys() - {output.name for output in self.outputs}:
            raise LookupError(f"{self.slug} does not declare {undeclared}")
        return {output.name: _strict(results.get(output.name)) for output in self.outputs}

    def input(self, name: str) -> Input:
        for entry in self.inputs:
            if entry.name == name:
                return entry
        names = ", ".join(entry.name for entry in self.inputs)
        raise InputError(f"{self.slug} has no input {name[:50]!a}. Its inputs are {names}.")

    def headline(self, results: Results) -> str:
        """A calculator that fits a model declares MISFIT, and that warning comes before its figure."""
        misfit, answer = results.get(MISFIT.name), self._answer(results)
        return f"The model does not fit. {misfit} {answer}" if misfit else answer

    def _answer(self, results: Results) -> str:
        if self.answer:
            return self.answer(results)
        for output in self.outputs:
            if output.kind != "table" and results.get(output.name) is not None:
                figure, interval = output.show_with_unit(results[output.name]), output.interval(results)
                return f"{output.label}: {figure}{f' ({interval})' if interval else ''}."
        return "These inputs give no value."

    def draw(self, given: Mapping[str, Any], results: Results) -> Sequence[Chart]:
        try:
            return self.charts(self.check(given), results) if self.charts else []
        except ArithmeticError:
            return []  # a curve can leave the range of a float where the results do not

    def describe(self) -> dict[str, Any]:
        words = ("slug", "title", "group", "summary", "formula", "reading", "example")
        return {name: getattr(self, name) for name in words} | {
            "inputs": [entry.describe() for entry in self.inputs],
            "outputs": [output.describe() for output in self.outputs],
        }


@contextmanager
def blamed_on(name: str) -> Iterator[None]:
    try:
        yield
    except Refusal as refusal:
        reason = str(refusal)
        raise InputError(reason[0].upper() + reason[1:], field=name) from None


def _strict(value: Any) -> Any:
    if hasattr(value, "tolist"):  # NumPy's arrays and scalars
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [_strict(entry) for entry in value]
    if isinstance(value, dict):
        return {key: _strict(entry) for key, entry in value.items()}
    return None if isinstance(value, float) and not math.isfinite(value) else value
