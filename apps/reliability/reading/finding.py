"""Finds the table in a sheet: its preamble, headings and rows."""

import re
from dataclasses import replace

from apps.core.errors import InputError
from apps.core.tables import Cell, Row, Sheet, cell_text, heading_key
from apps.core.tables.dates import is_date
from apps.core.tables.numbers import is_number
from apps.reliability.reading.blocks import DESCRIBED_COLUMN, Body, is_summary, joined, split_body, unfolded
from apps.reliability.reading.headings import find_unit, role_and_unit
from apps.reliability.reading.table import Table
from apps.reliability.reading.unread import listed, rows_not_read

_TOP_ROWS = 60
_MAX_TABLES = 50
_SYMBOL = re.compile(r"[A-Za-z]\d?|\w+[(\[]\w+[)\]]|[A-Za-z]+_\w+")  # such as N, C(i) or cpu_time


def find_table(sheet: Sheet, wanted: str | None = None) -> Table:
    """`wanted` is its number, where the sheet has several, one below another."""
    rows: list[Row] = []
    comments: list[Row] = []
    for row in sheet.rows:
        (comments if _is_remark(row) else rows).append(row)
    if sheet.delimiter:
        rows = _split_on_blanks(rows)
    found = [_first_table(sheet, rows)]
    while rest := found[-1][1].rest:
        if len(found) == _MAX_TABLES:
            raise InputError(f"The file has over {_MAX_TABLES} tables. Save the one to be read by itself.")
        found.append(_first_table(sheet, rest))
    tables = [table for table, _ in found]
    # With the same headings, the next table may be more of the same record, which must not be left out unasked.
    index = _chosen(
        tables, wanted or ("1" if len(found) == 1 or found[0][1].rest_has_other_headings else None)
    )
    table, notes = tables[index], []
    if others := [_place(tables, other) for other in range(len(tables)) if other != index]:
        notes.append(f"The file has {len(tables)} tables. Not read: {listed(others)}.")
    first = table.rows[0].number if table.rows else 0
    among = (row for row in comments if row.number > first and any(map(str.isalnum, joined(row))))
    return unfolded(replace(table, notes=[*notes, *table.notes, *rows_not_read(among, "commented out")]))


def _place(tables: list[Table], index: int) -> str:
    rows = tables[index].rows
    return f"table {index + 1}" + (f" (rows {rows[0].number} to {rows[-1].number})" if rows else "")


def _chosen(tables: list[Table], wanted: str | None) -> int:
    numbers = [str(index + 1) for index in range(len(tables))]
    if wanted in numbers:
        return numbers.index(wanted)
    places = listed([_place(tables, index) for index in range(len(tables))])
    question = f"There is no table {wanted!r}." if wanted else "Which table is to be read?"
    raise InputError(f"{question} The file has {places}.", option="table")


def _first_table(sheet: Sheet, rows: list[Row]) -> tuple[Table, Body]:
    header = _named_header(rows)
    start = header + 1 if header is not None else _first_data_row(rows)
    if header is None and start and _could_head(rows[start - 1], rows[start]):
        header = start - 1
    heading_cells = rows[header].cells if header is not None else []
    units = rows[start] if heading_cells and start < len(rows) and _gives_units(rows[start]) else None
    body = split_body(rows[start + bool(units) :], heading_cells)
    if units:
        heading_cells = [
            f"{cell_text(heading)} ({unit})"
            if (unit := find_unit(cell_text(units.cell(column))))
            else heading
            for column, heading in enumerate(heading_cells)
        ]
    above = rows[: start if header is None else header]
    notes = rows_not_read((row for row in above if any(map(is_number, row.cells))), "above the table")
    while body.rows and is_summary(body.rows[-1]):
        notes.append(f"Row {body.rows.pop().number} is a summary and was left out.")
    notes += rows_not_read(body.remarks, "only text")
    preamble = [joined(row) for row in above]
    width = max([len(heading_cells), *(len(row.cells) for row in body.rows)])
    headings = [cell_text(cell) for cell in heading_cells] or _described_columns(preamble)
    return Table(sheet, preamble, (headings + [""] * width)[:width], body.rows, notes), body


def _is_remark(row: Row) -> bool:
    first = cell_text(row.cells[0])
    # "#12" numbers a row and "#N/A" is a spreadsheet's error: both are data.
    if first.startswith(("#", "//")) and not re.fullmatch(r"#\d+|#[A-Z/0]+[!?]|#N/A|###+", first):
        return not any(role_and_unit(cell)[0] for cell in row.cells[1:])
    return first[:1] in "-=_*" and bool(re.fullmatch(r"[-=_*\s]{2,}", joined(row)))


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
    # Without wide gaps to go by, a line of text is headings only if each word is one, or a symbol.
    are_headings = all(role_and_unit(word)[0] or _SYMBOL.fullmatch(word) for word in text.split())
    return [text] if is_text and not are_headings else list(text.split())


def _named_header(rows: list[Row]) -> int | None:
    """The last row above the data that has the most known headings."""
    best, most, rows_of_data = None, 1, 0
    for index, row in enumerate(rows[:_TOP_ROWS]):
        is_data = _values(row) == sum(cell != "" for cell in row.cells)
        rows_of_data += is_data
        if is_data and (best is not None or rows_of_data > 2):  # headings further down are another table's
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
    matches = map(DESCRIBED_COLUMN.fullmatch, preamble)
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
    whole = [Row(row.number, [",".join(map(cell_text, row.cells))]) for row in rows]
    return replace(sheet, rows=whole, delimiter="\x1f")
