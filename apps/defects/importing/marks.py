"""What a row says of its defect, and the short form in which that is kept until the next import."""

import hashlib
import unicodedata
from collections.abc import Callable, Iterable
from functools import lru_cache
from operator import attrgetter
from typing import Any

from apps.defects import history
from apps.defects.custom.kinds import is_custom
from apps.defects.fields import DEFECT_FIELDS, Kind
from apps.defects.importing.reading.fields import Report, ReportComment, name_key
from apps.defects.importing.reading.vocabulary import OPEN_STATUSES

LISTS = history.LISTS
COPIED = tuple(
    name for name, declared in DEFECT_FIELDS.items() if declared.kind not in (Kind.DEFECT, Kind.ROWS)
)
COURSE = ("status", "resolution", "closed_at", "duplicate_of")
COMMENTS = "comments"
_STATED = (*COPIED, *LISTS)
_stated = attrgetter(*_STATED)
_EMPTY = {name: declared.empty for name, declared in DEFECT_FIELDS.items() if name in _STATED}
del _EMPTY["resolution"]  # a closed defect always has one
_EMPTY |= {name: declared.default for name, declared in DEFECT_FIELDS.items() if declared.default is not None}

Marks = dict[str, Any]


def statements(report: Report, original: int | None) -> dict[str, Any]:
    """By field. A value that the tracker has left blank is stated as empty; a missing column states nothing."""
    said = {name: _EMPTY[name] for name in report.blank if name in _EMPTY}
    said |= {name: value for name, value in zip(_STATED, _stated(report), strict=True) if is_given(value)}
    said |= {field.field_name: text for field, text in report.custom.items()}
    if report.whole_title and said.get("description") == "":
        said["description"] = report.whole_title
    if report.status in OPEN_STATUSES:
        said |= {"resolution": "", "closed_at": None}
    elif not report.status:
        said.pop("closed_at", None)
    if original or said.get("resolution", "duplicate") != "duplicate":
        said["duplicate_of"] = original
    return said


def is_given(value: Any) -> bool:
    return bool(value) or value == 0


def digest(text: str) -> str:
    """Alike whatever a spreadsheet has done to the text's spaces and line ends."""
    words = " ".join(unicodedata.normalize("NFC", text).split())
    return hashlib.blake2b(words.encode(errors="replace"), digest_size=6).hexdigest()


_key = lru_cache(maxsize=10_000)(name_key)
_BY_KIND: dict[Kind, Callable[[Any], Any]] = {
    Kind.TEXT: digest,
    Kind.CHOICE: str,
    Kind.NUMBER: lambda number: round(number, 6),
    Kind.MOMENT: lambda moment: int(moment.timestamp()),
    Kind.ROW: _key,
    Kind.ROWS: lambda names: sorted(map(_key, names)),
    Kind.PERSON: _key,
    Kind.DEFECT: int,
    Kind.FLAG: int,
}
_BY_FIELD = {name: _BY_KIND[declared.kind] for name, declared in DEFECT_FIELDS.items()}


def mark(name: str, value: Any) -> Any:
    """Of a value as a file gives it: relations by name."""
    if not is_given(value):
        return ""
    return digest(value) if is_custom(name) else _BY_FIELD[name](value)


def marks_of(said: dict[str, Any]) -> Marks:
    return {name: mark(name, value) for name, value in said.items()}


def comment_marks(comments: Iterable[ReportComment]) -> list[str]:
    """By their text alone, since each kind of export gives authors and times in its own way."""
    return [digest(comment.text) for comment in comments]
