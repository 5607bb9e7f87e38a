"""Finds the tables on a sheet: their headings, and the rows under them."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field
from itertools import pairwise

from apps.core.tables import Cell, Row, Sheet, cell_text
from apps.defects.importing.reading import contents
from apps.defects.importing.reading.fields import word_key
from apps.defects.importing.reading.headings import (
    MAX_HEADING_LENGTH,
    fields_named,
    is_heading,
    is_priority,
    speaks_of_defects,
    speaks_of_tests,
)
from apps.defects.importing.reading.vocabulary import NOTHING

WORDS = frozenset(("title", "description"))  # the fields that can say what a defect is
_ROWS_SEARCHED_FOR_HEADER = 50
_ROWS_SAMPLED = 300


@dataclass(frozen=True)
class Section:
    """Headings and the rows under them. Joined exports each bring a header, and Jira's differ in width."""

    headings: list[str]
    rows: list[Row]
    sheet: str = ""
    # By row and column, what a merged cell that starts further up holds.
    inherited: dict[int, dict[int, Cell]] = field(default_factory=dict)
    banners: frozenset[int] = frozenset()  # rows with a cell merged across three columns or more

    def sample(self, heading: str) -> list[Cell]:
        """A column's filled cells, near its top. A row with one cell alone may be a heading or a note."""
        place = self.headings.index(heading)
        rows = self.rows[:_ROWS_SAMPLED]
        cells = (row.cell(place) for row in [row for row in rows if len(filled(row)) > 1] or rows)
        return [cell for cell in cells if cell_text(cell).lower() not in NOTHING]

    @property
    def fields(self) -> set[str]:
        return {name for heading in self.headings for name in fields_named(heading)}

    def lists_tests(self) -> bool:
        """Test cases have titles, priorities and statuses too, and often a column for the bug's key."""
        known = [
            heading for heading in self.headings if speaks_of_tests(heading) or speaks_of_defects(heading)
        ]
        if known and speaks_of_defects(known[0]):
            return False
        statuses = (self.sample(heading) for heading in self.headings if "status" in fields_named(heading))
        verdicts = (
            cell for cells in statuses if contents.mostly(cells, contents.is_verdict) for cell in cells
        )
        if any(word_key(verdict).startswith("pass") for verdict in verdicts):
            return True
        worded = (heading for heading in known if WORDS & fields_named(heading).keys())
        if not known or any(map(speaks_of_defects, (self.sheet, *worded))):
            return False
        return not (self._rates_severity() and "external_key" in self.fields)

    def lists_defects(self) -> bool:
        """Whether it says so, as a list of revisions or of requirements does not."""
        return self._rates_severity() or any(map(speaks_of_defects, (self.sheet, *self.headings)))

    def _rates_severity(self) -> bool:
        return any(
            "severity" in fields_named(heading) and not is_priority(heading) for heading in self.headings
        )


@dataclass(frozen=True)
class Layout:
    """What one sheet holds."""

    sheet: Sheet
    sections: list[Section]
    unread: dict[str, list[int]] = field(default_factory=dict)  # numbers of rows, by what they are
    is_forms: bool = False


def filled(row: Row) -> list[Cell]:
    return [cell for cell in row.cells if cell != ""]


def headings_of(header: Row) -> list[str]:
    texts = (" ".join(cell_text(cell)[:MAX_HEADING_LENGTH].split()) for cell in header.cells)
    return [text or f"Column {number}" for number, text in enumerate(texts, 1)]


def heads_a_table(row: Row) -> bool:
    """In a form, each label has its value beside it instead."""
    texts = [cell_text(cell) for cell in filled(row)]
    known = list(map(is_heading, texts))
    named = (fields_named(text) for text, is_known in zip(texts, known, strict=True) if is_known)
    return sum(known) >= 3 and any(map(all, pairwise(known))) and any(WORDS & names.keys() for names in named)


