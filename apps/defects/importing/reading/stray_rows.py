"""Sets aside the rows that are no defects, and joins a defect's further rows to its first."""

import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

from apps.core.tables import Cell, Row, cell_text
from apps.defects.importing.reading import contents
from apps.defects.importing.reading.columns import Columns
from apps.defects.importing.reading.fields import word_key
from apps.defects.importing.reading.sections import Section, filled, with_inherited
from apps.defects.importing.reading.table import Table
from apps.defects.importing.reading.vocabulary import NOTHING, SEVERITY_WORDS

CONTINUED = "continued"
_HINT, _NOTE, _UNUSED = "hints for filling in", "headings, notes or totals", "with no title or description"
_FOOTER = re.compile(r"(grand )?totals?\b.{0,20}$|(generated|exported) (at|on|by)\b", re.IGNORECASE)
_FOOTNOTE = re.compile(r"\*|(notes?|n\.?b\.?|legend|p\.?s\.?|примечание|nota|hinweis) ?:", re.IGNORECASE)
_PLACEHOLDER = re.compile(
    r"<[^<>]+>|\[[^\[\]]+\]|\([^()]+\)|\{.+\}|(e\.g\.|eg:|ex:|example:).*|:?-{3,}:?", re.I | re.S
)
_PROSE = ("description", "details", "comments")
_ROWS_OF_HINTS = 2
_ROWS_SAMPLED = 200
# What a defect has in these columns, and a hint or a footnote has not.
_TYPED: dict[str, Callable[[Cell], bool]] = {
    "external_key": contents.may_be_key,
    "found_at": contents.may_be_date,
    "status": contents.is_status,
    "severity": contents.is_severity,
}

SetAside = defaultdict[tuple[str, str], list[int]]  # numbers of rows, by sheet and by what they are


def sort_rows(table: Table, columns: Columns) -> tuple[list[Section], SetAside]:
    """The sections with one row for each defect, and the other rows."""
    aside: SetAside = defaultdict(list)
    for layout in table.layouts:
        for kind, numbers in layout.unread.items():
            aside[layout.sheet.name, kind] += numbers
    if table.is_records:
        return table.sections, aside
    return [_Sorter(table, section, columns, aside).sorted() for section in table.sections], aside


