"""Reads a table of versions and the days on which they shipped."""

from collections.abc import Collection
from datetime import date

from apps.core.errors import InputError
from apps.core.tables import CellError, DateReader, Limits, Row, cell_text, plain_key, read_sheet

LIMITS = Limits(file_bytes=2 * 2**20, rows=10_000)
_HEADINGS = {
    "version": ("version", "release", "name", "version name", "release name", "tag", "milestone"),
    "released": (
        "released",
        "released on",
        "release date",
        "date",
        "shipped",
        "shipped on",
        "ship date",
        "published",
    ),
    "project": ("project", "product"),
}


def read_release_dates(content: bytes, project_names: Collection[str] = ()) -> dict[str, date]:
    """By the version's name. A row without a date has not shipped. Where the file covers several projects,
    only the rows of one of `project_names` are read."""
    sheet = read_sheet(content, limits=LIMITS)
    header = sheet.find_header(lambda key: any(plain_key(key) in words for words in _HEADINGS.values()))
    keys = [plain_key(cell) for cell in sheet.rows[header].cells]
    places = {
        name: next((keys.index(word) for word in words if word in keys), None)
        for name, words in _HEADINGS.items()
    }
    version, released = places["version"], places["released"]
    if version is None or released is None:
        raise InputError("The file needs a column headed “version” and one headed “released”.")
    rows = [row for row in sheet.rows_below(header) if row.cell(version) != "" and row.cell(released) != ""]
    if places["project"] is not None:
        rows = _of_project(rows, places["project"], project_names)
    try:
        reader = DateReader(row.cell(released) for row in rows)
    except InputError as error:
        raise InputError(f"{error.message} Write the dates as 2026-03-04.") from error
    dates: dict[str, date] = {}
    for row in rows:
        name = cell_text(row.cell(version))
        try:
            day = reader.read(row.cell(released)).date()
        except ValueError as error:
            raise CellError(row.number, cell_text(sheet.rows[header].cells[released]), str(error)) from error
        if dates.setdefault(name, day) != day:
            raise InputError(f"Row {row.number}: {name} already has the date {dates[name]}.")
    return dates


def _of_project(rows: list[Row], column: int, names: Collection[str]) -> list[Row]:
    present = {plain_key(row.cell(column)) for row in rows}
    if len(present) <= 1:
        return rows
    if wanted := present & set(map(plain_key, names)):
        return [row for row in rows if plain_key(row.cell(column)) in wanted]
    raise InputError(f"The file has the dates of {len(present)} projects. Keep only the rows of this one.")
