"""Sheets with a form for each defect, whose labels run down a column, laid out as a table."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from apps.core.tables import Cell, Row, Sheet, cell_text
from apps.defects.importing.reading import contents
from apps.defects.importing.reading.headings import MAX_HEADING_LENGTH, fields_named, is_heading
from apps.defects.importing.reading.sections import WORDS, Layout, Section, filled, heads_a_table

_ROWS_SEARCHED = 50
_PROSE = {"description", "details", "comments"}
_ONLY_IN_REPORTS = {"severity", "status", "details"}  # a cover sheet has a title, an author and a date too


class _Entry(NamedTuple):
    row: int
    label: str
    values: list[Cell]


def form_layout(sheet: Sheet) -> Layout | None:
    top = sheet.rows[:_ROWS_SEARCHED]
    if any(heads_a_table(row) and not _is_form_row(row) for row in top):
        return None
    top = list(map(_with_label_apart, top))
    places = Counter(
        place
        for row in top
        for place, cell in enumerate(row.cells[:3])
        if isinstance(cell, str) and is_heading(cell)
    )
    margin = max(
        sorted(places), key=places.__getitem__, default=0
    )  # what is left of the labels only groups them
    labels = {label for row in top if is_heading(label := cell_text(row.cell(margin)))}
    named = {name for label in labels for name in fields_named(label)}
    sure = [
        label for label in labels if _is_label(label, opens_row=False)
    ]  # short titles can resemble labels
    if len(sure) < 3 or not (named & WORDS and named & _ONLY_IN_REPORTS):
        return None
    apart = list(map(_with_label_apart, sheet.rows))
    lines = [Row(row.number, [""] * margin + row.cells[margin:]) for row in apart if row.cells[margin:]]
    entries, unread = _entries(lines, margin)
    unread = sorted(unread + [row.number for row in apart if not row.cells[margin:]])
    records = list(_side_by_side(lines) or _one_below_another(entries))
    headings = list(dict.fromkeys(label for _, record in records for label in record))
    rows = [Row(number, [record.get(label, "") for label in headings]) for number, record in records]
    section = Section(headings, [row for row in rows if filled(row)], sheet.name)
    return Layout(sheet, [section], {"outside the forms' fields": unread}, is_forms=True)


def _with_label_apart(row: Row) -> Row:
    """For "Severity: High" in one cell."""
    label, _, value = cell_text(row.cells[-1]).partition(":")
    if len(filled(row)) > 1 or not value.strip() or not is_heading(label):
        return row
    return Row(row.number, [*row.cells[:-1], f"{label}:", value.strip()])


def _is_form_row(row: Row) -> bool:
    return any(cell_text(cell).endswith(":") for cell in row.cells[2:]) and cell_text(
        filled(row)[0]
    ).endswith(":")


def _label(cell: Cell) -> str:
    return " ".join(cell_text(cell)[:MAX_HEADING_LENGTH].split()).rstrip(": ")


def _is_label(cell: Cell, *, opens_row: bool) -> bool:
    """Beside another label, only a sure one counts: "Login page" is a value there."""
    if not isinstance(cell, str) or len(cell) > 60:
        return False
    return cell.endswith(":") or (
        is_heading(cell) and (opens_row or not min(fields_named(cell).values()).is_guess)
    )


def _entries(rows: list[Row], margin: int) -> tuple[list[_Entry], list[int]]:
    """A value stands beside its label, or under it. Also gives the rows that belong to no label."""
    entries: list[_Entry] = []
    unread = []
    for row in rows:
        first, *rest = filled(row)
        has_value = bool(rest) and row.cell(margin) == first and not contents.has_digit(first)
        if has_value or (
            _is_label(first, opens_row=row.cell(margin) == first) and not contents.has_digit(first)
        ):
            entries.append(_Entry(row.number, _label(first), []))
            for cell in rest:
                if _is_label(cell, opens_row=False) and (entries[-1].values or str(cell).endswith(":")):
                    entries.append(_Entry(row.number, _label(cell), []))
                else:
                    entries[-1].values.append(cell)
        elif entries and _goes_on(entries[-1], row):
            if rest or not contents.is_number(first):  # a step that has only its number is empty
                entries[-1].values.append(" ".join(map(cell_text, (first, *rest))) if rest else first)
        else:
            unread.append(row.number)
    return entries, unread


def _goes_on(entry: _Entry, row: Row) -> bool:
    is_near = row.number <= entry.row + len(entry.values) + 1
    return is_near and (not entry.values or bool(_PROSE & fields_named(entry.label).keys()))


def _one_below_another(entries: list[_Entry]) -> Iterator[tuple[int, dict[str, Cell]]]:
    """A new form starts at the first label that occurs as often as the title's does."""
    counts = Counter(entry.label for entry in entries)
    forms = min((count for label, count in counts.items() if WORDS & fields_named(label).keys()), default=1)
    forms = next((count for label, count in counts.items() if "title" in fields_named(label)), forms)
    opening = next((label for label, count in counts.items() if count == forms), None)
    number, record = 0, dict[str, Cell]()
    for entry in entries:
        if entry.label == opening and opening in record:
            yield number, record
            number, record = 0, {}
        number = number or entry.row
        label = f"{entry.label} (again)" if entry.label in record else entry.label
        record[label] = entry.values[0] if len(entry.values) == 1 else "\n".join(map(cell_text, entry.values))
    yield number, record


def _side_by_side(rows: list[Row]) -> list[tuple[int, dict[str, Cell]]]:
    """A table on its side, with a column for each defect. A defect's number is that of its column."""
    titled = [row for row in rows if WORDS & fields_named(_label(filled(row)[0])).keys()]
    if not titled:
        return []
    label, *values = filled(titled[0])
    labels = [_label(row.cell(titled[0].cells.index(label))) for row in rows]
    is_once = labels.count(_label(label)) == 1
    if not is_once or len(values) < 2 or any(_is_label(cell, opens_row=False) for cell in values):
        return []
    places = [place for place, cell in enumerate(titled[0].cells) if cell != ""][1:]
    return [
        (place + 1, {name: row.cell(place) for name, row in zip(labels, rows, strict=True) if name})
        for place in places
    ]
