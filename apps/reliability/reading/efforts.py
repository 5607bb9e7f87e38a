"""The columns of effort beside counts: CPU hours, test cases, coverage gained."""

import re
from dataclasses import dataclass, field

import numpy as np

from apps.core.errors import InputError
from apps.core.tables import heading_key
from apps.core.tables.numbers import is_number
from apps.reliability.engine.data import Array
from apps.reliability.engine.effort.record import MAX_EFFORTS, Efforts
from apps.reliability.reading.columns import Layout
from apps.reliability.reading.options import EFFORT_FORMS, ReadOptions
from apps.reliability.reading.series import LONGEST, SHORTEST
from apps.reliability.reading.table import Table
from apps.reliability.reading.unread import listed

PREFIX = "Effort: "  # in SRel's own rows, where it always heads each interval's amount
_EFFORT = re.compile(
    r"^(?:e|f|c|c?tc|c?cov)$|\b(?:effort|cpu|execut\w+|work|hours?|hrs|minutes|seconds|coverage|tests|cases|runs"
    r"|testers|staff|transactions|sessions|(?:person|man) ?\w+|(?:test|testing|computer) time)\b"
)
_RESULT = re.compile(r"\b(?:per (?!week|day|interval)|rate|mtbf|mttf|failed|passed|remaining|planned)")
_TOTAL = re.compile(r"^(?:ctc|ccov)$|\b(?:cum\w*|accumulated|so far|to date)\b")
_MIN_RISING_ROWS = 5


@dataclass
class EffortColumns:
    amounts: Efforts = field(default_factory=dict)
    columns: dict[int, str] = field(default_factory=dict)  # each one's name among the amounts
    notes: list[str] = field(default_factory=list)


def read_efforts(
    table: Table, layout: Layout, options: ReadOptions, intervals: list[list[int]]
) -> EffortColumns:
    """`intervals` has the rows of each. A column that was not asked for is passed over if it is faulty."""
    if options.effort_form and options.effort_form not in EFFORT_FORMS:
        raise InputError(f"The effort's form is one of {', '.join(EFFORT_FORMS)}.", option="effort_form")
    found, asked = EffortColumns(), _asked_for(table, layout, options)
    guessed = [] if options.effort_columns or not intervals else _by_heading(table, layout)
    for column in dict.fromkeys([*asked, *guessed]):
        try:
            amounts, note = _amounts(table, column, layout, options, intervals)
        except InputError as error:
            if column in asked:
                raise
            if any(map(is_number, table.cells(column))):
                found.notes.append(f"A column of effort has a fault. {error.message}")
            continue
        is_repeat = any(
            amounts.size == other.size and np.allclose(amounts, other, atol=0)
            for other in found.amounts.values()
        )
        is_own = table.headings[column].startswith(PREFIX)
        if column in asked or (len(found.amounts) < MAX_EFFORTS and (is_own or not is_repeat)):
            name = _name(table, column, found.amounts)
            found.amounts[name], found.columns[column] = amounts, name
            found.notes += note
    if found.columns:
        found.notes.insert(0, f"Read as effort: {listed(list(found.amounts))}.")
    return found


def _asked_for(table: Table, layout: Layout, options: ReadOptions) -> list[int]:
    names = [] if options.effort_columns == "none" else (options.effort_columns or "").split(",")
    asked = {
        table.find_column(name.strip(), "effort_columns"): "effort_columns" for name in names if name.strip()
    }
    if options.clock:
        asked[table.find_column(options.clock, "clock")] = "clock"
    for column, option in asked.items():
        if layout.form not in ("counts", "cumulative"):
            raise InputError("Effort goes with counts of failures in intervals.", option=option)
        if column == layout.column:
            raise InputError(f"Column {table.label(column)} holds the failures, not effort.", option=option)
    if len(asked) > MAX_EFFORTS:
        raise InputError(f"Name at most {MAX_EFFORTS} columns of effort.", option="effort_columns")
    return list(asked)


def _by_heading(table: Table, layout: Layout) -> list[int]:
    keys = [heading_key(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading)) for heading in table.headings]
    return [
        column
        for column, key in enumerate(keys)
        if column not in layout.columns
        and (table.headings[column].startswith(PREFIX) or (_EFFORT.search(key) and not _RESULT.search(key)))
    ]


def _name(table: Table, column: int, taken: Efforts) -> str:
    """Commas and equals signs are left out, since they part the efforts of a plan."""
    heading = table.headings[column].removeprefix(PREFIX)
    name = " ".join(re.sub("[,=]", " ", heading).split())[:40].strip() or f"column {column + 1}"
    return f"{name} {column + 1}" if heading_key(name) in map(heading_key, taken) else name


def _amounts(
    table: Table, column: int, layout: Layout, options: ReadOptions, intervals: list[list[int]]
) -> tuple[Array, list[str]]:
    cells = table.cells(column)
    if len(intervals) > 1 and all(cells[row] == "" for row in intervals[-1]):
        # Quiet testing at the end may come without its effort.
        failures = table.numbers_or_none(layout.column, options.decimal)
        before = failures[intervals[-1][0] - 1] if failures is not None and layout.form == "cumulative" else 0
        if failures is not None and (failures[intervals[-1]] == before).all():
            intervals = intervals[:-1]
    reader, values = table.number_reader([column, *layout.columns], options.decimal), []
    for rows in intervals:
        for row in rows:
            cell = cells[row]
            try:
                value = reader.read(cell.removesuffix("%").strip() if isinstance(cell, str) else cell)
            except ValueError as error:
                raise table.fault(row, column, str(error)) from error
            if value and not SHORTEST <= value <= LONGEST:
                raise table.fault(row, column, f"an effort is zero, or from {SHORTEST:g} to {LONGEST:g}.")
            if row == rows[0]:
                values.append(value)
            elif value != values[-1]:
                raise table.fault(row, column, "the rows of one interval must repeat its effort.")
    amounts = np.array(values)
    if not _is_running_total(table.headings[column], amounts, options):
        return amounts, []
    steps = np.array([float(f"{step:.12g}") for step in np.diff(amounts, prepend=0)])
    if (steps < 0).any():
        row = intervals[int(np.argmax(steps < 0))][0]
        raise table.fault(row, column, "the running total is lower than the one above it.", "effort_form")
    return steps, [f"Column {table.label(column)} was read as a running total."]


def _is_running_total(heading: str, amounts: Array, options: ReadOptions) -> bool:
    if options.effort_form:
        return options.effort_form == "cumulative"
    if heading.startswith(PREFIX):
        return False
    # A team that grows from 2 to 3 testers never falls either, but it seldom changes.
    steps = np.diff(amounts)
    rises = amounts.size >= _MIN_RISING_ROWS and (steps >= 0).all() and (steps > 0).mean() > 0.5
    return bool(rises or _TOTAL.search(heading_key(heading)))
