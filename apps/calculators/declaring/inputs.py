"""The inputs that hold one value. Each checks a JSON value, and reads and writes what a person types."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Any, ClassVar

from apps.core.errors import InputError
from apps.core.formatting import exact, significant
from apps.core.tables.dates import DateReader
from apps.core.tables.numbers import NumberReader, is_number
from apps.core.tables.sheet import quoted

# Within these, the products and quotients of a few inputs stay far inside what a float can hold.
LARGEST, SMALLEST = 1e15, 1e-15
LONGEST_CELL = 100
UNSTORABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff]")  # control characters and lone surrogates


class Refusal(ValueError):
    """Why a value cannot be taken. The caller says which value."""


class Neighbours:
    """The cells that were pasted together. One of them can settle a decimal mark or a date order for all."""

    def __init__(self, cells: Iterable[str]) -> None:
        self.cells = [cell.rstrip("% ") for cell in cells if len(cell) <= LONGEST_CELL]

    @cached_property
    def numbers(self) -> NumberReader:
        return NumberReader(self.cells)

    @cached_property
    def dates(self) -> DateReader:
        return DateReader(self.cells)


@dataclass(frozen=True)
class Input:
    """An input with a `default`, or one that is `optional`, may be left out; an optional one is then None."""

    kind: ClassVar[str]

    name: str
    label: str
    meaning: str = ""
    _: KW_ONLY
    unit: str = ""
    default: Any = None
    optional: bool = False

    @property
    def required(self) -> bool:
        return self.default is None and not self.optional

    @property
    def heading(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label

    def take(self, value: Any) -> Any:
        if value is not None:
            return self.check(value)
        if self.required:
            raise Refusal("a value is needed.")
        return None if self.default is None else self.check(self.default)

    def check(self, value: Any) -> Any:
        raise NotImplementedError

    def read(self, text: str, neighbours: Neighbours | None = None) -> Any:
        """The JSON value that typed text stands for."""
        return text.strip() or None

    def write(self, value: Any) -> str:
        return "" if value is None else str(value)

    def allowed(self) -> str:
        """The range, in words."""
        raise NotImplementedError

    def describe(self) -> dict[str, Any]:
        shared = ("name", "label", "kind", "meaning", "unit", "required", "default")
        return {name: getattr(self, name) for name in shared} | {"allowed": self.allowed()}


@dataclass(frozen=True, kw_only=True)
class Number(Input):
    """`minimum` and `maximum` are allowed themselves; `above` and `below` are not."""

    kind = "number"

    minimum: float | None = 0
    maximum: float | None = None
    above: float | None = None
    below: float | None = None
    whole: bool = False

    def check(self, value: Any) -> float:
        if isinstance(value, bool) or not isinstance(value, int | float) or value != value:
            raise Refusal(f"enter {self.allowed()}.")
        if abs(value) > LARGEST or 0 < abs(value) < SMALLEST:
            raise Refusal(f"a number's size must be 0 or from {SMALLEST:g} to {LARGEST:g}.")
        if not self._in_range(value) or (self.whole and value != int(value)):
            raise Refusal(f"enter {self.allowed()}, not {exact(value)}.")
        return int(value) if self.whole else float(value)

    def _in_range(self, value: float) -> bool:
        return (
            (self.minimum is None or value >= self.minimum)
            and (self.maximum is None or value <= self.maximum)
            and (self.above is None or value > self.above)
            and (self.below is None or value < self.below)
        )

    def read(self, text: str, neighbours: Neighbours | None = None) -> float | None:
        if not (text := text.strip()):
            return None
        if text.endswith("%") and 1 in (self.maximum, self.below):
            return float(f"{_number(text[:-1].strip(), neighbours) / 100:.15g}")
        return _number(text, neighbours)

    def write(self, value: Any) -> str:
        return "" if value is None else exact(value)

    def allowed(self) -> str:
        noun = "a whole number" if self.whole else "a number"
        least = self.minimum if self.above is None else None
        if least is not None and self.maximum is not None:
            return f"{noun} from {least:,.15g} to {self.maximum:,.15g}"
        limits = {"of at least": least, "above": self.above, "up to": self.maximum, "below": self.below}
        words = " and ".join(f"{word} {limit:,.15g}" for word, limit in limits.items() if limit is not None)
        return f"{noun} {words}".strip()

    def describe(self) -> dict[str, Any]:
        limits = ("minimum", "maximum", "above", "below", "whole")
        return super().describe() | {name: getattr(self, name) for name in limits}


@dataclass(frozen=True, kw_only=True)
class Count(Number):
    whole: bool = True


@dataclass(frozen=True, kw_only=True)
class Positive(Number):
    above: float | None = 0


@dataclass(frozen=True, kw_only=True)
class Share(Number):
    """A probability or a part of a whole. A person may type it as a percentage, with the sign."""

    maximum: float | None = 1

    def allowed(self) -> str:
        if self.below is None:
            return super().allowed()
        lower = f"of at least {significant(self.minimum)}" if self.above is None else f"above {self.above:g}"
        return f"a number {lower} and below {self.below:g}"


@dataclass(frozen=True, kw_only=True)
class Choice(Input):
    """`options` maps each value to its label. Either is accepted, in any case."""

    kind = "choice"

    options: Mapping[str, str]

    def check(self, value: Any) -> str:
        if isinstance(value, bool):
            value = "yes" if value else "no"
        if isinstance(value, int) and abs(value) <= LARGEST:
            value = str(value)  # the points of a scale
        if isinstance(value, str):
            for key, label in self.options.items():
                if value.strip().casefold() in (key.casefold(), label.casefold()):
                    return key
        raise Refusal(f"enter {self.allowed()}.")

    def allowed(self) -> str:
        return f"one of {', '.join(self.options)}"

    def describe(self) -> dict[str, Any]:
        return super().describe() | {"options": dict(self.options)}


@dataclass(frozen=True, kw_only=True)
class Text(Input):
    kind = "text"

    longest: int = 100

    def check(self, value: Any) -> str:
        if isinstance(value, int) and not isinstance(value, bool) and abs(value) <= LARGEST:
            value = str(value)  # nodes and requirements are often named by number
        text = " ".join(value.split()) if isinstance(value, str) else ""
        if not 0 < len(text) <= self.longest or UNSTORABLE.search(text):
            raise Refusal(f"enter {self.allowed()}.")
        return text

    def take(self, value: Any) -> Any:
        return super().take(None if value == "" else value)

    def allowed(self) -> str:
        return f"text of up to {self.longest:,} characters"


@dataclass(frozen=True, kw_only=True)
class Day(Input):
    """A date, which `compute` gets in ISO form."""

    kind = "date"

    def check(self, value: Any) -> str:
        if not isinstance(value, str) or UNSTORABLE.search(value):
            raise Refusal(f"enter {self.allowed()}.")
        return _day(value, Neighbours([value]))

    def read(self, text: str, neighbours: Neighbours | None = None) -> str | None:
        return _day(text.strip(), neighbours or Neighbours([text])) if text.strip() else None

    def allowed(self) -> str:
        return "a date, such as 2024-03-31"


def _day(text: str, neighbours: Neighbours) -> str:
    try:
        return neighbours.dates.read(text).date().isoformat()
    except InputError:
        raise Refusal(
            "these dates do not show whether the day or the month comes first. Write them like 2024-03-31."
        ) from None
    except ValueError as error:
        raise Refusal(str(error)) from None


def _number(text: str, neighbours: Neighbours | None) -> float:
    if len(text) > LONGEST_CELL or not is_number(text):
        raise Refusal(f"{quoted(text)} is not a number.")
    readings = set()
    for reader in (NumberReader([], "point"), NumberReader([], "comma")):
        try:
            readings.add(reader.read(text))
        except ValueError:
            continue
    if not readings:
        raise Refusal("the number is too large.")
    # A cell that can be read only one way is read that way, so typed and pasted numbers can mix.
    if len(readings) == 1:
        return readings.pop()
    try:
        return (neighbours or Neighbours([text])).numbers.read(text)
    except InputError:
        whole, decimal = text.replace(",", ""), text.replace(",", ".")
        raise Refusal(f"{quoted(text)} could be {whole} or {decimal}. Write it as one of those.") from None
