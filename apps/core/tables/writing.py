"""CSV and xlsx that spreadsheets open rightly, and in which users' text stays text."""

import csv
import io
import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime

_FORMULA_START = re.compile(r"'*[=+\-@\t\r]")
XLSX_CELL_CHARACTERS = 32_767
_CUT = " [cut at the spreadsheet's limit; the CSV export has all of it]"


@dataclass(frozen=True)
class Export:
    """A sheet to write. None is an empty cell; times are written in the zone that they are given in."""

    name: str
    headers: Sequence[str]
    rows: Iterable[Sequence[object]]


def csv_bytes(sheet: Export) -> bytes:
    output = io.StringIO()
    writer = csv.writer(output)
    writer.writerow(map(_csv_value, sheet.headers))
    writer.writerows(map(_csv_value, row) for row in sheet.rows)
    return output.getvalue().encode("utf-8-sig")  # without the mark, Excel assumes a legacy code page


def unguarded(text: str) -> str:
    """Undo the apostrophe with which `csv_bytes` keeps text from being a formula."""
    return text[1:] if text.startswith("'") and _FORMULA_START.match(text) else text


def _csv_value(value: object) -> object:
    if isinstance(value, str):
        return f"'{value}" if _FORMULA_START.match(value) else value
    if isinstance(value, datetime):
        return value.isoformat(" ", "seconds")
    return None if isinstance(value, float) and not math.isfinite(value) else value


def xlsx_bytes(sheets: Iterable[Export]) -> bytes:
    import xlsxwriter

    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"constant_memory": True, "remove_timezone": True}) as workbook:
        bold = workbook.add_format({"bold": True})
        day = workbook.add_format({"num_format": "yyyy-mm-dd"})
        moment = workbook.add_format({"num_format": "yyyy-mm-dd hh:mm"})
        for sheet in sheets:
            worksheet = workbook.add_worksheet(re.sub(r"[\[\]:*?/\\']", " ", sheet.name)[:31])
            worksheet.freeze_panes(1, 0)
            for column, header in enumerate(sheet.headers):
                worksheet.set_column(column, column, min(50, max(17, len(header) + 2)))
                worksheet.write_string(0, column, header, bold)
            for number, row in enumerate(sheet.rows, 1):
                for column, value in enumerate(row):
                    if isinstance(value, date):
                        style = moment if isinstance(value, datetime) else day
                        worksheet.write_datetime(number, column, value, style)
                    elif isinstance(value, int | float):
                        if math.isfinite(value):
                            worksheet.write(number, column, value)
                    elif value not in (None, ""):
                        worksheet.write_string(number, column, _fitted(str(value)))
    return output.getvalue()


def _fitted(text: str) -> str:
    return text if len(text) <= XLSX_CELL_CHARACTERS else text[: XLSX_CELL_CHARACTERS - len(_CUT)] + _CUT


def was_cut_from(text: str, whole: str) -> bool:
    """Whether this is what an xlsx cell could hold of the whole text, whatever became of its line ends."""
    return text.endswith(_CUT) and "".join(whole.split()).startswith("".join(text.removesuffix(_CUT).split()))
