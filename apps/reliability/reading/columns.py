"""Decides which form the data have and which column holds what, or says what must be asked."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

from apps.core.errors import InputError
from apps.core.tables import Cell, heading_key
from apps.core.tables.dates import is_date
from apps.core.tables.numbers import is_number
from apps.reliability.reading.headings import names_the_failure_date, role_and_unit
from apps.reliability.reading.options import FORMS, ReadOptions
from apps.reliability.reading.table import Table

_TIME = re.compile(r"^t$|\btimes?\b|elapsed")  # "hours" or "interval end" alone could head other things
_SAMPLE = 200
_MORE_THAN_ANY_COUNT = 1000  # failures in one interval; a bare column that goes higher holds times


@dataclass(frozen=True)
class Layout:
    form: str
    column: int
    time_column: int | None = None  # intervals' ends, or their numbers where there are lengths
    length_column: int | None = None
    severity_column: int | None = None
    check_column: int | None = None  # the same data in the other form, which must agree
    note: str = ""


def find_layout(table: Table, options: ReadOptions) -> Layout:
    if options.form and options.form not in FORMS:
        raise InputError(f"The form is one of {', '.join(FORMS)}.", option="form")
    roles = _roles(table)
    if options.column:
        column = table.find_column(options.column, "column")
        named = next((role for role, index in roles.items() if index == column and role in FORMS), None)
        layout = Layout(options.form or named or _form_of_bare_column(table, column, options), column)
    else:
        layout = _by_heading(table, roles, options) or _by_position(table, roles, options)
    if layout.form in ("counts", "cumulative") and layout.time_column is None:
        clocks = [roles.get(role) for role in ("clock", "times", "dates", "number")]
        first = 0 if not any(table.headings) and layout.column > 0 else None
        clock = next((index for index in clocks if index not in (None, layout.column)), first)
        layout = replace(layout, time_column=clock, length_column=layout.length_column or roles.get("length"))
    layout = replace(layout, severity_column=roles.get("severity", layout.severity_column))
    chosen: dict[str, Any] = {
        option: None if wanted == "none" else table.find_column(wanted, option)
        for option in ("time_column", "length_column", "severity_column")
        if (wanted := getattr(options, option))
    }
    return replace(layout, **chosen)


def _mostly(table: Table, column: int, test: Callable[[Cell], bool]) -> bool:
    cells = [row.cell(column) for row in table.rows[:_SAMPLE] if row.cell(column) != ""]
    return 2 * sum(map(test, cells)) >= len(cells) > 0


def _is_text(cell: Cell) -> bool:
    return not is_number(cell)


def _roles(table: Table) -> dict[str, int]:
    roles: dict[str, int] = {}
    dated = []
    for column, heading in enumerate(table.headings):
        role = role_and_unit(heading)[0]
        if _mostly(table, column, lambda cell: is_date(cell) and not is_number(cell)) or (
            "date" in heading.casefold().split() and _mostly(table, column, is_number)
        ):
            dated.append(column)
        elif role and (role == "severity" or len(table.rows) < 3 or not _mostly(table, column, _is_text)):
            roles.setdefault(role, column)
    if len(dated) > 1:
        dated = [column for column in dated if names_the_failure_date(table.headings[column])] or dated
    if dated:
        roles["dates" if len(dated) == 1 else "several dates"] = dated[0]
    return roles


def _by_heading(table: Table, roles: dict[str, int], options: ReadOptions) -> Layout | None:
    roles = dict(roles)
    if "counts" in roles and ("gaps" in roles or "times" in roles):
        del roles["counts"]  # beside failure times, "failures" numbers them
    if "clock" in roles and options.form == "times":
        roles.setdefault("times", roles["clock"])
    other_form = {"gaps": "times", "times": "gaps", "counts": "cumulative", "cumulative": "counts"}
    for form in [options.form] if options.form else ["counts", "cumulative", "times", "gaps", "dates"]:
        if form in roles and not (form == "dates" and "clock" in roles and not options.form):
            return Layout(form, roles[form], check_column=roles.get(other_form.get(form, "")))
    if "several dates" in roles:
        raise InputError(
            f"Which column has the failures' dates? The columns are {table.listed_columns()}.",
            option="column",
        )
    return None


def _by_position(table: Table, roles: dict[str, int], options: ReadOptions) -> Layout:
    if table.casre_unit and len(table.headings) in (3, 4) and not options.form:
        if len(table.headings) == 4:
            return Layout("counts", 1, time_column=0, length_column=2, severity_column=3)
        return Layout("gaps", 1, severity_column=2)
    numeric = [column for column in range(len(table.headings)) if _mostly(table, column, is_number)]
    numeric = [column for column in numeric if column not in (roles.get("severity"), roles.get("length"))]
    if len(numeric) > 1 and (
        numeric[0] == roles.get("number") or _numbers_the_rows(table, numeric[0], options)
    ):
        numeric = numeric[1:]
        numeric = (
            numeric if any(table.headings) else numeric[:1]
        )  # Musa's files add the day as a third column
    elif len(numeric) == 2 and options.form in ("counts", "cumulative"):
        return Layout(options.form, numeric[1], time_column=numeric[0])
    if len(numeric) != 1:
        raise InputError(
            f"Which column holds the failures? The columns are {table.listed_columns()}.", option="column"
        )
    if options.form:
        return Layout(options.form, numeric[0])
    form = _form_of_bare_column(table, numeric[0], options)
    return Layout(
        form, numeric[0], note=f"Column {table.label(numeric[0])} was read as: {FORMS[form].lower()}."
    )


def _numbers(table: Table, column: int, options: ReadOptions) -> list[float]:
    return table.read(column, table.number_reader([column], options.decimal).read)


def _numbers_the_rows(table: Table, column: int, options: ReadOptions) -> bool:
    values = _numbers(table, column, options)
    return values[0] in (0, 1) and all(later == earlier + 1 for earlier, later in pairwise(values))


def _form_of_bare_column(table: Table, column: int, options: ReadOptions) -> str:
    if _mostly(table, column, lambda cell: is_date(cell) and not is_number(cell)):
        return "dates"
    values = _numbers(table, column, options)
    is_clock = role_and_unit(table.headings[column])[0] == "clock"
    if values and values[-1] < 0:
        return "gaps"
    falls = sum(later < earlier for earlier, later in pairwise(values))
    # One slip in a rising column is a typing mistake, and must not turn times into gaps.
    if falls <= len(values) // 10:
        if is_clock and _TIME.search(heading_key(table.headings[column])):
            return "times"
        raise InputError(
            f"Column {table.label(column)} rises, so it could hold the time of each failure (times), the time "
            "between failures (gaps) or the failures so far (cumulative).",
            option="form",
        )
    if is_clock or max(values) >= _MORE_THAN_ANY_COUNT or not all(value.is_integer() for value in values):
        return "gaps"
    raise InputError(
        f"Column {table.label(column)} could hold the time between failures (gaps) or the failures in each "
        "interval (counts).",
        option="form",
    )
