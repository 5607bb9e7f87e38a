"""Run a calculator, with no database. Without a name, list them."""

import json
import textwrap
from argparse import ArgumentParser, Namespace
from itertools import groupby
from pathlib import Path

from apps.calculators.declaring import Calculator, Results, Table, calculators, find
from apps.calculators.declaring.grids import LONGEST_PASTE, Grid
from apps.calculators.declaring.showing import from_texts, show
from apps.core.errors import InputError
from apps.core.tables import Limits
from apps.core.tables.decoding import decode_lines
from apps.core.tables.reading import read_file


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", metavar="NAME")
    parser.add_argument(
        "pairs",
        nargs="*",
        metavar="KEY=VALUE",
        help="a VALUE may be JSON; a list, table or matrix may also be @FILE, of JSON or tab-separated rows",
    )
    parser.add_argument("--json", action="store_true", help="print JSON")
    parser.add_argument("--describe", action="store_true", help="print the inputs, formula and outputs")


def run(arguments: Namespace) -> None:
    if arguments.name is None:
        listed = [entry.describe() for entry in calculators().values()]
        print(json.dumps(listed) if arguments.json else _listing())
        return
    calculator = find(arguments.name)
    if arguments.describe:
        print(json.dumps(calculator.describe()) if arguments.json else _reference(calculator))
        return
    results = calculator.run(from_texts(calculator, _texts(calculator, arguments.pairs)))
    print(json.dumps(results, allow_nan=False) if arguments.json else _report(calculator, results))


def _texts(calculator: Calculator, pairs: list[str]) -> dict[str, str]:
    texts: dict[str, str] = {}
    for pair in pairs:
        name, equals, text = pair.partition("=")
        if not equals:
            raise InputError(f"Give each input as KEY=VALUE, not {pair[:50]!a}.")
        if (name := name.replace("-", "_")) in texts:
            raise InputError("This is given twice.", field=name)
        if text.startswith("@") and isinstance(calculator.input(name), Grid):
            text = "".join(decode_lines(read_file(Path(text[1:]), Limits(file_bytes=LONGEST_PASTE)), None)[0])
        texts[name] = text
    return texts


def _listing() -> str:
    width = max(map(len, calculators()), default=0)
    return "\n\n".join(
        "\n".join([name, *(f"  {entry.slug:<{width}}  {entry.title}" for entry in group)])
        for name, group in groupby(calculators().values(), lambda entry: entry.group)
    )


def _reference(calculator: Calculator) -> str:
    lines = [calculator.title, textwrap.fill(calculator.summary, 100), "", "Inputs"]
    for entry in calculator.inputs:
        lines.append(
            f"  {entry.name}: {entry.heading}; {entry.allowed()}{'' if entry.required else '; optional'}"
        )
        for column in entry.columns if isinstance(entry, Table) else []:
            lines.append(f"    {column.name}: {column.heading}; {column.allowed()}")
    lines += ["", "Formula", *(f"  {line}" for line in calculator.formula), "", "Outputs"]
    lines += [f"  {output.name}: {output.heading}" for output in calculator.outputs]
    return "\n".join([*lines, "", textwrap.fill(calculator.reading, 100)])


def _report(calculator: Calculator, results: Results) -> str:
    shown = show(calculator, results)
    lines = [
        shown.headline,
        "",
        *_aligned([[output.heading, text] for output, text in shown.facts + shown.lists]),
    ]
    for table in shown.tables:
        headings = [column.heading for column in table.output.columns]
        rows = [[text for text, _ in row] for row in table.rows]
        lines += ["", table.output.label, *(_aligned([headings, *rows]) if rows else ["none"])]
    return "\n".join(lines)


def _aligned(rows: list[list[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
