"""What a tracker's API gives."""

import json
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date, datetime
from enum import StrEnum
from typing import Any

Cursor = dict[str, Any]  # can be stored as JSON, and holds no secret
Record = dict[str, Any]  # values by the headings of the tracker's export

# Headings that records have beyond those of an export.
CATEGORY, LINK = "Status Category", "Link to issue"
TO_DO, IN_PROGRESS, DONE = "To Do", "In Progress", "Done"


@dataclass(frozen=True)
class Identity:
    account: str  # empty where the tracker does not say whose token it is
    project: str
    server_time: datetime  # where the next window of changes starts


@dataclass(frozen=True)
class RemoteIssue:
    id: str  # stays the same while the issue is in the project
    key: str  # as in the tracker's exports
    changed_at: datetime
    record: Record


class Fate(StrEnum):
    DELETED = "deleted"
    MOVED = "moved to another project"
    HIDDEN = "hidden from the token"
    DELETED_OR_HIDDEN = "deleted, or hidden from the token"


@dataclass(frozen=True)
class GoneIssue:
    id: str
    fate: Fate
    where: str = ""  # its new key or project, if known


@dataclass(frozen=True)
class IssuePage:
    cursor: Cursor | None  # resumes after this page; None on the last
    total: int | None  # on all the pages, where the tracker says
    issues: list[RemoteIssue] = field(default_factory=list)
    gone: list[GoneIssue] = field(default_factory=list)
    unreadable: dict[str, str] = field(default_factory=dict)  # causes, by id


@dataclass(frozen=True)
class IdPage:
    ids: dict[str, datetime | None]  # with the last change, where that costs nothing more
    cursor: Cursor | None  # the list is complete only with the page on which this is None


@dataclass(frozen=True)
class RemoteVersion:
    id: str
    name: str  # as issues' records give it
    due_on: date | None = None
    released: bool = False
    released_on: date | None = None
    is_release: bool = True  # False for a sprint or a bare tag, which only dates a release of its name


def as_file(issues: Iterable[RemoteIssue], headings: Iterable[str | None] = ()) -> bytes:
    """JSON for the importer, with a row for each issue in turn.

    Trackers leave out custom fields that are empty, so name in `headings` those that a mapping relies on.
    """
    records = [issue.record for issue in issues]
    if records:
        present = {heading.casefold() for record in records for heading in record}
        missing = (heading for heading in headings if heading and heading.casefold() not in present)
        records[0] = records[0] | dict.fromkeys(missing)
    # Under "fields", no custom field can be taken for a wrapper around the list.
    return json.dumps([{"fields": record} for record in records]).encode()
