"""The inputs that hold many values: JSON lists for programs, and tab-separated rows for people."""

import csv
import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from apps.calculators.declaring.inputs import Day, Input, Neighbours, Number, Refusal
from apps.core.formatting import counted
from apps.core.tables.delimited import trimmed
from apps.core.tables.sheet import quoted

LONGEST_PASTE = 2 * 2**20


@dataclass(frozen=True, kw_only=True)
class Grid(Input):
    fewest: int = 1
    most: int = 1000

    @property
    def headings(self) -> list[str]:
        """Empty where the grid can grow sideways."""
        return []

    def _rows(self, value: Any, noun: str = "row") -> list[Any]:
        if not isinstance(value, list | tuple):
            raise Refusal(f"enter {self.allowed()}.")
        if len(value) > self.most:
            raise Refusal(f"the limit is {counted(self.most, noun)}, and there are {len(value):,}.")
        if len(value) < self.fewest:
            raise Refusal(f"enter at least {counted(self.fewest, noun)}.")
        return list(value)

    def describe(self) -> dict[str, Any]:
        return super().describe() | {"fewest": self.fewest, "most": self.most}


@dataclass(frozen=True, kw_only=True)
class Numbers(Grid):
    """A list of numbers, each as `each` allows. It may be pasted as a column or as a row."""

    kind = "list"

    each: Number = field(default_factory=lambda: Number("", ""))
    most: int = 10_000

    @property
    def headings(self) -> list[str]:
        return [self.heading]

    def check(self, value: Any) -> list[float]:
        checked = []
        for number, entry in enumerate(self._rows(value, "value"), 1):
            with _at(f"value {number}"):
                checked.append(self.each.take(entry))
        return checked

    def read(self, text: str, neighbours: Neighbours | None = None) -> list[float | None] | None:
        rows = [cells for cells in _split(text) if cells]
        if len(rows) > 1 and any(len(cells) > 1 for cells in rows):
            raise Refusal("enter one column or one row of numbers.")
        cells = [cell for cells in rows for cell in cells]
        if len(cells) > 1 and _is_heading(cells[0]):
            cells = cells[1:]
        neighbours, values = Neighbours(cells), []
        for number, cell in enumerate(self._rows(cells, "value") if cells else [], 1):
            with _at(f"value {number}"):
                values.append(self.each.read(cell, neighbours))
        return values or None

    def write(self, value: Any) -> str:
        return "\n".join(map(self.each.write, value or []))

    def allowed(self) -> str:
        return f"a list of up to {self.most:,} values, each {self.each.allowed()}"

    def describe(self) -> dict[str, Any]:
        return super().describe() | {"each": self.each.describe()}


@dataclass(frozen=True, kw_only=True)
class Table(Grid):
    """A list of rows, each a dict by column name. `unique` names a column in which no value may repeat."""

    kind = "table"

    columns: Sequence[Input]
    unique: str = ""

    @property
    def headings(self) -> list[str]:
        return [column.heading for column in self.columns]

    def check(self, value: Any) -> list[dict[str, Any]]:
        rows = [self._row(number, row) for number, row in enumerate(self._rows(value), 1)]
        seen: dict[Any, int] = {}
        for number, row in enumerate(rows if self.unique else [], 1):
            if (key := row[self.unique]) is not None and seen.setdefault(key, number) != number:
                raise Refusal(f"rows {seen[key]} and {number} are both for {quoted(str(key))}.")
        return rows

    def _row(self, number: int, row: Any) -> dict[str, Any]:
        names = [column.name for column in self.columns]
        if not isinstance(row, dict) or not row.keys() <= set(names):
            raise Refusal(f"row {number} must be an object with no keys but {', '.join(names)}.")
        checked = {}
        for column in self.columns:
            with _at(f"row {number}, {column.label}"):
                checked[column.name] = column.take(row.get(column.name))
        return checked

    def read(self, text: str, neighbours: Neighbours | None = None) -> list[dict[str, Any]] | None:
        lines, columns = [cells for cells in _split(text) if cells], list(self.columns)
        if lines and (named := self._named_columns(lines[0])):
            lines, columns = lines[1:], named
        elif len(lines) > 1 and self._is_other_heading(lines[0]):
            lines = lines[1:]
        if not lines:
            return None
        neighbours = Neighbours(
            c
            for cells in lines
            for c, kind in zip(cells, columns, strict=False)
            if isinstance(kind, Number | Day)
        )
        rows = []
        for number, cells in enumerate(self._rows(lines), 1):
            if len(cells) > len(columns):
                raise Refusal(
                    f"row {number} has {len(cells)} cells, but the table has {len(columns)} columns."
                )
            row = {}
            for column, cell in zip(columns, cells, strict=False):
                with _at(f"row {number}, {column.label}"):
                    row[column.name] = column.read(cell, neighbours)
            rows.append(row)
        return rows

    def _named_columns(self, cells: list[str]) -> list[Input]:
        """A pasted heading row may name the columns in any order."""
        known = {text.casefold(): c for c in self.columns for text in (c.name, c.label, c.heading)}
        named = [known[cell.casefold()] for cell in cells if cell.casefold() in known]
        return named if len({column.name for column in named}) == len(cells) else []

    def _is_other_heading(self, cells: list[str]) -> bool:
        numeric = [
            c for c, column in zip(cells, self.columns, strict=False) if isinstance(column, Number | Day)
        ]
        return bool(numeric) and all(map(_is_heading, numeric))

    def write(self, value: Any) -> str:
        return _joined(
            [[column.write(row.get(column.name)) for column in self.columns] for row in value or []]
        )

    def allowed(self) -> str:
        return f"a table of up to {self.most:,} rows"

    def describe(self) -> dict[str, Any]:
        return super().describe() | {"columns": [column.describe() for column in self.columns]}


