"""Finds the table in a sheet: its preamble, headings and rows."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeVar

from apps.core.errors import InputError
from apps.core.tables import Cell, CellError, DecimalMark, NumberReader, Row, Sheet, cell_text, heading_key
from apps.core.tables.dates import is_date
from apps.core.tables.numbers import is_number
from apps.reliability.reading.headings import find_unit, role_and_unit

T = TypeVar("T")

_TOP_ROWS = 60
_FOOTERS = {"total", "totals", "sum", "grand total", "average", "mean"}


@dataclass(frozen=True)
class Table:
    sheet: Sheet
    preamble: list[str]
    headings: list[str]  # one for each column; empty where the file gives none
    rows: list[Row]
    notes: list[str]

    def label(self, column: int) -> str:
        return f"{column + 1} ({self.headings[column][:40]})" if self.headings[column] else str(column + 1)

    def cells(self, column: int) -> list[Cell]:
        return [row.cell(column) for row in self.rows]

    def number_reader(self, columns: list[int], mark: DecimalMark | None) -> NumberReader:
        return NumberReader(
            (cell for column in columns for cell in self.cells(column)), mark, self.sheet.delimiter
        )

    def read(self, column: int, convert: Callable[[Cell], T]) -> list[T]:
        values: list[T] = []
        try:
            for row in self.rows:
                values.append(convert(row.cell(column)))
        except ValueError as error:
            raise self.fault(len(values), column, str(error)) from error
        return values

    def fault(self, index: int, column: int, cause: str, option: str | None = None) -> CellError:
        return CellError(self.rows[index].number, self.label(column), cause, option=option)

    def find_column(self, wanted: str, option: str) -> int:
        keys = [heading_key(heading) for heading in self.headings]
        if wanted.isdecimal() and len(wanted) < 6 and 1 <= int(wanted) <= len(keys):
            return int(wanted) - 1
        if heading_key(wanted) and heading_key(wanted) in keys:
            return keys.index(heading_key(wanted))
        raise InputError(
            f"There is no column {wanted!r}. The columns are {self.listed_columns()}.", option=option
        )

    def listed_columns(self) -> str:
        return ", ".join(self.label(column) for column in range(min(20, len(self.headings))))

    @property
    def casre_unit(self) -> str | None:
        """CASRE's files have the unit alone on the line above the data."""
        if self.preamble and not any(self.headings) and len(self.preamble[-1].split()) <= 2:
            return find_unit(self.preamble[-1])
        return None


def find_table(sheet: Sheet) -> Table:
    rows = [row for row in sheet.rows if not _is_remark(row)]
    if sheet.delimiter:
        rows = _split_on_blanks(rows)
    header = _named_header(rows)
    start = header + 1 if header is not None else _first_data_row(rows)
    if header is None and start and _could_head(rows[start - 1], rows[start]):
        header = start - 1
    heading_cells = rows[header].cells if header is not None else []
    body = [row for row in rows[start:] if row.cells != heading_cells]
    if heading_cells and body and _gives_units(body[0]):
        units = body.pop(0)
        heading_cells = [
            f"{cell_text(heading)} ({unit})"
            if (unit := find_unit(cell_text(units.cell(column))))
            else heading
            for column, heading in enumerate(heading_cells)
        ]
    notes = []
    while body and heading_key(next(cell for cell in body[-1].cells if cell != "")) in _FOOTERS:
        notes.append(f"Row {body.pop().number} is a summary and was left out.")
    preamble = [_joined(row) for row in rows[: start if header is None else header]]
    width = max([len(heading_cells), *(len(row.cells) for row in body)])
    headings = [cell_text(cell) for cell in heading_cells] or _described_columns(preamble)
    return Table(sheet, preamble, (headings + [""] * width)[:width], body, notes)


def _joined(row: Row) -> str:
    return " ".join(cell_text(cell) for cell in row.cells).strip()


def _is_remark(row: Row) -> bool:
    first = cell_text(row.cells[0])
    # "#12" numbers a row and "#N/A" is a spreadsheet's error: both are data.
    if first.startswith(("#", "//")) and not re.fullmatch(r"#\d+|#[A-Z/0]+[!?]|#N/A|###+", first):
        return not any(role_and_unit(cell)[0] for cell in row.cells[1:])
    return first[:1] in "-=_*" and bool(re.fullmatch(r"[-=_*\s]{2,}", _joined(row)))


