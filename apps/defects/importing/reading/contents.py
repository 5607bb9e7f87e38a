"""What a column's cells show it to be."""

import re
from collections.abc import Callable, Sequence

from apps.core.tables import Cell, DateReader, cell_text
from apps.core.tables.dates import is_date
from apps.defects.importing.reading import vocabulary
from apps.defects.importing.reading.fields import word_key, word_keys

_CODE = re.compile(r"#?[^\W\d_]{1,12}(?:[-_ #.]{1,3}[^\W\d_]{1,12}){0,3}[-_ #.]{0,3}\d{1,9}")
_BUGS = set(word_keys("bug, defect, баг, ошибка, дефект, バグ, Fehler"))
_OTHER_WORK = set(word_keys("enhancement, feature, task, story, improvement, задача, улучшение"))
_VERDICTS = set(
    word_keys("pass, passed, fail, failed, ok, not run, not executed, not tested, skipped, пройден, провален")
)
_ANY_DATE = DateReader((), "dmy")


def mostly(cells: Sequence[Cell], test: Callable[[Cell], object], share: float = 0.6) -> bool:
    return bool(cells) and sum(bool(test(cell)) for cell in cells) >= share * len(cells)


def has_digit(cell: Cell) -> bool:
    return not isinstance(cell, str) or any(map(str.isdecimal, cell))


def is_number(cell: Cell) -> bool:
    return isinstance(cell, float) or bool(re.fullmatch(r"[-\d.,% ]+", cell_text(cell)))


def is_written_date(cell: Cell) -> bool:
    """Not a bare number, though that may count days or seconds."""
    return has_digit(cell) and not cell_text(cell).isdecimal() and is_date(cell)


def may_be_date(cell: Cell) -> bool:
    try:
        _ANY_DATE.read(cell)
    except ValueError:
        return is_date(cell)
    return True


def is_code(cell: Cell) -> bool:
    """Such as BUG-012."""
    return (
        isinstance(cell, str)
        and len(cell) <= 30
        and cell.count(" ") < 2
        and bool(_CODE.fullmatch(cell))
        and not (cell.islower() and cell.isalnum())
    )


def may_be_key(cell: Cell) -> bool:
    text = cell_text(cell)
    return has_digit(cell) and len(text) <= 60 and text.count(" ") < 3


def is_sentence(cell: Cell) -> bool:
    return isinstance(cell, str) and (cell.count(" ") >= 2 or (len(cell) > 7 and cell[-1] > "\u2e80"))


def is_status(cell: Cell) -> bool:
    return bool(vocabulary.status(cell_text(cell)))


def is_severity(cell: Cell) -> bool:
    """One severity, and not a sentence or a list of them."""
    text = cell_text(cell)
    return len(text) < 25 and not re.search("[/,]| or ", text) and bool(vocabulary.severity(text))


def is_issue_type(cell: Cell) -> bool:
    return word_key(cell) in vocabulary.ISSUE_TYPE_WORDS


def is_yes_or_no(cell: Cell) -> bool:
    return word_key(cell) in ("", "yes", "no", "y", "n", "true", "false", "да", "нет") or is_status(cell)


def is_verdict(cell: Cell) -> bool:
    return word_key(cell) in _VERDICTS


def are_distinct(cells: Sequence[Cell], share: float = 1) -> bool:
    return len(set(cells)) >= share * len(cells)


def names_kinds_of_work(cells: Sequence[Cell]) -> bool:
    """Whether it tells bugs from features, where another column headed Type tells logic from timing."""
    return not (_BUGS | _OTHER_WORK).isdisjoint(map(word_key, set(cells)))


def are_issue_types(cells: Sequence[Cell]) -> bool:
    return not _BUGS.isdisjoint(map(word_key, set(cells))) and mostly(cells, is_issue_type, 0.8)
