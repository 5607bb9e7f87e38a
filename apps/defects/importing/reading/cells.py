"""Takes fields out of rows: text, dates and effort."""

import re
import unicodedata
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta, tzinfo
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from apps.core.errors import InputError
from apps.core.tables import Cell, CellError, DateOrder, DateReader, NumberReader, Row, cell_text
from apps.core.tables.sheet import quoted
from apps.core.tables.writing import unguarded
from apps.defects.fields import Kind, of_kind
from apps.defects.importing.reading.columns import Columns
from apps.defects.importing.reading.options import Options
from apps.defects.importing.reading.sections import Section
from apps.defects.importing.reading.table import Table
from apps.defects.importing.reading.vocabulary import NOTHING

EARLIEST_YEAR = 1950
MOST_HOURS = 100_000
_CLOCK_SLACK = timedelta(days=1)
_DATES = (*of_kind(Kind.MOMENT), "updated_at")
_KEYS = ("external_key", "number", "duplicate_of")
_FREE_TEXT = ("title", "description")
_NO_DATE = ("0001-01-01", "0000-00-00")  # how Go and MySQL write a missing date
_NOT_YET = {"tbd", "tba", "tbc", "?", "unknown", "pending", "open", "not yet", "not fixed", "no", "nil", "x"}
_ZONE_IN_HEADING = re.compile(r"\bUTC\b|[A-Z]\w+(/[\w+-]+)+")
_HOURS_IN = {"mo": 160, "w": 40, "d": 8, "h": 1, "m": 1 / 60, "s": 1 / 3600}  # as Jira and GitLab count
_SPAN = re.compile(r"(\d{1,9}(?:[.,]\d{1,9})?) ?(mo|[wdhms])[a-z]*,? ?", re.ASCII)


class Cells:
    """The mapped cells of one row."""

    __slots__ = ("filled", "headings", "places", "row")

    def __init__(self, row: Row, places: dict[str, list[tuple[int, str]]], verbatim: bool) -> None:
        self.row, self.places = row, places
        self.filled: dict[str, Cell] = {}
        self.headings: dict[str, str] = {}
        cells, width = row.cells, len(row.cells)
        for name, columns in places.items():
            for place, heading in columns:
                if place >= width or (cell := cells[place]) == "":
                    continue
                if (
                    name in _DATES
                    and isinstance(cell, str)
                    and (cell.startswith(_NO_DATE) or cell.lower() in _NOT_YET)
                ):
                    continue
                if verbatim or name in _FREE_TEXT or not (isinstance(cell, str) and cell.lower() in NOTHING):
                    self.filled[name], self.headings[name] = cell, heading
                    break

    def every(self, name: str) -> list[Cell]:
        """What all the field's columns hold."""
        return [cell for place, _ in self.places[name] if (cell := self.row.cell(place)) != ""]

    def repeats(self, name: str) -> list[Cell]:
        """The further values of a list, for which Jira repeats the heading."""
        cells = (
            self.row.cell(place) for place, heading in self.places[name] if heading == self.headings[name]
        )
        filled = [cell for cell in cells if cell != ""]
        return [
            cell
            for cell in filled[filled.index(self.filled[name]) + 1 :]
            if cell_text(cell).lower() not in NOTHING
        ]

    def fault(self, name: str, cause: str) -> CellError:
        return CellError(self.row.number, self.headings[name], cause)


