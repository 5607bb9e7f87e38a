"""An operational profile as a table: typed, pasted or uploaded, and written back in the same layout."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from django.core.files.uploadedfile import UploadedFile

from apps.core.errors import InputError
from apps.core.formatting import exact
from apps.core.tables import (
    CellError,
    DecimalMark,
    Limits,
    NumberReader,
    Row,
    cell_text,
    heading_key,
    read_sheet,
)
from apps.core.tables.limits import MEGABYTE
from apps.core.tables.sheet import quoted
from apps.core.tables.writing import Export, unguarded
from apps.planning.models import Operation, Profile
from apps.planning.models.fields import LARGEST
from apps.planning.models.profiles import MOST_OPERATIONS

LIMITS = Limits(file_bytes=2 * MEGABYTE, unpacked_bytes=20 * MEGABYTE, rows=MOST_OPERATIONS + 50, columns=100)
HEADINGS = {
    "name": "Operation",
    "rate": "Occurrence rate",
    "initiator": "Initiator",
    "mode": "Mode",
    "share": "Time in mode",
    "critical": "Critical",
}
# The first pattern that fits a heading names its column.
_PATTERNS = {
    "share": r"time in mode.*|mode (share|weight|hours|time).*|share of time",
    "mode": r"(operational |system )?modes?",
    "initiator": r"(operation )?initiators?|actor|user( type)?",
    "critical": r"(is )?critical( operation)?",
    "rate": r"(occurrence )?(rate|frequency|count)( .*)?|occurrences( .*)?|(operations |calls )?per (hour|day)",
    "probability": r"(occurrence )?probability( .*)?",
    "name": r"operations?( name)?|name|function|use case",
}
_YES = {"yes", "y", "true", "1", "x", "critical", "✓"}
_NO = {"", "no", "n", "false", "0", "-"}


@dataclass(frozen=True)
class Reading:
    operations: list[Operation]
    mode_shares: dict[str, float]


def read_upload(file: "UploadedFile[bytes]", decimal: DecimalMark | None, sheet_name: str | None) -> Reading:
    LIMITS.check_file(file.size or 0)
    sheet = read_sheet(file.read(), limits=LIMITS, sheet=sheet_name or None)
    header = sheet.find_header(lambda key: _column_named(key) is not None)
    columns: dict[str, int] = {}
    for index, cell in enumerate(sheet.rows[header].cells):
        if name := _column_named(heading_key(cell)):
            columns.setdefault(name, index)
    if "probability" in columns:
        columns.setdefault("rate", columns["probability"])
    if missing := [HEADINGS[name] for name in ("name", "rate") if name not in columns]:
        raise InputError(f"The table needs a column headed “{missing[0]}”.")
    return _Table(sheet.rows_below(header), columns, decimal, sheet.delimiter).read()


def read_grid(text: str, decimal: DecimalMark | None = None) -> Reading:
    """Rows in the order of HEADINGS. A pasted heading row is passed over."""
    lines = enumerate(text.splitlines(), 1)
    rows = [
        Row(number, [cell.strip() for cell in line.split("\t")]) for number, line in lines if line.strip()
    ]
    LIMITS.check_extent(len(rows), 1)
    if rows and [_column_named(heading_key(cell)) for cell in rows[0].cells[:2]] == ["name", "rate"]:
        rows = rows[1:]
    return _Table(rows, {name: index for index, name in enumerate(HEADINGS)}, decimal, "\t").read()


def as_export(profile: Profile) -> Export:
    rows = [
        [row.name, row.rate, row.initiator, row.mode, profile.mode_shares.get(row.mode), "yes" * row.critical]
        for row in profile.operations.all()
    ]
    return Export("Profile", list(HEADINGS.values()), rows)


def as_grid(profile: Profile) -> str:
    return "\n".join(
        "\t".join(exact(cell) if isinstance(cell, int | float) else str(cell or "") for cell in row)
        for row in as_export(profile).rows
    )


def _column_named(key: str) -> str | None:
    return next((name for name, pattern in _PATTERNS.items() if re.fullmatch(pattern, key)), None)


class _Table:
    def __init__(
        self, rows: Sequence[Row], columns: dict[str, int], decimal: DecimalMark | None, delimiter: str
    ) -> None:
        self.rows, self.columns = rows, columns
        numeric = [columns[name] for name in ("rate", "share") if name in columns]
        cells = (row.cell(column) for row in rows for column in numeric)
        self.numbers = NumberReader(
            (cell.rstrip("% ") if isinstance(cell, str) else cell for cell in cells), decimal, delimiter
        )

    def read(self) -> Reading:
        operations, shares = [], dict[str, float]()
        for row in self.rows:
            if self._is_total(row):
                continue
            names = {name: self._name(row, name) for name in ("name", "mode", "initiator")}
            operations.append(Operation(rate=self._number(row, "rate"), critical=self._flag(row), **names))
            if self._text(row, "share"):
                share = self._number(row, "share")
                if shares.setdefault(names["mode"], share) != share:
                    raise CellError(row.number, HEADINGS["share"], "an earlier row gives this mode another.")
        return Reading(operations, shares)

    def _is_total(self, row: Row) -> bool:
        words = [self._text(row, name).casefold() for name in ("name", "mode", "initiator")]
        return row is self.rows[-1] and "".join(words).rstrip(":") in ("total", "sum", "grand total")

    def _text(self, row: Row, name: str) -> str:
        text = cell_text(row.cell(self.columns[name])) if name in self.columns else ""
        return " ".join(unguarded(text).replace("\0", "").split())

    def _name(self, row: Row, name: str) -> str:
        text, longest = self._text(row, name), getattr(Operation, name).field.max_length
        if name == "name" and not text:
            raise CellError(row.number, HEADINGS[name], "the cell is empty.")
        if len(text) > longest:
            raise CellError(row.number, HEADINGS[name], f"a name may have {longest} characters.")
        return text

    def _number(self, row: Row, name: str) -> float:
        cell = row.cell(self.columns[name])
        try:
            is_percent = isinstance(cell, str) and cell.endswith("%")
            number = (
                self.numbers.read(str(cell).rstrip("% ")) / 100 if is_percent else self.numbers.read(cell)
            )
        except ValueError as error:
            raise CellError(row.number, HEADINGS[name], str(error)) from error
        if not 0 <= number <= LARGEST:
            raise CellError(row.number, HEADINGS[name], f"enter a number from 0 to {LARGEST:g}.")
        return number

    def _flag(self, row: Row) -> bool:
        text = self._text(row, "critical")
        if text.casefold() not in _YES | _NO:
            raise CellError(row.number, HEADINGS["critical"], f"{quoted(text)} is neither yes nor no.")
        return text.casefold() in _YES
