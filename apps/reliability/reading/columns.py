"""Decides which form the data have and which column holds what, or says what must be asked."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from apps.core.errors import InputError
from apps.core.tables import Cell, heading_key
from apps.core.tables.dates import is_date
from apps.core.tables.numbers import is_number
from apps.reliability.reading.headings import names_the_failure_date, role_and_unit
from apps.reliability.reading.options import FORMS, ReadOptions
from apps.reliability.reading.table import Table

_TIME = re.compile(r"^t$|\btimes?\b|elapsed")  # "hours" or "interval end" alone could head other things
_SAMPLE = 200
_MIN_RISING_COUNTS, _MIN_RISING_GAPS = 5, 8  # fewer rows can well rise by chance
_MAX_CASRE_SEVERITY = 9
_PER_INTERVAL = re.compile(r"^fc$|\bnew\b|\bper\b|\binterval\b")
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

    @property
    def columns(self) -> set[int]:
        used = {self.column, self.time_column, self.length_column, self.severity_column, self.check_column}
        return {column for column in used if column is not None}


def find_layout(table: Table, options: ReadOptions) -> Layout:
    if options.form and options.form not in FORMS:
        raise InputError(f"The form is one of {', '.join(FORMS)}.", option="form")
    roles = _roles(table)
    column = table.find_column(options.column, "column") if options.column else None
    if column in (None, 1) and (casre := _casre_layout(table, options)):
        layout = casre
    elif column is not None:
        named = next((role for role, index in roles.items() if index == column and role in FORMS), None)
        layout = Layout(options.form or named or _form_of_bare_column(table, column, options), column)
    else:
        layout = _by_heading(table, roles, options) or _by_position(table, roles, options)
    if layout.form in ("counts", "cumulative") and layout.time_column is None:
        clocks = [roles.get(role) for role in ("clock", "times", "dates", "number")]
        lengths = roles.get("length", roles.get("gaps") if clocks[:2] == [None, None] else None)
        first = 0 if not any(table.headings) and layout.column > 0 else None
        clock = _steadiest_clock(
            table, [index for index in clocks if index != layout.column], layout, options
        )
        clock = first if clock is None else clock
        layout = replace(
            layout, time_column=clock, length_column=lengths if lengths != layout.column else None
        )
    layout = replace(layout, severity_column=roles.get("severity", layout.severity_column))
    chosen: dict[str, Any] = {
        option: None if wanted == "none" else table.find_column(wanted, option)
        for option in ("time_column", "length_column", "severity_column")
        if (wanted := getattr(options, option))
    }
    layout = replace(layout, **chosen)
    if not options.form:
        layout = _checked_for_running_total(table, layout, options)
    _check_for_unused_clock(table, layout, options)
    return layout


def _steadiest_clock(
    table: Table, known: list[int | None], layout: Layout, options: ReadOptions
) -> int | None:
    """Beside weeks, a column of hours that goes up and down is effort. With only a slip it is still the time."""
    others = [column for column, heading in enumerate(table.headings) if role_and_unit(heading)[0] == "clock"]
    candidates = [
        column
        for column in (*known[:1], *others, *known[1:])
        if column is not None and column != layout.column
    ]
    if len(set(candidates)) < 2:
        return next((column for column in known if column is not None), None)
    for column in candidates:
        values = table.numbers_or_none(column, options.decimal)
        if values is None or (
            (np.diff(values) < 0).sum() <= (values.size + 5) // 10 and np.unique(values).size > 1
        ):
            return column
    return candidates[0]


def _casre_layout(table: Table, options: ReadOptions) -> Layout | None:
    """Its older files of counts have further columns between the length and the severity."""
    width = len(table.headings)
    if not table.casre_unit or width < 3:
        return None
    if width > 3:
        counts = Layout(
            options.form or "counts", 1, time_column=0, length_column=2, severity_column=width - 1
        )
        return counts if counts.form in ("counts", "cumulative") else None
    third = table.numbers_or_none(2, options.decimal)
    if third is None or np.isin(third, range(_MAX_CASRE_SEVERITY + 1)).all():
        is_gaps = options.form in (None, "gaps")
        return Layout("gaps", 1, severity_column=2) if is_gaps else None
    if options.form is None:
        raise InputError(
            "Column 3 holds no severities, so column 2 could hold the time between failures (gaps) or the "
            "failures in intervals of those lengths (counts).",
            option="form",
        )
    return Layout("counts", 1, time_column=0, length_column=2) if options.form == "counts" else None


def _checked_for_running_total(table: Table, layout: Layout, options: ReadOptions) -> Layout:
    """Headings such as "No. of failures" and "Time to failure" stand over running totals as well."""
    if layout.form not in ("counts", "gaps") or layout.check_column is not None:
        return layout
    values = table.numbers_or_none(layout.column, options.decimal)
    if values is not None and values.size and values[-1] < 0:
        values = values[:-1]
    if values is None or np.unique(values).size < 3:
        return layout
    falls = int((np.diff(values) < 0).sum())
    has_a_slip = (
        falls <= values.size // 10 and values[-1] == values.max() and np.unique(values).size > 2 * falls + 4
    )
    if falls and not has_a_slip:
        return layout
    label, key = table.label(layout.column), heading_key(table.headings[layout.column])
    if layout.form == "counts":
        clock = "" if layout.time_column is None else heading_key(table.headings[layout.time_column])
        is_stated = not key or _PER_INTERVAL.search(key) or clock.startswith("interval end")
        is_doubtful = values.size >= _MIN_RISING_COUNTS and not is_stated
        read_as, other = "the failures in each interval (counts)", "the failures so far (cumulative)"
    elif values.size >= _MIN_RISING_GAPS:
        is_doubtful = key.startswith(("ttf", "time to"))
        read_as, other = "the time between failures (gaps)", "the time of each failure (times)"
    else:
        return layout
    if is_doubtful:
        raise InputError(
            f"Column {label} keeps rising, so it could hold {read_as} or {other}.", option="form"
        )
    return replace(layout, note=f"Column {label} was read as {read_as}, but it keeps rising, like {other}.")


def _check_for_unused_clock(table: Table, layout: Layout, options: ReadOptions) -> None:
    """Rows are intervals of length 1 only where no column could say otherwise."""
    is_timed = options.time_column or options.clock or {layout.time_column, layout.length_column} != {None}
    if layout.form not in ("counts", "cumulative") or is_timed or len(table.rows) < 3:
        return
    failures = table.numbers_or_none(layout.column, options.decimal)
    for column in sorted(set(range(len(table.headings))) - layout.columns):
        values = table.numbers_or_none(column, options.decimal)
        if values is None or (failures is not None and np.array_equal(values, np.cumsum(failures))):
            continue
        if (np.diff(values) > 0).all() and (np.diff(values) != 1).any():
            raise InputError(
                f"Does column {table.label(column)} give the end of each interval? Name it, or say none to "
                "number the intervals 1, 2, 3.",
                option="time_column",
            )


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
    for role in ("counts", "cumulative"):
        if role in roles and options.form != role and _numbers_the_failures(table, roles, role, options):
            del roles[role]
            if not roles.keys() & {"gaps", "times", "counts", "cumulative"}:
                roles["times"] = roles["clock"]
    if "clock" in roles and options.form == "times":
        roles.setdefault("times", roles["clock"])
    other_form = {"gaps": "times", "times": "gaps", "counts": "cumulative", "cumulative": "counts"}
    if options.form and options.form not in roles and other_form.get(options.form, "") in roles:
        return Layout(options.form, roles[other_form[options.form]])  # the user corrects its heading
    for form in [options.form] if options.form else ["counts", "cumulative", "times", "gaps", "dates"]:
        if form in roles and not (form == "dates" and "clock" in roles and not options.form):
            return Layout(form, roles[form], check_column=roles.get(other_form.get(form, "")))
    if "several dates" in roles:
        raise InputError(
            f"Which column has the failures' dates? The columns are {table.listed_columns()}.",
            option="column",
        )
    return None


def _numbers_the_failures(table: Table, roles: dict[str, int], role: str, options: ReadOptions) -> bool:
    """Beside the time of each failure, a column of "failures" goes 1, 2, 3 or 1, 1, 1."""
    values = table.numbers_or_none(roles[role], options.decimal)
    if "gaps" in roles or "times" in roles:
        return values is None or bool((np.diff(values) == 1).all() or (values == 1).all())
    if values is None or "clock" not in roles or not np.array_equal(values, np.arange(values.size) + 1):
        return False
    times = table.numbers_or_none(roles["clock"], options.decimal)
    is_uneven = times is not None and times.size > 3 and np.ptp(np.diff(times)) > 1e-9 * times[-1]
    return bool(is_uneven) and options.form in (None, "times")


def _by_position(table: Table, roles: dict[str, int], options: ReadOptions) -> Layout:
    numeric = [column for column in range(len(table.headings)) if _mostly(table, column, is_number)]
    numeric = [column for column in numeric if column not in (roles.get("severity"), roles.get("length"))]
    if len(numeric) > 1 and (
        numeric[0] == roles.get("number") or _numbers_the_rows(table, numeric[0], options)
    ):
        numeric = numeric[1:]
        if not any(table.headings) and (len(numeric) == 2 or options.form):
            numeric = numeric[:1]  # Musa's files add the day as a third column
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
