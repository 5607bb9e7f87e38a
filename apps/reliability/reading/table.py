"""A table of failure data, before anything is made of its columns."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np

from apps.core.errors import InputError
from apps.core.tables import Cell, CellError, DecimalMark, NumberReader, Row, Sheet, heading_key
from apps.reliability.engine.data import Array
from apps.reliability.reading.headings import find_unit

T = TypeVar("T")


@dataclass(frozen=True)
class Table:
    sheet: Sheet
    preamble: list[str]
    headings: list[str]  # one for each column; empty where the file gives none
    rows: list[Row]
    notes: list[str]
    block_starts: list[int] = field(default_factory=list)  # each row's first column, where blocks were joined

    def label(self, column: int, shift: int = 0) -> str:
        number, heading = column + shift + 1, self.headings[column]
        return f"{number} ({heading[:40]})" if heading else str(number)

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

    def numbers_or_none(self, column: int, mark: DecimalMark | None) -> Array | None:
        """For a look at a column that may hold anything."""
        try:
            return np.array(self.read(column, self.number_reader([column], mark).read), dtype=float)
        except InputError:
            return None

    def fault(self, index: int, column: int, cause: str, option: str | None = None) -> CellError:
        shift = self.block_starts[index] if self.block_starts else 0
        return CellError(self.rows[index].number, self.label(column, shift), cause, option=option)

    def find_column(self, wanted: str, option: str) -> int:
        keys = [heading_key(heading) for heading in self.headings]
        if (
            wanted.isdecimal()
            and len(wanted) < 6
            and 1 <= int(wanted) <= len(keys) + max(self.block_starts, default=0)
        ):
            return (int(wanted) - 1) % len(keys)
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
