"""Reads a whole table into reports."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, tzinfo

from apps.core.errors import InputError
from apps.core.tables import CellError, DateOrder, Row
from apps.defects.fields import LONGEST_TEXT
from apps.defects.importing.reading.cells import CellReader
from apps.defects.importing.reading.columns import Columns
from apps.defects.importing.reading.custom_columns import CustomReader, without_guesses_at_custom_fields
from apps.defects.importing.reading.fields import ROWS_IN_A_SHEET, Fault, Report, fitted
from apps.defects.importing.reading.identities import identify, name_sheets
from apps.defects.importing.reading.meanings import Catalogue, Meanings
from apps.defects.importing.reading.notes import notes_on
from apps.defects.importing.reading.options import Options
from apps.defects.importing.reading.rows import RowReader
from apps.defects.importing.reading.stray_rows import sort_rows
from apps.defects.importing.reading.table import Table
from apps.defects.importing.reading.tracker import Tracker
from apps.defects.importing.reading.unread import columns_of_dates, notes_on_layout

REPEATED = "Repeated key"
_ROWS_BETWEEN_REPORTS = 2_000


@dataclass(frozen=True)
class Reading:
    tracker: Tracker
    columns: Columns
    reports: list[Report]
    skipped: Counter[str]  # by reason
    faults: list[Fault]
    meanings: Meanings
    notes: list[str]


def read_reports(
    table: Table,
    options: Options,
    catalogue: Catalogue,
    zone: tzinfo = UTC,
    *,
    usual_order: DateOrder | None = None,
    progress: Callable[[float], None] = lambda share: None,
) -> Reading:
    """`usual_order` of day and month serves where the file's own dates leave it open."""
    options = without_guesses_at_custom_fields(table, options, catalogue)
    columns = table.columns(options)
    sections, aside = sort_rows(table, columns)
    meanings = Meanings(table.tracker, options, catalogue, table.labels_decide(options))
    reader = RowReader(CellReader(table, sections, columns, options, zone, usual_order), meanings)
    custom = CustomReader(reader.cells, catalogue, options, usual_order)
    reports, skipped, faults = _read_rows(reader, custom, progress)
    if not (reports or faults or skipped):
        raise InputError("The file has headings but no rows of defects.")

    reader.oddities["keys by sheet"] = name_sheets(reports)
    reader.oddities["long comment"] = reader.comments.cut
    kept, clashes = identify(reports, reader.cells, options.key_prefix or "")
    for report in (report for report in kept if report.details):
        report.title = report.title if report.description else report.shown_title
        whole = "\n\n".join(filter(None, (report.description or report.whole_title, report.details)))
        reader.oddities["long description"] += len(report.description) < LONGEST_TEXT < len(whole)
        report.description = fitted(whole)
    skipped += {REPEATED: len(reports) - len(kept)}
    faults = sorted(faults + clashes, key=lambda fault: fault.row)
    dates = [] if "found_at" in columns else columns_of_dates(table, columns)
    notes = notes_on(kept, columns, meanings, reader.oddities, dates)
    notes += custom.notes() + notes_on_layout(table, options, sections, aside, custom.fields)
    if not (options.encoding or table.sheet.encoding.startswith("utf") or table.sheet.encoding == ""):
        notes.append(
            f"The text was read as {table.sheet.encoding}. If letters look wrong, name its encoding."
        )
    return Reading(table.tracker, columns, kept, skipped, faults, meanings, notes)


def _read_rows(
    reader: RowReader, custom: CustomReader, progress: Callable[[float], None]
) -> tuple[list[Report], Counter[str], list[Fault]]:
    table = reader.cells.table
    reports: list[Report] = []
    faults: list[Fault] = []
    skipped: Counter[str] = Counter()
    total = sum(len(section.rows) for section in reader.cells.sections)
    offsets = {layout.sheet.name: place * ROWS_IN_A_SHEET for place, layout in enumerate(table.layouts)}
    for done, (cells, section) in enumerate(reader.cells.rows()):
        sheet = section.sheet if len(offsets) > 1 else ""
        if done % _ROWS_BETWEEN_REPORTS == 0:
            progress(done / total)
        try:
            if cause := _misshapen(cells.row, len(section.headings), table):
                faults.append(Fault(cells.row.number, "", cause))
            elif isinstance(outcome := reader.read(cells), Report):
                outcome.custom = custom.read(cells.row, section)
                if sheet:
                    outcome.sheet, outcome.row = sheet, outcome.row + offsets[sheet]
                reports.append(outcome)
            else:
                skipped[outcome[:100]] += 1
        except CellError as error:
            faults.append(Fault.on(sheet, error.row, error.column, error.cause))
    return reports, skipped, faults


def _misshapen(row: Row, width: int, table: Table) -> str:
    """Where quotation marks have been lost, values land in the wrong columns or on rows of their own."""
    if not table.sheet.delimiter:
        return ""
    if len(row.cells) > width:
        return f"it has {len(row.cells)} cells under {width} headings. Put a text that holds the delimiter in quotes."
    if len(row.cells) == 1 and width > 3 and not table.tracker.free_form:
        return "only its first cell is filled. Put a text of several lines in quotes."
    return ""
