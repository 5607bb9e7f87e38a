"""Tables that share a sheet: one below another, or one table printed in blocks side by side."""

import re
from dataclasses import dataclass, field, replace
from itertools import chain, groupby, pairwise

from apps.core.tables import Cell, NumberReader, Row, cell_text, heading_key
from apps.core.tables.dates import is_date
from apps.core.tables.numbers import is_number
from apps.reliability.reading.headings import role_and_unit
from apps.reliability.reading.quiet import unmarked
from apps.reliability.reading.table import Table

DESCRIBED_COLUMN = re.compile(r"column ?(\d)\s*:\s*(.+)", re.IGNORECASE)
_ROWS_COMPARED = 20
_SUMMARIES = {"total", "totals", "sum", "grand total", "average", "mean"}


@dataclass
class Body:
    """A table's rows, and what follows them."""

    rows: list[Row] = field(default_factory=list)
    remarks: list[Row] = field(default_factory=list)
    rest: list[Row] = field(default_factory=list)  # further tables
    rest_has_other_headings: bool = False


def is_value(cell: Cell) -> bool:
    return is_number(cell) or is_date(cell) or unmarked(cell) is not None


def is_summary(row: Row) -> bool:
    return heading_key(next((cell for cell in row.cells if cell != ""), "")) in _SUMMARIES


def joined(row: Row) -> str:
    return " ".join(cell_text(cell) for cell in row.cells).strip()


def split_body(rows: list[Row], headings: list[Cell]) -> Body:
    """Lines of text among the rows are remarks, or begin another table. A stray word stays, to be refused."""
    body, seen = Body(), 0
    for has_values, group in groupby(rows, key=lambda row: any(map(is_value, row.cells))):
        lines = list(group)
        start, seen = seen, seen + len(lines)
        others = [line for line in lines if line.cells != headings]
        width = len(body.rows[0].cells) if body.rows else len(headings)
        if has_values:
            for index, line in enumerate(lines):
                is_set_apart = index and line.number > lines[index - 1].number + 1
                if is_set_apart and line.cells[0] == body.rows[0].cells[0] and _starts_again(body.rows, line):
                    return replace(body, rest=rows[start + index :])
                body.rows.append(line)
            continue
        if body.rows and seen < len(rows):
            differs = any(_is_headings(line, width) for line in others)
            if _starts_again(body.rows, rows[seen]) or (differs and not _goes_on(body.rows, rows[seen])):
                return replace(body, rest=rows[start:], rest_has_other_headings=differs)
        for line in others:
            (body.remarks if _is_prose(line, width) else body.rows).append(line)
    return body


def _is_headings(row: Row, width: int) -> bool:
    known = any(role_and_unit(cell)[0] for cell in row.cells)
    return (known and len(row.cells) >= min(2, width)) or bool(DESCRIBED_COLUMN.fullmatch(joined(row)))


def _is_prose(row: Row, width: int) -> bool:
    filled = [cell_text(cell) for cell in row.cells if cell != ""]
    if any(text[0].isdecimal() for text in filled):  # a mistyped value, such as "3 or 4"
        return False
    return any(len(text.split()) >= 3 for text in filled) or (len(row.cells) == 1 < width)


def _numbers(cells: list[Cell]) -> list[float]:
    """Empty unless all are numbers. Only their order matters here, which the decimal mark seldom changes."""
    for reader in (NumberReader([], "point"), NumberReader([], "comma")):
        try:
            return [reader.read(cell) for cell in cells]
        except ValueError:
            continue
    return []


def _rises(values: list[float]) -> bool:
    return len(values) > 1 and all(earlier < later for earlier, later in pairwise(values))


def _goes_on(above: list[Row], below: Row) -> bool:
    same_width = len(below.cells) == len(above[-1].cells) > 1
    return same_width and _rises(_numbers([row.cells[0] for row in (*above[-_ROWS_COMPARED:], below)]))


def _starts_again(above: list[Row], below: Row) -> bool:
    last = [row for row in above[-_ROWS_COMPARED:] if not is_summary(row)]
    values = _numbers([row.cells[0] for row in (*last, below)])
    return _rises(values[:-1]) and len(last[-1].cells) > 1 and values[-1] < values[-2]


def unfolded(table: Table) -> Table:
    """Books print a long table in blocks side by side. They are one table if its first column runs on."""
    width, keys = len(table.headings), [heading_key(heading) for heading in table.headings]
    for step in range(2, width - 1) if len(table.rows) > 1 else ():
        if any(key != keys[column % step] for column, key in enumerate(keys)):
            continue
        blocks = [_block(table, start, step) for start in range(0, width, step)]
        down = list(chain.from_iterable(blocks))
        across = sorted(down, key=lambda entry: entry[0].number)
        for entries in (down, across) if len(blocks[1]) else ():
            firsts = _numbers([row.cells[0] for row, _ in entries])
            if _rises(firsts) and (any(keys) or firsts == list(range(1, len(firsts) + 1))):
                return replace(
                    table,
                    headings=table.headings[:step],
                    rows=[row for row, _ in entries],
                    notes=[*table.notes, f"The {len(blocks)} blocks side by side were read as one table."],
                    block_starts=[start for _, start in entries],
                )
    return table


def _block(table: Table, start: int, width: int) -> list[tuple[Row, int]]:
    parts = (Row(row.number, row.cells[start : start + width]) for row in table.rows)
    return [(part, start) for part in parts if any(cell != "" for cell in part.cells)]
