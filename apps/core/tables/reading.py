from pathlib import Path

from apps.core.errors import InputError
from apps.core.tables.delimited import read_delimited
from apps.core.tables.limits import Limits
from apps.core.tables.sheet import Sheet
from apps.core.tables.workbooks import is_workbook, read_workbook


def read_sheet(
    content: bytes,
    *,
    limits: Limits | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
) -> Sheet:
    """One table from a file, recognised by its content, since names are often wrong."""
    limits = limits or Limits()
    limits.check_file(len(content))
    if is_workbook(content):
        table = read_workbook(content, limits, sheet)
    else:
        table = read_delimited(content, limits, encoding, delimiter)
    if not table.rows:
        raise InputError("The file is empty.")
    return table


def read_file(path: Path, limits: Limits) -> bytes:
    """A file named on the command line, read no further than the limit."""
    try:
        limits.check_file(path.stat().st_size)
        with path.open("rb") as file:
            return file.read(limits.file_bytes + 1)
    except OSError as error:
        raise InputError(f"The file cannot be read: {error.strerror}.") from error
