"""Inputs and results as text: what pages and the command show, and what a command line gives."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from apps.calculators.declaring.calculator import MISFIT, Calculator, Output, Results, blamed_on
from apps.calculators.declaring.grids import Grid
from apps.calculators.declaring.inputs import Refusal, Text


@dataclass(frozen=True)
class ShownTable:
    output: Output
    rows: list[list[tuple[str, bool]]]  # each cell's text, and whether it is a number


@dataclass(frozen=True)
class Shown:
    """The results that have a value."""

    headline: str
    facts: list[tuple[Output, str]]
    lists: list[tuple[Output, str]]
    tables: list[ShownTable]


def show(calculator: Calculator, results: Results) -> Shown:
    shown = Shown(calculator.headline(results), [], [], [])
    for output in calculator.outputs:
        if (value := results.get(output.name)) is None or output == MISFIT:  # the headline has that
            continue
        if output.kind == "table":
            rows = [[(c.show(row.get(c.name)), c.is_numeric) for c in output.columns] for row in value]
            shown.tables.append(ShownTable(output, rows))
        else:
            (shown.lists if output.kind == "list" else shown.facts).append((output, output.show(value)))
    return shown


def from_texts(calculator: Calculator, texts: Mapping[str, str]) -> dict[str, Any]:
    """Inputs from KEY=VALUE pairs. A list, table or matrix is JSON, or rows as a spreadsheet copies them."""
    given = {}
    for name, text in texts.items():
        entry = calculator.input(name)
        with blamed_on(name):
            looks_like_json = text.lstrip()[:1] in ("[", "{") and isinstance(entry, Grid)
            try:
                given[name] = text if isinstance(entry, Text) and text[:1] != '"' else json.loads(text)
            except (ValueError, RecursionError) as error:
                if looks_like_json:
                    raise Refusal(f"this is not valid JSON ({error}).") from None
                given[name] = entry.read(text)
            if isinstance(entry, Grid) and isinstance(given[name], int | float):
                given[name] = entry.read(text)
    return given
