"""xlsx, xls and ods, through calamine."""

import io
import re
import zipfile
import zlib
from collections.abc import Callable
from datetime import date, datetime, time, timedelta
from typing import Any
from xml.parsers import expat

from apps.core.errors import InputError
from apps.core.tables.delimited import trimmed
from apps.core.tables.limits import Limits
from apps.core.tables.sheet import Cell, Merge, Row, Sheet, heading_key

_ZIP = b"PK\x03\x04"
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_FILLED_XLSX_CELL = re.compile(rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Za-z]{1,7})(\d{1,12})["'][^>]*(?<!/)>""")


class SheetChoiceError(InputError):
    def __init__(self, message: str, names: list[str]) -> None:
        super().__init__(f"{message} Choose one of: {', '.join(names)}.", option="sheet")
        self.names = names


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLD_OFFICE))


def read_workbook(content: bytes, limits: Limits, wanted: str | None) -> Sheet:
    return read_sheets(content, limits, lambda filled, shown: [choose_sheet(filled, shown, wanted)])[0]


def read_sheets(
    content: bytes, limits: Limits, choose: Callable[[list[str], list[str]], list[str]]
) -> list[Sheet]:
    """`choose` is given the names of the sheets that hold anything, and of those of them that are shown."""
    from python_calamine import CalamineError, CalamineWorkbook, PasswordError, SheetVisibleEnum

    try:
        ods_merges = _check_archive(content, limits) if content.startswith(_ZIP) else {}
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = {name: workbook.get_sheet_by_name(name) for name in workbook.sheet_names}
        filled = [name for name, sheet in sheets.items() if sheet.end]
        if not filled:
            raise InputError("The workbook is empty.")
        visible = {
            entry.name for entry in workbook.sheets_metadata if entry.visible == SheetVisibleEnum.Visible
        }
        shown = [name for name in filled if name in visible] or filled
        read = []
        height = area = 0
        for name in choose(filled, shown):
            last_row, last_column = sheets[name].end or (0, 0)
            limits.check_extent(last_row + 1, last_column + 1)
            height, area = height + last_row + 1, area + (last_row + 1) * (last_column + 1)
            limits.check_extent(height, area // height)
            values = sheets[name].to_python(skip_empty_area=False)
            rows = [Row(number, cells) for number, raw in enumerate(values, 1) if (cells := _cells(raw))]
            merges = ods_merges.get(name) or [
                Merge(top + 1, bottom + 1, left, right)
                for (top, left), (bottom, right) in sheets[name].merged_cell_ranges or ()
            ]
            read.append(Sheet(rows, name, filled, merges=merges))
    except PasswordError as error:
        raise InputError("The workbook has a password. Save a copy without one.") from error
    except BaseException as error:
        damage = (CalamineError, zipfile.BadZipFile, zlib.error, expat.ExpatError, EOFError, OSError)
        # A Rust panic, on a damaged file, derives from BaseException and has no importable class.
        if isinstance(error, (*damage, RuntimeError, ValueError)) or type(error).__name__ == "PanicException":
            raise InputError("The file is damaged, or is not an xlsx, xls or ods workbook.") from error
        raise
    return read


def choose_sheet(filled: list[str], candidates: list[str], wanted: str | None) -> str:
    if wanted:
        matches = [name for name in filled if name == wanted or heading_key(name) == heading_key(wanted)]
        if not matches:
            raise SheetChoiceError(f"No sheet named {wanted!r} holds data.", filled)
        return wanted if wanted in matches else matches[0]
    if len(candidates) > 1:
        raise SheetChoiceError("The workbook has several sheets.", candidates)
    return candidates[0]


def _cells(raw: list[Any]) -> list[Cell]:
    cells = [_cell(value) for value in raw]
    while cells and cells[-1] == "":
        cells.pop()
    return cells


def _cell(value: object) -> Cell:
    if isinstance(value, bool | time | timedelta):
        return str(value)
    if isinstance(value, int | float):
        return float(value)
    if isinstance(value, date):
        return value if isinstance(value, datetime) else datetime.combine(value, time())
    return trimmed(str(value)).replace("\0", "")


def _check_archive(content: bytes, limits: Limits) -> dict[str, list[Merge]]:
    """calamine allocates a sheet's whole rectangle, so one far-off cell must be caught before it looks.

    Gives an ods file's merged cells by sheet, which calamine does not."""
    ods = _OdsExtent(limits)
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        limits.check_unpacked(sum(member.file_size for member in archive.infolist()))
        for name in archive.namelist():
            if name == "content.xml":
                ods.check(archive.read(name))
            elif name.lower().endswith(".xml") and "sheet" in name.lower():
                _check_xlsx_extent(archive.read(name), limits)
    return ods.merges


def _check_xlsx_extent(xml: bytes, limits: Limits) -> None:
    rows, letters = 0, set()
    for match in _FILLED_XLSX_CELL.finditer(xml):
        letters.add(match[1])
        rows = max(rows, int(match[2]))
        if rows > limits.rows:
            break
    columns = (
        sum((letter - 64) * 26**place for place, letter in enumerate(name.upper()[::-1])) for name in letters
    )
    limits.check_extent(rows, max(columns, default=0))


class _OdsExtent:
    """Follows the repeat counts of an ods file to the furthest cell that holds a value."""

    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self.row = self.column = self.widest = 0
        self.merges: dict[str, list[Merge]] = {}
        self._merges: list[Merge] = []  # of the sheet in hand

    def check(self, xml: bytes) -> None:
        parser = expat.ParserCreate()
        parser.StartElementHandler = self._element
        parser.Parse(xml, True)

    def _element(self, name: str, attributes: dict[str, str]) -> None:
        if name == "table:table":
            self.row = self.widest = 0
            self._merges = self.merges.setdefault(attributes.get("table:name", ""), [])
        elif name == "table:table-row":
            self.row += int(attributes.get("table:number-rows-repeated", 1))
            self.column = 0
        elif name in ("table:table-cell", "table:covered-table-cell"):
            down, across = (
                int(attributes.get(f"table:number-{way}-spanned", 1)) - 1 for way in ("rows", "columns")
            )
            if down or across:
                self._merges.append(Merge(self.row, self.row + down, self.column, self.column + across))
            self.column += int(attributes.get("table:number-columns-repeated", 1))
            if "office:value-type" in attributes:
                self.widest = max(self.widest, self.column)
                self.limits.check_extent(self.row, self.widest)
