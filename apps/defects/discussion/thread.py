"""A defect's description and all that has happened to it, ready for its page."""

import re
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any

from django.utils import timezone
from django.utils.formats import date_format
from django.utils.html import format_html
from django.utils.safestring import SafeString

from apps.accounts.models import User
from apps.defects.custom.kinds import is_custom
from apps.defects.discussion.queries import document, targets_of
from apps.defects.models import Change, Defect

_STORED_MOMENT = re.compile(r"(\d{4}-\d\d-\d\d \d\d:\d\d(:\d\d)?) UTC")
_TRASH_VERB = re.compile(r"^(Moved|Restored)")
_MOMENT_FIELDS = ("found_at", "closed_at", "occurrence")
_DELETED = {
    "comment": "deleted a comment {}",
    "attachment": "deleted the file {}",
    "occurrence": "deleted the failure of {}",
    "acceptance": "withdrew the acceptance: {}",
}
_ICONS = {"status": "circle-dot", "assignee": "user", "labels": "tag", "trash": "trash-2"}


@dataclass
class Event:
    """A comment, a file or a decision, which is its `row`; or what one person changed in one save."""

    kind: str
    at: datetime
    author: User | None
    row: Any = None
    html: str = ""
    changes: list[Change] = field(default_factory=list)

    @property
    def icon(self) -> str:
        return next((_ICONS[c.field] for c in self.changes if c.field in _ICONS), "pencil")

    @property
    def phrases(self) -> list[SafeString]:
        return [_phrase(change) for change in self.changes if not self._goes_without_saying(change)]

    def _goes_without_saying(self, change: Change) -> bool:
        """Resolving sets the closing date to now, and reopening clears it and the resolution."""
        if change.field not in ("closed_at", "resolution") or all(c.field != "status" for c in self.changes):
            return False
        return not change.new or _stored_moment(change.new) == self.at.replace(microsecond=0)


@dataclass(frozen=True)
class Thread:
    description: SafeString
    events: list[Event]


def thread_of(defect: Defect) -> Thread:
    saves: dict[object, Event] = {}
    for change in defect.changes.select_related("author"):
        event = Event("changes", change.created_at, change.author)
        saves.setdefault((change.created_at, change.author_id), event).changes.append(change)
    events = list(saves.values())
    for kind, rows in (
        ("comment", defect.comments.select_related("author").prefetch_related("revisions")),
        ("attachment", defect.attachments.select_related("author", "pasted_image")),
        ("decision", defect.decisions.select_related("author", "release")),
    ):
        events += [Event(kind, row.created_at, row.author, row) for row in rows]
    description = document(defect.description, defect.description_format)
    comments = [(e, document(e.row.text, e.row.text_format)) for e in events if e.kind == "comment"]
    targets = targets_of(defect.project, [description, *(text for _, text in comments)])
    for event, text in comments:
        event.html = text.html(targets)
    return Thread(description.html(targets), sorted(events, key=lambda event: event.at))


def _phrase(change: Change) -> SafeString:
    old, new = (
        _in_own_zone(text) if change.field in _MOMENT_FIELDS else text for text in (change.old, change.new)
    )
    name = change.label if is_custom(change.field) else change.label.lower()
    if change.field in _DELETED:
        return format_html(_DELETED[change.field], old)
    if change.field == "trash":
        return format_html("{}", _TRASH_VERB.sub(lambda verb: f"{verb[0].lower()} it", new).removesuffix("."))
    if change.field == "description":
        return format_html("edited the {}", name)
    if change.field == "regression":
        words = "marked it as a <strong>{}</strong>" if new == "Yes" else "took away its mark as a {}"
        return format_html(words, name)
    if change.field in _MOMENT_FIELDS:
        name = f"the date {name}"
    if old and new:
        return format_html("changed {} from {} to <strong>{}</strong>", name, old, new)
    if new:
        return format_html("set {} to <strong>{}</strong>", name, new)
    return format_html("cleared {}, which was {}", name, old)


def _stored_moment(text: str) -> datetime | None:
    found = _STORED_MOMENT.fullmatch(text)
    return datetime.fromisoformat(found[1]).replace(tzinfo=UTC) if found else None


def _in_own_zone(text: str) -> str:
    moment = _stored_moment(text)
    return date_format(timezone.localtime(moment), "DATETIME_FORMAT") if moment else text
