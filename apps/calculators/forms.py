"""A calculator's form, made from its declaration."""

from collections.abc import Mapping
from typing import Any

from django import forms
from django.utils.html import format_html, format_html_join
from django.utils.text import capfirst

from apps.calculators.declaring import Calculator, Choice, Input, Number, Numbers, Results, Table
from apps.calculators.declaring.calculator import blamed_on
from apps.calculators.declaring.grids import Grid
from apps.core.forms import GridWidget, errors_shown_on


class CalculatorForm(forms.Form):
    """Once valid, it has the checked `inputs` and their `results`."""

    inputs: dict[str, Any]
    results: Results

    def __init__(self, *args: Any, calculator: Calculator, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.calculator = calculator
        self.fields = {entry.name: _field(entry) for entry in calculator.inputs} | self.fields

    @property
    def has_grids(self) -> bool:
        return any(isinstance(entry, Grid) for entry in self.calculator.inputs)

    def clean(self) -> None:
        given = {}
        for entry in self.calculator.inputs:
            if entry.name in self.cleaned_data:
                with errors_shown_on(self), blamed_on(entry.name):
                    given[entry.name] = entry.take(entry.read(self.cleaned_data[entry.name]))
        if not self.errors:
            with errors_shown_on(self):
                self.inputs, self.results = given, self.calculator.run(given)


def as_typed(calculator: Calculator, inputs: Mapping[str, Any]) -> dict[str, str]:
    """The form's data or initial values for these inputs."""
    return {entry.name: entry.write(inputs.get(entry.name, entry.default)) for entry in calculator.inputs}


def _field(entry: Input) -> forms.Field:
    return forms.CharField(
        label=entry.heading,
        help_text=_help(entry),
        required=entry.required,
        initial=entry.write(entry.default),
        strip=False,  # a row may start with an empty cell
        widget=_widget(entry),
    )


def _help(entry: Input) -> str:
    words = entry.meaning if isinstance(entry, Choice) else f"{entry.meaning} {capfirst(entry.allowed())}."
    explained = [(c.label, c.meaning) for c in entry.columns if c.meaning] if isinstance(entry, Table) else []
    legend = format_html_join("", "<li><b>{}</b>: {}</li>", explained)
    return format_html('{}<ul class="legend">{}</ul>', words, legend) if legend else words.strip()


def _widget(entry: Input) -> forms.Widget:
    if isinstance(entry, Grid):
        columns = entry.columns if isinstance(entry, Table) else []
        options = {place: list(c.options) for place, c in enumerate(columns) if isinstance(c, Choice)}
        grid = GridWidget(entry.headings, options)
        grid.attrs["data-list"] = isinstance(entry, Numbers)
        return grid
    if isinstance(entry, Choice):
        blank = [("", "Choose…" if entry.required else "Not given")] if entry.default is None else []
        return forms.Select(choices=[*blank, *entry.options.items()])
    # A number field would refuse a decimal comma or a percentage, depending on the browser's language.
    unsigned = isinstance(entry, Number) and entry.minimum is not None and entry.minimum >= 0
    return forms.TextInput({"inputmode": "decimal"} if unsigned else {})