class CellReader:
    def __init__(
        self,
        table: Table,
        sections: list[Section],
        columns: Columns,
        options: Options,
        zone: tzinfo,
        usual_order: DateOrder | None,
    ) -> None:
        self.table, self.sections, self.columns = table, sections, columns
        self.tidy = table.tracker.tidy
        self.guarded = table.tracker.guards_formulas and bool(table.sheet.delimiter)
        self.latest = datetime.now(UTC) + _CLOCK_SLACK
        self.numbers = NumberReader(self._all(*of_kind(Kind.NUMBER)), options.decimal, table.sheet.delimiter)
        usual = table.usual_columns
        self.own = {name for name in columns if columns[name][0] in usual.get(name, ())}
        order = options.date_order or self._date_order(usual_order)
        self._any_date = DateReader((), order, zone)
        headings = (heading for name in _DATES for heading in columns.get(name, ()))
        self.dates = {heading: DateReader((), order, _zone_of(heading) or zone) for heading in headings}

    def rows(self) -> Iterator[tuple[Cells, Section]]:
        verbatim = self.table.tracker.slug == "srel"  # where a component may really be called None
        for section in self.sections:
            places = {
                name: found
                for name, wanted in self.columns.items()
                if (found := _places(section.headings, wanted))
            }
            for row in section.rows:
                yield Cells(row, places, verbatim), section

    def text(self, cells: Cells, name: str) -> str:
        return self._text(cells.filled[name], name) if name in cells.filled else ""

    def details(self, cells: Cells) -> str:
        """Steps, results and the like, each under its heading."""
        parts = ((heading, cell_text(cells.row.cell(place))) for place, heading in cells.places["details"])
        return "\n\n".join(
            f"{heading.rstrip(': ')}:\n{text}" for heading, text in parts if text.lower() not in NOTHING
        )

    def texts(self, cells: Cells, name: str) -> list[str]:
        """Every value of a list, whether in columns of their own or on the lines of one cell."""
        if name not in cells.filled:
            return []
        repeats = cells.repeats(name) if len(cells.places[name]) > 1 else ()
        texts = [self._text(cell, name) for cell in (cells.filled[name], *repeats)]
        return [line.strip() for text in texts for line in text.splitlines() if line.strip()]

    def _text(self, cell: Cell, name: str) -> str:
        if not cell and isinstance(cell, str):
            return ""
        text = cell if isinstance(cell, str) else cell_text(cell)
        if not text.isascii():
            text = unicodedata.normalize("NFC", text)  # macOS stores an accent apart from its letter
        elif name in _KEYS and text.endswith(".0") and text[:-2].isdecimal():
            text = text[:-2]  # pandas writes whole numbers so, in a column with gaps
        if text[0] == "'" and (self.guarded or text[1:].isdecimal()):  # Excel's mark of a number kept as text
            text = text[1:] if text[1:].isdecimal() and name not in _FREE_TEXT else unguarded(text)
        return self.tidy[name](text) if name in self.tidy and name in self.own else text

    def date(self, cells: Cells, name: str) -> datetime | None:
        cell = cells.filled.get(name)
        if cell is None:
            return None
        try:
            moment = self.dates[cells.headings[name]].read(cell)
        except ValueError as error:
            raise cells.fault(name, str(error)) from error
        if moment.year <= EARLIEST_YEAR:
            raise cells.fault(name, f"{quoted(cell)} is too long ago.")
        if moment > self.latest:
            raise cells.fault(name, f"{quoted(cell)} is in the future.")
        return moment

    def moment(self, text: str) -> datetime | None:
        """For a date that can be done without: None where it cannot be used."""
        try:
            moment = self._any_date.read(text)
        except ValueError:
            return None
        return moment if moment.year > EARLIEST_YEAR and moment <= self.latest else None

    def is_later(self, first: Cell, second: Cell) -> bool:
        """False if either is no date."""
        try:
            return self._any_date.read(first) > self._any_date.read(second)
        except ValueError:
            return False

    def number(self, cells: Cells, name: str) -> float:
        try:
            return self.numbers.read(cells.filled[name])
        except ValueError as error:
            raise cells.fault(name, str(error)) from error

    def hours(self, cells: Cells) -> float | None:
        cell = cells.filled.get("fix_hours")
        if cell is None:
            return None
        tracker = self.table.tracker
        hours = _span_in_hours(cell) if isinstance(cell, str) else None
        if hours is None:
            hours = self.number(cells, "fix_hours")
            hours /= 3600 if tracker.effort_in_seconds and "fix_hours" in self.own else 1
        if not 0 <= hours <= MOST_HOURS:
            raise cells.fault("fix_hours", f"{quoted(cell)} is not between 0 and {MOST_HOURS:,} hours.")
        return hours if hours or tracker.free_form else None  # trackers write 0 where no time was logged

    def _all(self, *names: str) -> Iterator[Cell]:
        wanted = [heading for name in names for heading in self.columns.get(name, ())]
        for section in self.sections if wanted else ():
            for place, _ in _places(section.headings, wanted):
                yield from (row.cell(place) for row in section.rows)

    def _date_order(self, usual: DateOrder | None) -> DateOrder:
        if not self.columns.keys() & set(of_kind(Kind.MOMENT)):
            return "dmy"  # no date will be stored, so nobody need be asked
        try:
            return DateReader(self._all(*_DATES)).order
        except InputError:
            if usual:
                return usual
            raise


def _places(headings: list[str], wanted: list[str]) -> list[tuple[int, str]]:
    return [
        (place, heading) for heading in wanted for place, found in enumerate(headings) if found == heading
    ]


def _zone_of(heading: str) -> tzinfo | None:
    named = _ZONE_IN_HEADING.search(heading)
    try:
        return ZoneInfo(named[0]) if named else None
    except (ZoneInfoNotFoundError, ValueError, OSError):
        return None


def _span_in_hours(text: str) -> float | None:
    """For "1:30" and "1d 2h 30m"."""
    if clock := re.fullmatch(r"(\d{1,6}):([0-5]\d)(?::00)?", text):
        return int(clock[1]) + int(clock[2]) / 60
    text = text.lower()
    if not text[-1].isalpha() or _SPAN.sub("", text):
        return None
    return sum(float(amount.replace(",", ".")) * _HOURS_IN[unit] for amount, unit in _SPAN.findall(text))