@dataclass(frozen=True, kw_only=True)
class Matrix(Grid):
    """A square matrix, as a list of rows. An empty cell takes the default of `each`, if it has one."""

    kind = "matrix"

    each: Number = field(default_factory=lambda: Number("", ""))
    most: int = 100

    def check(self, value: Any) -> list[list[float]]:
        rows, checked = self._rows(value), []
        for down, row in enumerate(rows, 1):
            if not isinstance(row, list | tuple) or len(row) != len(rows):
                raise Refusal(f"the matrix must be square: row {down} needs {counted(len(rows), 'value')}.")
            cells = []
            for across, cell in enumerate(row, 1):
                with _at(f"row {down}, column {across}"):
                    cells.append(self.each.take(cell))
            checked.append(cells)
        return checked

    def read(self, text: str, neighbours: Neighbours | None = None) -> list[list[float | None]] | None:
        if not (lines := _without_labels(_split(text))):
            return None
        size = len(self._rows([None] * max(len(lines), *map(len, lines))))
        neighbours = Neighbours(cell for cells in lines for cell in cells)
        matrix: list[list[float | None]] = [[None] * size for _ in range(size)]
        for down, cells in enumerate(lines):
            for across, cell in enumerate(cells):
                with _at(f"row {down + 1}, column {across + 1}"):
                    matrix[down][across] = self.each.read(cell, neighbours)
        return matrix

    def write(self, value: Any) -> str:
        return _joined([list(map(self.each.write, row)) for row in value or []])

    def allowed(self) -> str:
        return f"a square matrix of up to {self.most:,} rows, each cell {self.each.allowed()}"

    def describe(self) -> dict[str, Any]:
        return super().describe() | {"each": self.each.describe()}


@contextmanager
def _at(place: str) -> Iterator[None]:
    try:
        yield
    except Refusal as refusal:
        raise Refusal(f"{place}: {refusal}") from None


def _split(text: str) -> list[list[str]]:
    """Rows as a spreadsheet copies them, without the empty cells and rows at their ends."""
    if len(text) > LONGEST_PASTE:
        raise Refusal(f"the limit is {LONGEST_PASTE:,} characters.")
    try:
        records = list(csv.reader(io.StringIO(text, newline=""), delimiter="\t", strict=True))
    except csv.Error:  # a stray quotation mark is text
        records = [line.split("\t") for line in text.splitlines()]
    rows = [list(map(trimmed, record)) for record in records]
    for cells in rows:
        while cells and not cells[-1]:
            cells.pop()
    while rows and not rows[-1]:
        rows.pop()
    return rows


def _joined(rows: list[list[str]]) -> str:
    output = io.StringIO()
    csv.writer(output, delimiter="\t", lineterminator="\n").writerows(rows)
    return output.getvalue().rstrip("\n")


def _is_heading(cell: str) -> bool:
    """Words. A cell that starts like a number is a mistyped number, and must not be dropped."""
    return cell[:1].isalpha() and sum(map(str.isalpha, cell)) > max(2, sum(map(str.isdigit, cell)))


def _without_labels(lines: list[list[str]]) -> list[list[str]]:
    """A matrix is often copied with the names above it, beside it, or both."""

    def names(cells: list[str]) -> bool:
        return len(cells) > 1 and all(cell[:1].isalpha() for cell in cells)

    if len(lines) > 1 and names([cell for cell in lines[0] if cell]):
        lines = lines[1:]
    return [cells[1:] for cells in lines] if names([cells[0] if cells else "" for cells in lines]) else lines