def _gives_units(row: Row) -> bool:
    keys = (heading_key(cell) for cell in row.cells)
    return not _values(row) and all(key in ("", "#", "count", "n", "no") or find_unit(key) for key in keys)


def _values(row: Row) -> int:
    return sum(is_number(cell) or is_date(cell) for cell in row.cells)


def _split_on_blanks(rows: list[Row]) -> list[Row]:
    """Old tools pad columns with blanks, at times mixed with tabs. "1 234" alone is still one number."""

    def is_several_numbers(cell: Cell) -> bool:
        words = cell_text(cell).split()
        return len(words) > 1 and not is_number(cell) and all(map(is_number, words))

    sample = rows[:_TOP_ROWS] + rows[-_TOP_ROWS:]
    if sum(any(map(is_several_numbers, row.cells)) for row in sample) < 0.1 * len(sample) or not sample:
        return rows
    return [Row(row.number, _words(row)) for row in rows]


def _words(row: Row) -> list[Cell]:
    text = "\t".join(map(cell_text, row.cells)).strip()
    is_text = not is_number(text.split()[0])
    if is_text and re.search(r"\s\s|\t", text):
        return list(re.split(r"\s\s+|\t", text))
    # Without wide gaps to go by, a line of text is headings only if each word is one.
    return (
        [text] if is_text and not all(role_and_unit(word)[0] for word in text.split()) else list(text.split())
    )


def _named_header(rows: list[Row]) -> int | None:
    """The last row above the data that has the most known headings."""
    best, most = None, 1
    for index, row in enumerate(rows[:_TOP_ROWS]):
        if _values(row) == sum(cell != "" for cell in row.cells) and best is not None:
            break
        known = sum(bool(role_and_unit(cell)[0]) for cell in row.cells)
        below = rows[index + 1 : index + 2]
        if known >= most and not _values(row) and (not below or _could_head(row, below[0]) or known > 1):
            best, most = index, known
    return best


def _could_head(row: Row, below: Row) -> bool:
    return not _values(row) and len(row.cells) >= min(2, len(below.cells)) and _values(below) > 0


def _first_data_row(rows: list[Row]) -> int:
    """The first row with values in it, past titles such as "Exported, 2024-05-01"."""
    top = rows[:_TOP_ROWS]
    counts = [_values(row) for row in top]
    if not any(counts):
        raise InputError("No numbers or dates were found in the file.")
    usual = sorted(count for count in counts if count)[sum(map(bool, counts)) // 2]
    # A row that starts with a value is data even if another of its cells is wrong, and must not be passed over.
    return next(index for index, row in enumerate(top) if counts[index] >= usual or is_number(row.cells[0]))


def _described_columns(preamble: list[str]) -> list[str]:
    """The Handbook's files say "Column2: Number of Failures" above the data."""
    matches = (re.fullmatch(r"column ?(\d)\s*:\s*(.+)", line, re.IGNORECASE) for line in preamble)
    described = {int(match[1]): match[2] for match in matches if match}
    return [described.get(number, "") for number in range(1, max(described, default=0) + 1)]


def rejoin_decimal_commas(sheet: Sheet) -> Sheet:
    """A single column of numbers like 3,5 has been split at its decimal commas."""
    rows = sheet.rows
    numeric = [row for row in rows if all(re.fullmatch(r"-?\d+", cell_text(cell)) for cell in row.cells)]
    if sheet.delimiter != "," or not numeric or any(len(row.cells) > 2 for row in numeric):
        return sheet
    start = rows.index(numeric[0])
    if any(len(row.cells) > 1 for row in rows[max(0, start - 1) : start]):
        return sheet
    numbered = [row.cells[0] for row in numeric] == [str(number + 1) for number in range(len(numeric))]
    one_heading = start > 0 and role_and_unit(rows[start - 1].cells[0])[0] not in (None, "clock")
    if numbered or not (one_heading or sum(len(row.cells) == 1 for row in numeric) > 1):
        return sheet
    joined = [Row(row.number, [",".join(map(cell_text, row.cells))]) for row in rows]
    return replace(sheet, rows=joined, delimiter="\x1f")
