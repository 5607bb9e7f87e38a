"""Reads and writes users' tables. Every import goes through `read_sheet`; nothing here needs Django."""

from apps.core.tables.dates import DateOrder, DateReader
from apps.core.tables.limits import Limits
from apps.core.tables.numbers import DecimalMark, NumberReader
from apps.core.tables.reading import read_sheet
from apps.core.tables.sheet import Cell, CellError, Row, Sheet, cell_text, heading_key, plain_key

__all__ = [
    "Cell",
    "CellError",
    "DateOrder",
    "DateReader",
    "DecimalMark",
    "Limits",
    "NumberReader",
    "Row",
    "Sheet",
    "cell_text",
    "heading_key",
    "plain_key",
    "read_sheet",
]
