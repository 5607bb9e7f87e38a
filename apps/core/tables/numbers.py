"""Numbers, however their decimals and thousands are marked."""

import math
import re
from collections.abc import Iterable
from typing import Literal

from apps.core.errors import InputError
from apps.core.tables.sheet import Cell, quoted

DecimalMark = Literal["point", "comma"]

_SPACES = " \N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{THIN SPACE}'’"


def _spelling(decimal: str, group: str) -> re.Pattern[str]:
    whole = (
        rf"(?:[1-9]\d{{0,2}}(?:[{group}{_SPACES}]\d{{3}})+|[1-9]\d?(?:[{group}]\d\d)+[{group}]\d{{3}}|\d+)"
    )
    return re.compile(rf"[-+]?(?:{whole}(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eEdD][-+]?\d+)?", re.ASCII)


_SPELLINGS: dict[DecimalMark, re.Pattern[str]] = {"point": _spelling(".", ","), "comma": _spelling(",", ".")}
_FULL_WIDTH = str.maketrans("０１２３４５６７８９．，－＋", "0123456789.,-+")
_EXPONENTS = {"d": "e", "D": "e"}  # Fortran's
_TO_PYTHON: dict[DecimalMark, dict[int, str | None]] = {
    "point": str.maketrans(dict.fromkeys("," + _SPACES) | _EXPONENTS),
    "comma": str.maketrans(dict.fromkeys("." + _SPACES) | _EXPONENTS | {",": "."}),
}


def _bare(text: str) -> str:
    if not text.isascii():
        text = text.translate(_FULL_WIDTH)
    return text.replace("\N{MINUS SIGN}", "-").lstrip("'")  # Excel marks a number kept as text with '


def is_number(cell: Cell) -> bool:
    if not isinstance(cell, str):
        return isinstance(cell, float)
    return any(spelling.fullmatch(_bare(cell)) for spelling in _SPELLINGS.values())


class NumberReader:
    """Reads a table's numbers by one convention, found from all of them: "1,5" settles what "1,234" is."""

    def __init__(self, cells: Iterable[Cell], mark: DecimalMark | None = None, delimiter: str = "") -> None:
        texts = (_bare(cell) for cell in cells if isinstance(cell, str))
        self.mark: DecimalMark = mark or _find_mark(list(dict.fromkeys(texts)), delimiter)

    def read(self, cell: Cell) -> float:
        """Raises ValueError with the cause, for the caller to place by row and column."""
        if isinstance(cell, str) and _SPELLINGS[self.mark].fullmatch(text := _bare(cell)):
            cell = float(text.translate(_TO_PYTHON[self.mark]))
        if isinstance(cell, float):
            if not math.isfinite(cell):
                raise ValueError("the number is too large.")
            return cell
        if cell == "":
            raise ValueError("the cell is empty.")
        hint = f" with a decimal {self.mark}, as the others are" if is_number(cell) else ""
        raise ValueError(f"{quoted(cell)} is not a number{hint}.")


def _find_mark(texts: list[str], delimiter: str) -> DecimalMark:
    votes: dict[DecimalMark, int] = {"point": 0, "comma": 0}
    doubtful = []
    for text in texts:
        if "," in text or "." in text:
            fitting = [mark for mark, spelling in _SPELLINGS.items() if spelling.fullmatch(text)]
            if len(fitting) == 1:
                votes[fitting[0]] += 1
            elif fitting:
                doubtful.append(text)
    if any(votes.values()) or not doubtful:
        return "comma" if votes["comma"] > votes["point"] else "point"
    return _settle(doubtful[0], [text for text in texts if text.isdecimal()], delimiter)


def _settle(example: str, whole_numbers: list[str], delimiter: str) -> DecimalMark:
    """Every marked number looks like 1,234 or 1.234."""
    seen: DecimalMark = "comma" if "," in example else "point"
    if any(len(number) > 3 for number in whole_numbers):
        return seen  # thousands go unmarked here, so the mark is a decimal one
    if seen == "point" and delimiter != ";":
        return "point"
    # The delimiter tells the writer's locale, and bare small numbers show that decimals are not fixed.
    if whole_numbers and (seen, delimiter) in (("comma", ","), ("point", ";")):
        return "point" if seen == "comma" else "comma"
    raise InputError(
        f'In "{example}" the {seen} could mark decimals or thousands. Say whether the decimal mark is '
        "a point or a comma.",
        option="decimal",
    )
