"""What a column can give, and what comes of a row."""

import unicodedata
from dataclasses import dataclass
from datetime import datetime

from apps.core.errors import InputError
from apps.core.formatting import counted
from apps.core.tables import Cell, plain_key

FIELDS = {
    "title": "Title",
    "external_key": "External key",
    "issue_type": "Issue type",
    "status": "Status",
    "resolution": "Resolution",
    "found_at": "Date found",
    "closed_at": "Date closed",
    "severity": "Severity",
    "component": "Component",
    "release": "Release",
    "description": "Description",
    "labels": "Labels",
    "type": "Defect type",
    "cause": "Cause",
    "phase_injected": "Phase injected",
    "phase_found": "Phase found",
    "how_found": "How found",
    "assignee": "Assignee",
    "reporter": "Reporter",
    "fix_hours": "Fix effort",
    "duplicate_of": "Duplicate of",
    "external_url": "External link",
    # These only help to read the others, and are not stored.
    "status_category": "Status category",
    "updated_at": "Date of last change",
    "pull_request": "Mark of a pull request",
    "number": "Number in SRel",
}
MOST_FAULTS_LISTED = 200


def word_key(text: Cell) -> str:
    """Alike for "Created At", "created_at" and "createdAt"."""
    return plain_key(text).replace(" ", "")


def name_key(text: str) -> str:
    """Alike whatever the letter case and spacing. Punctuation counts: "C" is not "C++"."""
    return unicodedata.normalize("NFC", " ".join(text.split())).casefold()


def word_keys(words: str) -> list[str]:
    return [word_key(word) for word in words.split(",")]


@dataclass(slots=True)
class Report:
    """A defect as the file gives it. What the file does not say is empty, and changes nothing."""

    row: int
    title: str = ""
    description: str = ""
    status: str = ""
    resolution: str = ""
    severity: str = ""
    type: str = ""
    cause: str = ""
    component: str = ""
    release: str = ""
    phase_injected: str = ""
    phase_found: str = ""
    how_found: str = ""
    assignee: str = ""
    reporter: str = ""
    fix_hours: float | None = None
    found_at: datetime | None = None
    closed_at: datetime | None = None
    last_change: Cell = ""  # unread, since it only chooses between repeated rows
    external_key: str = ""
    external_url: str = ""
    duplicate_of: str = ""  # the original's key or, in SRel's own export, its number
    number: int | None = None
    whole_title: str = ""  # where `title` had to be cut
    fingerprint: str = ""  # stands in for a missing key

    @property
    def shown_title(self) -> str:
        """The title or, for a file without titles, what can serve as one."""
        return self.title or self.description.partition("\n")[0][:200] or self.external_key


@dataclass(frozen=True)
class Fault:
    row: int
    column: str
    cause: str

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
