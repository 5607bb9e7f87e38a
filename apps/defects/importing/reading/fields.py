"""What a column can give, and what comes of a row."""

import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import TYPE_CHECKING, Any, NamedTuple, Self

from apps.core.errors import InputError
from apps.core.formatting import counted
from apps.core.tables import Cell, plain_key
from apps.defects.custom.kinds import Definition
from apps.defects.fields import DEFECT_FIELDS, LONGEST_TEXT

_USUAL = ("title", "external_key", "issue_type", "status", "resolution", "found_at", "closed_at", "severity")
_LABELS = {each.name: each.label or each.heading for each in DEFECT_FIELDS.values()} | {
    "comments": "Comments",
    "details": "More for the description",
    # These only help to read the others, and are not stored.
    "issue_type": "Issue type",
    "status_category": "Status category",
    "updated_at": "Date of last change",
    "pull_request": "Mark of a pull request",
    "number": "Number in SRel",
}
FIELDS = {name: _LABELS[name] for name in (*_USUAL, *_LABELS)}
MOST_FAULTS_LISTED = 200
ROWS_IN_A_SHEET = 10_000_000
MAX_NAME_LENGTH = DEFECT_FIELDS["reporter_name"].longest
_CUT = "\n[cut at SRel's limit]"


def fitted(text: str) -> str:
    return text if len(text) <= LONGEST_TEXT else text[: LONGEST_TEXT - len(_CUT)] + _CUT


def word_key(text: Cell) -> str:
    """Alike for "Created At", "created_at" and "createdAt"."""
    return plain_key(text).replace(" ", "")


def name_key(text: str) -> str:
    """Alike whatever the letter case and spacing. Punctuation counts: "C" is not "C++"."""
    return unicodedata.normalize("NFC", " ".join(text.split())).casefold()


def word_keys(words: str) -> list[str]:
    return [word_key(word) for word in words.split(",")]


class ReportComment(NamedTuple):
    text: str
    author: str = ""  # a member's username
    author_name: str = ""  # of anybody else
    created_at: datetime | None = None


@dataclass
class Report:
    """A defect as the file gives it, with an attribute for each of DEFECT_FIELDS: relations by name, and
    `duplicate_of` by key or, in SRel's own export, by number. What the file does not say is empty, and
    changes nothing."""

    row: int  # unique in the file: each further sheet counts on from a multiple of ROWS_IN_A_SHEET
    title: str = ""
    description: str = ""
    external_key: str = ""
    comments: tuple[ReportComment, ...] = ()
    custom: Mapping[Definition, str] = field(default_factory=dict)  # as stored; "" clears a value
    # The fields for which the file has a place and this row has no value. A value that could not be used is
    # not among them: the tracker has not cleared it.
    blank: frozenset[str] = frozenset()
    last_change: Cell = ""  # unread, since it only chooses between repeated rows
    number: int | None = None
    whole_title: str = ""  # where `title` had to be cut
    sheet: str = ""  # where several are read
    details: str = ""  # steps and results, which join the description once the report has its identity
    fingerprint: str = ""  # stands in for a missing key

    if TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any: ...

        def __setattr__(self, name: str, value: Any) -> None: ...

    @property
    def place(self) -> str:
        return f"row {self.row % ROWS_IN_A_SHEET}" + (f" of “{self.sheet}”" if self.sheet else "")

    @property
    def shown_title(self) -> str:
        """The title or, for a file without titles, what can serve as one."""
        return self.title or self.description.partition("\n")[0][:200] or self.external_key


for _field in DEFECT_FIELDS.values():
    setattr(Report, _field.name, _field.empty)


@dataclass(frozen=True)
class Fault:
    row: int
    column: str
    cause: str

    @classmethod
    def on(cls, sheet: str, row: int, column: str, cause: str) -> Self:
        return cls(row % ROWS_IN_A_SHEET, column, f"on the sheet “{sheet}”, {cause}" if sheet else cause)

    def __str__(self) -> str:
        return f"Row {self.row}{', column ' if self.column else ''}{self.column}: {self.cause}"


class FaultyRowsError(InputError):
    def __init__(self, faults: list[Fault]) -> None:
        self.faults = faults[:MOST_FAULTS_LISTED]
        self.count = len(faults)
        self.summary = f"Nothing was imported: {counted(self.count, 'row is', 'rows are')} at fault."
        rest = [f"The first {MOST_FAULTS_LISTED} are listed."] if self.count > MOST_FAULTS_LISTED else []
        super().__init__("\n".join([self.summary, *map(str, self.faults), *rest]), field="file")

    def for_command(self) -> str:
        return self.message
