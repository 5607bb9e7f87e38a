"""Names what a reading leaves out, so that nothing is dropped without a word."""

from collections.abc import Iterable, Sequence

import numpy as np

from apps.core.tables import DecimalMark, Row
from apps.reliability.engine.data import Array
from apps.reliability.reading.table import Table

_MAX_NAMED = 12


def listed(names: Sequence[str]) -> str:
    if len(names) > _MAX_NAMED:
        names = [*names[:_MAX_NAMED], f"{len(names) - _MAX_NAMED:,} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def not_read(noun: str, names: Sequence[str], aside: str = "") -> list[str]:
    """A sentence such as "Rows 3 and 9 (remarks) were not read.", or none."""
    if not names:
        return []
    plural, verb = ("s", "were") if len(names) > 1 else ("", "was")
    return [f"{noun}{plural} {listed(names)}{f' ({aside})' if aside else ''} {verb} not read."]


def rows_not_read(rows: Iterable[Row], aside: str) -> list[str]:
    return not_read("Row", [str(number) for number in sorted(row.number for row in rows)], aside)


def sheets_not_read(table: Table) -> list[str]:
    return not_read("Sheet", [f"“{name}”" for name in table.sheet.sheet_names if name != table.sheet.name])


def columns_not_read(table: Table, used: set[int], decimal: DecimalMark | None) -> list[str]:
    """But for those that say nothing new: the rows' numbers, or a used column's running total or steps."""
    others = [
        column
        for column in range(len(table.headings))
        if column not in used and any(row.cell(column) != "" for row in table.rows)
    ]
    if not others:
        return []
    known: list[Array] = [np.arange(1.0, len(table.rows) + 1)]
    for values in (table.numbers_or_none(column, decimal) for column in used):
        known += [] if values is None else [np.cumsum(values), np.diff(values, prepend=0)]

    def is_new(column: int) -> bool:
        values = table.numbers_or_none(column, decimal)
        return values is None or not any(np.allclose(values, same, rtol=1e-9, atol=0) for same in known)

    return not_read("Column", [table.label(column) for column in others if is_new(column)])
