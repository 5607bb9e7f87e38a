"""Notes on how a file was read: what was a guess, and which sheets, rows and columns were left."""

from collections.abc import Collection
from datetime import datetime
from itertools import compress, count, groupby

from apps.core.formatting import counted
from apps.defects.importing.reading import contents
from apps.defects.importing.reading.columns import Columns
from apps.defects.importing.reading.fields import FIELDS
from apps.defects.importing.reading.headings import is_other_date, names_a_date
from apps.defects.importing.reading.options import Options
from apps.defects.importing.reading.sections import Section
from apps.defects.importing.reading.stray_rows import CONTINUED, SetAside
from apps.defects.importing.reading.table import Table
from apps.defects.importing.reading.tracker import ANY_TABLE

_MAX_NAMED = 100
_MAX_RUNS_NAMED = 20


def notes_on_layout(
    table: Table, options: Options, sections: list[Section], aside: SetAside, custom: Collection[str]
) -> list[str]:
    columns = table.columns(options)
    notes = _on_sheets(table)
    if table.tracker.slug == ANY_TABLE and any(section.lists_tests() for section in sections):
        notes.append(
            "The headings are those of test cases, and every row is taken as a defect. Check the file."
        )
    if guesses := table.guesses(options):
        taken = ", ".join(f"“{heading}” as {FIELDS[name].lower()}" for heading, name in guesses.items())
        notes.append(
            f"Guessed from the heading or the cells: {taken}. Choose other columns if that is wrong."
        )
    notes += _on_rows(aside, several=len(table.layouts) > 1)
    if unread := _unread_columns(sections, columns | {"custom": list(custom)}):
        notes.append(f"Columns not read: {_named(unread)}.")
    return notes + _on_swapped_dates(table, columns)


def columns_of_dates(table: Table, columns: Columns) -> list[str]:
    """Those that are not read, and may be the dates found."""
    used = {heading for headings in columns.values() for heading in headings}
    return [
        heading
        for heading in table.headings
        if heading not in used
        and not is_other_date(heading)
        and contents.mostly(
            table.sample(heading)[:50],
            contents.has_digit if names_a_date(heading) else contents.is_written_date,
            0.5,
        )
    ]


def _named(names: Collection[str]) -> str:
    more = f" and {len(names) - _MAX_NAMED:,} more" if len(names) > _MAX_NAMED else ""
    return ", ".join(f"“{name[:60]}”" for name in list(names)[:_MAX_NAMED]) + more


def _on_sheets(table: Table) -> list[str]:
    read = [layout.sheet.name for layout in table.layouts]
    notes = [f"Sheets read: {_named(read)}."] if len(table.sheet.sheet_names) > 1 else []
    if unread := [name for name in table.sheet.sheet_names if name not in read]:
        notes[0] += f" Sheets not read: {_named(unread)}."
    if forms := sum(len(layout.sections[0].rows) for layout in table.layouts if layout.is_forms):
        notes.append(
            f"The file is laid out as {counted(forms, 'form')}, each read as one defect by its labels."
        )
    return notes


def _on_rows(aside: SetAside, several: bool) -> list[str]:
    places: dict[str, list[str]] = {}
    for (sheet, kind), numbers in aside.items():
        if numbers:
            places.setdefault(kind, []).append(_runs(numbers) + (f" of “{sheet}”" if several else ""))
    return [
        ("Rows joined to the defect above them" if kind == CONTINUED else f"Rows not read ({kind})")
        + f": {'; '.join(named[:_MAX_NAMED])}."
        for kind, named in places.items()
    ]


def _runs(numbers: list[int]) -> str:
    """Such as "2, 5–9"."""
    runs = [
        [number for _, number in run]
        for _, run in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0])
    ]
    named = ", ".join(f"{run[0]}–{run[-1]}" if run[1:] else str(run[0]) for run in runs[:_MAX_RUNS_NAMED])
    rest = sum(map(len, runs[_MAX_RUNS_NAMED:]))
    return f"{named} and {rest:,} more" if rest else named


def _unread_columns(sections: list[Section], columns: Columns) -> dict[str, None]:
    """Those that hold anything."""
    used = {heading for headings in columns.values() for heading in headings}
    unread: dict[str, None] = {}
    for section in sections:
        places: set[int] = set()
        for row in section.rows:
            places.update(compress(count(), row.cells))
        for place in sorted(places):
            heading = section.headings[place] if place < len(section.headings) else f"Column {place + 1}"
            if heading not in used:
                unread[heading] = None
    return unread


def _on_swapped_dates(table: Table, columns: Columns) -> list[str]:
    """A spreadsheet set to the other order of day and month takes 03/04 wrongly, and leaves 23/04 as text."""
    for heading in (*columns.get("found_at", ()), *columns.get("closed_at", ())):
        cells = table.sample(heading)
        taken = [cell for cell in cells if isinstance(cell, datetime)]
        typed = [
            cell for cell in cells if isinstance(cell, str) and contents.is_number(cell.replace("/", ""))
        ]
        if typed and all(cell.day <= 12 for cell in taken) and any(cell.day != cell.month for cell in taken):
            return [
                f"“{heading}” holds some dates as text, such as {typed[0]}, and the rest as dates with no day "
                "after the 12th. The spreadsheet may have swapped their day and month: check them there."
            ]
    return []
