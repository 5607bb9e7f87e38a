"""Reads a whole table into reports."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, tzinfo

from apps.core.errors import InputError
from apps.core.tables import CellError, DateOrder, Row, cell_text
from apps.defects.importing.reading.cells import CellReader
from apps.defects.importing.reading.fields import Fault, Report
from apps.defects.importing.reading.identities import identify
from apps.defects.importing.reading.meanings import Catalogue, Meanings
from apps.defects.importing.reading.notes import notes_on
from apps.defects.importing.reading.options import Options
from apps.defects.importing.reading.rows import RowReader
from apps.defects.importing.reading.table import Columns, Table
from apps.defects.importing.reading.tracker import Tracker

REPEATED = "Repeated key"
_FOOTER = re.compile(
    r"(grand )?totals?\b.{0,20}$|generated (at|on|by)\b|exported (at|on|by)\b", re.IGNORECASE
)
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
    columns = table.columns(options)
    meanings = Meanings(table.tracker, options, catalogue, table.labels_decide(options))
    reader = RowReader(CellReader(table, columns, options, zone, usual_order), meanings)
    reports: list[Report] = []
    faults: list[Fault] = []
    skipped: Counter[str] = Counter()
    footer = _footer(table)
    for done, (cells, width) in enumerate(reader.cells.rows()):
        row = cells.row
        if done % _ROWS_BETWEEN_REPORTS == 0:
            progress(done / len(table.sheet.rows))
        try:
            if row is footer:
                reader.oddities["footer"] += 1
            elif cause := _misshapen(row, width, table):
                faults.append(Fault(row.number, "", cause))
            elif isinstance(outcome := reader.read(cells), Report):
                reports.append(outcome)
            else:
                skipped[outcome[:100]] += 1
        except CellError as error:
            faults.append(Fault(error.row, error.column, error.cause))
    if not (reports or faults or skipped):
        raise InputError("The file has headings but no rows.")

    kept, clashes = identify(reports, reader.cells, options.key_prefix or "")
    skipped += {REPEATED: len(reports) - len(kept)}
    faults = sorted(faults + clashes, key=lambda fault: fault.row)
    reader.oddities["long comment"] = reader.comments.cut
    notes = notes_on(kept, columns, meanings, reader.oddities)
    if not (options.encoding or table.sheet.encoding.startswith("utf") or table.sheet.encoding == ""):
        notes.append(
            f"The text was read as {table.sheet.encoding}. If letters look wrong, name its encoding."
        )
    return Reading(table.tracker, columns, kept, skipped, faults, meanings, notes)


def _footer(table: Table) -> Row | None:
    last = table.sheet.rows[-1]
    filled = [cell_text(cell) for cell in last.cells if cell != ""]
    if not filled or len(table.sheet.rows[table.header].cells) < 2 or not _FOOTER.match(filled[0]):
        return None
    return last if all(re.fullmatch(r"[-\d., ]+", text) for text in filled[1:]) else None


def _misshapen(row: Row, width: int, table: Table) -> str:
    """Where quotation marks have been lost, values land in the wrong columns or on rows of their own."""
    if not table.sheet.delimiter:
        return ""
    if len(row.cells) > width:
        return f"it has {len(row.cells)} cells under {width} headings. Put a text that holds the delimiter in quotes."
    if len(row.cells) == 1 and width > 3 and not table.tracker.free_form:
        return "only its first cell is filled. Put a text of several lines in quotes."
    return ""
