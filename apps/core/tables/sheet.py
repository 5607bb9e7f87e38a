"""A table as it stands in a user's file, before anything is made of its columns."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime, time
from typing import NamedTuple

from apps.core.errors import InputError
from apps.core.formatting import exact

Cell = str | float | datetime  # text files give trimmed text alone; an empty cell is ""
_ROWS_SEARCHED_FOR_HEADER = 50


class Row(NamedTuple):
    number: int  # as the user's editor or spreadsheet counts
    cells: list[Cell]

    def cell(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""


class Merge(NamedTuple):
    """A merged cell, whose value stands in its first row and column alone."""

    first_row: int  # as `Row.number` counts
    last_row: int
    first_column: int
    last_column: int


@dataclass(frozen=True)
class Sheet:
    rows: list[Row]  # never empty; without blank rows, or empty cells at a row's end
    name: str = ""
    sheet_names: list[str] = field(default_factory=list)
    encoding: str = ""
    delimiter: str = ""
    merges: list[Merge] = field(default_factory=list)

    def find_header(self, is_known: Callable[[str], bool]) -> int:
        """The index of the header below any title rows: the first with the most known `heading_key`s,
        or, where none is known, the first of about the table's full width."""
        top = self.rows[:_ROWS_SEARCHED_FOR_HEADER]
        known = [sum(is_known(key) for key in {heading_key(cell) for cell in row.cells}) for row in top]
        if max(known):
            return known.index(max(known))
        filled = [sum(cell != "" for cell in row.cells) for row in top]
        return next(index for index, count in enumerate(filled) if count > 0.6 * max(filled))

    def rows_below(self, header: int) -> list[Row]:
        """The rows under a header, less its repeats where files were joined."""
        return [row for row in self.rows[header + 1 :] if row.cells != self.rows[header].cells]


class CellError(InputError):
    def __init__(self, row: int, column: str, cause: str, *, option: str | None = None) -> None:
        super().__init__(f"Row {row}, column {column}: {cause}", option=option)
        self.row, self.column, self.cause = row, column, cause


def cell_text(cell: Cell) -> str:
    if isinstance(cell, datetime):
        return cell.date().isoformat() if cell.time() == time() else cell.isoformat(" ")
    return exact(cell) if isinstance(cell, float) else cell


def quoted(cell: Cell) -> str:
    """A cell as an error message shows it."""
    text = " ".join(cell_text(cell).split())
    return f'"{text[:40]}…"' if len(text) > 40 else f'"{text}"'


def heading_key(cell: Cell) -> str:
    """A heading without its letter case, punctuation or spacing: "Failure_Time " is "failure time"."""
    text = unicodedata.normalize("NFKC", cell_text(cell)[:200]).casefold()
    return " ".join(re.findall(r"[^\W_]+|#", text))


def plain_key(cell: Cell) -> str:
    """A `heading_key` without accents either, for words in many languages: "Créé" is "cree"."""
    key = heading_key(cell)
    if key.isascii():
        return key
    bare = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", key))
    return unicodedata.normalize("NFC", bare)