def table_layout(sheet: Sheet, chosen: Collection[str]) -> Layout:
    """`chosen` are the headings that the user has named."""
    inherited = _inherited(sheet)
    banners = frozenset(
        merge.first_row for merge in sheet.merges if merge.last_column - merge.first_column > 1
    )
    start, header = _find_header(sheet, inherited, {word_key(heading) for heading in chosen})
    unread = {"above the headings": [row.number for row in sheet.rows[:start] if row.number < header.number]}
    known = set(header.cells) - {""}
    sections = [Section(headings_of(header), [], sheet.name, inherited, banners)]
    rows: list[Row] | None = sections[0].rows
    others = unread["another table"] = []
    for before, row in pairwise(sheet.rows[start:]):
        first = row.cells[0] or next((cell for cell in row.cells if cell != ""), "")
        is_header = first in known and _repeats_header(row, known)
        if (
            not is_header
            and (row.number > before.number + 1 or len(before.cells) == 1)
            and _heads_another(row)
        ):
            other = Section(headings_of(row), [])
            is_header = heads_a_table(row) and other.lists_defects() and not other.lists_tests()
            rows = None
        if is_header:
            sections.append(Section(headings_of(row), rows := [], sheet.name, inherited, banners))
        elif rows is None:
            others.append(row.number)
        else:
            rows.append(row)
    return Layout(sheet, sections, unread)


def with_inherited(row: Row, inherited: dict[int, Cell]) -> Row:
    width = max(len(row.cells), max(inherited, default=-1) + 1)
    return Row(
        row.number,
        [inherited.get(place, "") if (own := row.cell(place)) == "" else own for place in range(width)],
    )


def _inherited(sheet: Sheet) -> dict[int, dict[int, Cell]]:
    inherited: defaultdict[int, dict[int, Cell]] = defaultdict(dict)
    numbers = [row.number for row in sheet.rows] if sheet.merges else []
    for merge in sheet.merges:
        below = bisect_right(numbers, merge.first_row)
        if below and numbers[below - 1] == merge.first_row:
            value = sheet.rows[below - 1].cell(merge.first_column)
            for number in numbers[below : bisect_right(numbers, merge.last_row)] if value != "" else ():
                inherited[number][merge.first_column] = value
    return dict(inherited)


def _find_header(sheet: Sheet, inherited: dict[int, dict[int, Cell]], chosen: set[str]) -> tuple[int, Row]:
    """The index of its last row, and the header, which merged cells may spread over two."""
    top = [
        with_inherited(row, inherited.get(row.number, {})) for row in sheet.rows[:_ROWS_SEARCHED_FOR_HEADER]
    ]
    scores = [_score(row, chosen) for row in top]
    best = scores.index(max(scores)) if max(scores) > 1 else sheet.find_header(lambda key: False)
    if heads_a_table(top[best]):
        # A later header may have a column more, and the rows above it are defects all the same.
        known = set(top[best].cells) - {""}
        best = next(index for index, row in enumerate(top) if index == best or _repeats_header(row, known))
    header = top[best]
    while best + 1 < len(top) and inherited.get(top[best + 1].number):
        best += 1
        header = Row(header.number, with_inherited(top[best], dict(enumerate(header.cells))).cells)
    return best, header


def _score(row: Row, chosen: set[str]) -> float:
    """Data can resemble headings, so a likeness counts for less than the very word."""
    texts = {cell for cell in row.cells if isinstance(cell, str) and cell}
    likeness = 0 if any(contents.is_number(cell) or contents.is_code(cell) for cell in filled(row)) else 0.5
    return sum(
        1 if word_key(text) in chosen else likeness if min(fields_named(text).values()).is_guess else 1
        for text in texts
        if is_heading(text) or (chosen and word_key(text) in chosen)
    )


def _repeats_header(row: Row, known: set[Cell]) -> bool:
    cells = set(row.cells) - {""}
    return len(cells & known) > 0.6 * min(len(known), max(3, len(cells)))


def _heads_another(row: Row) -> bool:
    cells = filled(row)
    if len(cells) < 3 or any(map(contents.has_digit, cells)):
        return False
    return 2 * _score(row, set()) >= max(len(cells), 5)