class _Sorter:
    def __init__(self, table: Table, section: Section, columns: Columns, aside: SetAside) -> None:
        self.section, self.aside = section, aside
        self.is_own_export = table.tracker.slug == "srel"  # where a new row needs only a title
        self.is_by_hand = table.tracker.free_form and not self.is_own_export
        self.is_delimited_export = bool(table.sheet.delimiter) and not table.tracker.free_form
        self.places = {
            name: places
            for name, headings in columns.items()
            if (places := [place for place, heading in enumerate(section.headings) if heading in headings])
        }
        self.names = self.places.get("title") or self.places.get("description", [])
        self.keys = self.places.get("external_key", [])
        self.prose = {place for name in _PROSE for place in self.places.get(name, ())}
        self.mapped = {place for places in self.places.values() for place in places}
        self.kept: list[Row] = []
        self._last_joined = 0  # the number of the last row that belongs to the last defect

    def sorted(self) -> Section:
        for index, row in enumerate(self.section.rows):
            kind = self._kind(row, index)
            if kind is None:
                self.kept.append(self._completed(row))
            else:
                self.aside[self.section.sheet, kind].append(row.number)
            if kind == CONTINUED:
                self._join(row)
            self._last_joined = row.number if kind in (None, CONTINUED) else 0
        return replace(self.section, rows=self.kept)

    def _kind(self, row: Row, index: int) -> str | None:
        """None for a defect, or for a row that is at fault."""
        if index < _ROWS_OF_HINTS and not self.kept and not self.is_own_export and self._is_hint(row):
            return _HINT
        key, name = _first(row, self.keys), _first(row, self.names)
        if key != "" and name != "" and not self.is_by_hand:
            return None
        if len(self.section.headings) > 1 and self._is_footer(row):
            return _NOTE
        if self.is_own_export:
            return None
        if self._continues(row, key, name):
            return CONTINUED
        if len(row.cells) - row.cells.count("") == 1:
            return self._kind_of_lone_cell(row, index, name)
        if name == "":
            return self._kind_of_nameless(row, key)
        return _NOTE if self._is_remark(row, key, name) else None

    @cached_property
    def _typed(self) -> dict[str, Callable[[Cell], bool]]:
        """The tests that this table's rows mostly pass."""
        rows = [row for row in self.section.rows[:_ROWS_SAMPLED] if len(filled(row)) > 2]
        return {
            name: test
            for name, test in _TYPED.items()
            if contents.mostly(
                [cell for row in rows if (cell := _first(row, self.places.get(name, []))) != ""], test, 0.5
            )
        }

    def _evidence(self, row: Row) -> list[bool]:
        cells = ((_first(row, self.places[name]), test) for name, test in self._typed.items())
        return [test(cell) for cell, test in cells if cell != ""]

    def _is_hint(self, row: Row) -> bool:
        cells = filled(row)
        if len(cells) < 2:
            return False
        if sum(bool(_PLACEHOLDER.fullmatch(cell_text(cell))) for cell in cells) > len(cells) / 2:
            return True
        evidence = self._evidence(row)
        return len(evidence) >= 2 and not any(evidence)

    def _is_footer(self, row: Row) -> bool:
        first = next((cell for cell in row.cells if cell != ""), "")
        if not (isinstance(first, str) and _FOOTER.match(first)):
            return False
        rest = filled(row)[1:]
        is_title = _first(row, self.names) == first  # "Total is wrong" can be a defect
        return all(map(contents.is_number, rest)) and (row is self.section.rows[-1] or not is_title)

    def _continues(self, row: Row, key: Cell, name: Cell) -> bool:
        """As further steps do, under merged or empty cells or under the same key."""
        if not self._last_joined or self.is_delimited_export:
            return False
        above = self.kept[-1]
        is_titled = "title" in self.places
        if key not in ("", _first(above, self.keys)) or (
            is_titled and name not in ("", _first(above, self.names))
        ):
            return False
        inherited = self.section.inherited.get(row.number, {})
        if not inherited.keys().isdisjoint((*self.keys, *self.places.get("title", ()))):
            return True
        own = {place for place, cell in enumerate(row.cells) if cell != "" and cell != above.cell(place)}
        if not own or own & (self.mapped - self.prose):
            return False
        if key != "":
            return self.is_by_hand and (is_titled or name in ("", _first(above, self.names)))
        # Without a key, a row that says anything beyond prose stands on its own.
        says_more = any(row.cell(place) != "" for place in self.mapped - self.prose)
        has_more_above = is_titled or _first(above, self.keys) != "" or len(self._evidence(above)) > 1
        is_near = row.number == self._last_joined + 1 and row.number not in self.section.banners
        return not says_more and has_more_above and is_near

    def _kind_of_lone_cell(self, row: Row, index: int, name: Cell) -> str | None:
        if self.is_delimited_export and len(row.cells) == 1 and len(self.section.headings) > 3:
            # Between defects it is what is left of a text that has lost its quotes, which is a fault.
            is_sectioned = len(filled(self.section.rows[0])) == 1
            return _NOTE if is_sectioned or index > self._last_full_row else None
        if name == "":
            return None if self.keys and not self.names and contents.may_be_key(filled(row)[0]) else _NOTE
        if len(self.section.headings) == 1 or self.section.inherited.get(row.number):
            return None
        is_marked = row.number in self.section.banners or _FOOTNOTE.match(cell_text(name))
        return _NOTE if is_marked or self._rows_are_full else None

    @cached_property
    def _last_full_row(self) -> int:
        rows = self.section.rows
        return next((index for index in reversed(range(len(rows))) if len(filled(rows[index])) > 1), -1)

    @cached_property
    def _rows_are_full(self) -> bool:
        """Whether every defect here has more than a title, so that a title alone is something else."""
        rows = [row for row in self.section.rows[:_ROWS_SAMPLED] if _first(row, self.names) != ""]
        widths = [width for row in rows if (width := len(filled(row))) > 1]
        return bool(widths) and min(widths) >= 3

    def _kind_of_nameless(self, row: Row, key: Cell) -> str | None:
        """A template's rows come with their numbers and a default status."""
        inherited = self.section.inherited.get(row.number, {})
        if not self.names or self.is_delimited_export or not inherited.keys().isdisjoint(self.names):
            return None
        if _first(row, self.places.get("description", [])) != "":
            return None
        prepared = {*self.keys, *self.places.get("status", ()), *self.places.get("severity", ())}
        has_more = any(cell_text(row.cell(place)).lower() not in NOTHING for place in self.mapped - prepared)
        return None if has_more and (contents.may_be_key(key) or any(self._evidence(row))) else _UNUSED

    def _is_remark(self, row: Row, key: Cell, name: Cell) -> bool:
        """As are a legend, a count by severity and the signatures under a table."""
        if contents.may_be_key(key) or not self.kept or self.section.inherited.get(row.number):
            return False
        label, *rest = filled(row)
        is_category = contents.is_status(label) or word_key(label) in SEVERITY_WORDS
        if is_category and all(map(contents.is_number, rest)):
            return True
        if len(filled(self.kept[0])) < 4 or any(evidence := self._evidence(row)):
            return False
        is_keyed_by_words = "external_key" in self._typed and key != ""
        return (is_keyed_by_words or contents.is_number(name)) and (len(rest) < 3 or len(evidence) > 1)

    def _completed(self, row: Row) -> Row:
        """With the merged cells that reach it, except a key, which belongs to one defect."""
        inherited = self.section.inherited.get(row.number)
        if not inherited:
            return row
        return with_inherited(
            row, {place: cell for place, cell in inherited.items() if place not in self.keys}
        )

    def _join(self, row: Row) -> None:
        above = self.kept[-1]
        cells = [above.cell(place) for place in range(max(len(above.cells), len(row.cells)))]
        for place, cell in enumerate(row.cells):
            if cells[place] == "":
                cells[place] = cell
            elif place in self.prose and cell not in ("", cells[place]):
                cells[place] = f"{cell_text(cells[place])}\n{cell_text(cell)}"
        self.kept[-1] = Row(above.number, cells)


def _first(row: Row, places: list[int]) -> Cell:
    for place in places:
        if (cell := row.cell(place)) != "":
            return cell
    return ""
