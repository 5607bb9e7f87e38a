"""The quiet time after the last failure, which authors mark as (20), [20], 20+, 20* or >20."""

import re
from dataclasses import replace

from apps.core.tables import Cell, Row
from apps.core.tables.numbers import is_number
from apps.reliability.reading.options import ReadOptions
from apps.reliability.reading.table import Table

_MARKED = re.compile(r"\((.+)\)|\[(.+)\]|(.+)[+*]|>(.+)")


def unmarked(cell: Cell) -> str | None:
    """The number in a cell that is marked so."""
    match = _MARKED.fullmatch(cell) if isinstance(cell, str) else None
    text = next(filter(None, match.groups())).strip() if match else ""
    return text if is_number(text) and not text.startswith(("-", "+")) else None


def without_marked_row(table: Table) -> Table:
    is_marked = len(table.rows) > 1 and any(map(unmarked, table.rows[-1].cells))
    return replace(table, rows=table.rows[:-1]) if is_marked else table


def with_quiet_time(table: Table, form: str, column: int, options: ReadOptions) -> tuple[Table, ReadOptions]:
    """Puts the mark as the builder knows it: a negative last gap, or the end of observation."""
    if form not in ("gaps", "times") or len(table.rows) < 2:
        return table, options
    *rows, last = table.rows
    number = unmarked(last.cells[0] if len(last.cells) == 1 else last.cell(column))
    if number is None:
        return table, options
    if form == "gaps":
        rows += [Row(last.number, [*[""] * column, f"-{number}"])] if number.strip("0.,") else []
    else:
        options = replace(options, end=options.end or number)
    meaning = "the quiet time after the last failure" if form == "gaps" else "the end of observation"
    return replace(
        table, rows=rows, notes=[*table.notes, f"Row {last.number} was read as {meaning}."]
    ), options
