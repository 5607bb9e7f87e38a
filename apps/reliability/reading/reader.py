import re
from dataclasses import dataclass, replace
from datetime import UTC, datetime, tzinfo

from apps.core.errors import InputError
from apps.core.tables import CellError, Limits, Row, Sheet, cell_text, read_sheet
from apps.core.tables.dates import is_date
from apps.core.tables.numbers import is_number
from apps.core.units import tidy_unit
from apps.reliability.engine.data import FailureData
from apps.reliability.engine.effort.record import Efforts, on_clock, unit_of
from apps.reliability.reading.columns import Layout, find_layout
from apps.reliability.reading.efforts import read_efforts
from apps.reliability.reading.finding import find_table, rejoin_decimal_commas
from apps.reliability.reading.headings import find_unit, role_and_unit
from apps.reliability.reading.options import ReadOptions
from apps.reliability.reading.quiet import with_quiet_time, without_marked_row
from apps.reliability.reading.series import SeriesBuilder
from apps.reliability.reading.table import Table
from apps.reliability.reading.unread import columns_not_read, sheets_not_read

LIMITS = Limits(columns=200)


@dataclass(frozen=True)
class Reading:
    data: FailureData
    unit: str  # empty where neither the file nor the user named one
    severities: list[dict[str, int]]  # for each failure or interval; empty where the file has none
    started_at: datetime | None  # time zero, where the file had dates
    layout: Layout
    notes: list[str]  # what was guessed, and what was left unread
    efforts: Efforts


def open_table(content: bytes, options: ReadOptions) -> Table:
    sheet = read_sheet(
        content, limits=LIMITS, sheet=options.sheet, encoding=options.encoding, delimiter=options.delimiter
    )
    return find_table(sheet if options.delimiter else rejoin_decimal_commas(sheet), options.table)


def typed_table(headings: list[str], text: str) -> Table:
    """Rows typed into a grid under known headings."""
    sheet = read_sheet(text.encode(), limits=LIMITS, delimiter="tab") if text.strip() else Sheet([])
    rows = sheet.rows
    if (
        rows
        and not any(is_number(cell) or is_date(cell) for cell in rows[0].cells)
        and role_and_unit(rows[0].cells[0])[0]
    ):
        rows = rows[1:]  # pasted along with its headings
    for row in rows:
        if len(row.cells) > len(headings):
            raise CellError(
                row.number, str(len(row.cells)), f"the columns here are only {', '.join(headings)}."
            )
    return Table(sheet, [], headings, rows, [])


def read_failures(table: Table, options: ReadOptions, zone: tzinfo = UTC) -> Reading:
    table, options = _with_stated_end(table, options)
    if not table.rows and not options.end:
        raise InputError(
            "There are headings but no data. If testing found no failures, say how long it ran.", option="end"
        )
    layout = find_layout(without_marked_row(table), options)
    table, options = with_quiet_time(table, layout.form, layout.column, options)
    # With an effort as the clock, the unit and the end that the user gives are the effort's.
    rows_options = replace(options, end=None, unit=None) if options.clock else options
    unit = tidy_unit(rows_options.unit or "")[:40] or _stated_unit(table, layout)
    builder = SeriesBuilder(table, layout, rows_options, unit, zone)
    data = builder.build()
    if data.end <= 0:
        raise InputError("No time passes in these data. Say how long testing ran.", option="end")
    efforts = read_efforts(table, layout, options, builder.intervals)
    notes = [
        *filter(None, [layout.note]),
        *builder.notes,
        *efforts.notes,
        *table.notes,
        *columns_not_read(table, layout.columns | set(efforts.columns), options.decimal),
        *sheets_not_read(table),
    ]
    severities, amounts = builder.severities, efforts.amounts
    if options.clock:
        name = efforts.columns[table.find_column(options.clock, "clock")]
        clocked, amounts, clock_notes = on_clock(data.with_severities(severities), amounts, name)
        builder = SeriesBuilder(table, layout, options, tidy_unit(options.unit or unit_of(name))[:40], zone)
        data = FailureData.from_counts(clocked.at, clocked.counts, builder.end(clocked.end))
        severities, notes = list(clocked.severities), notes + clock_notes
    severities = severities and severities + [{}] * (data.at.size - len(severities))
    return Reading(data, builder.unit, severities, builder.started_at, layout, notes, amounts)


def _with_stated_end(table: Table, options: ReadOptions) -> tuple[Table, ReadOptions]:
    """SRel's export gives the end of observation in a column of its own."""
    roles = [role_and_unit(heading)[0] for heading in table.headings]
    if "end" not in roles or not table.rows:
        return table, options
    column = roles.index("end")
    end = next((cell_text(cell) for cell in table.cells(column) if cell != ""), None)
    rows = [Row(row.number, [*row.cells[:column], "", *row.cells[column + 1 :]]) for row in table.rows]
    rows = [row for row in rows if any(cell != "" for cell in row.cells)]
    return replace(table, rows=rows), replace(options, end=options.end or end)


def _stated_unit(table: Table, layout: Layout) -> str:
    if layout.form == "dates":
        return ""
    timed = (
        [layout.column] if layout.form in ("times", "gaps") else [layout.length_column, layout.time_column]
    )
    in_headings = (role_and_unit(table.headings[column])[1] for column in timed if column is not None)
    statements = (re.search(r"\bunits?\b(.{1,30})", line, re.IGNORECASE) for line in table.preamble)
    in_preamble = (find_unit(statement[1]) for statement in statements if statement)
    return next(filter(None, [*in_headings, table.casre_unit, *in_preamble]), "")
