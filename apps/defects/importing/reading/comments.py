"""A row's comments: a list in JSON, Jira's "date;author;text", or plain text."""

import json
import re
from collections.abc import Iterator
from datetime import datetime
from typing import Any

from apps.core.tables import cell_text
from apps.core.tables.records import flattened
from apps.core.tables.writing import unguarded
from apps.defects.fields import LONGEST_TEXT
from apps.defects.importing.reading.cells import CellReader, Cells
from apps.defects.importing.reading.fields import MAX_NAME_LENGTH, ReportComment, fitted
from apps.defects.importing.reading.meanings import Meanings
from apps.defects.importing.reading.vocabulary import NOTHING

_JSON = re.compile(r'\[\s*[\]{]|\{\s*"')
_JIRA = re.compile(r"([^;\n]{8,40});([^;\n]{0,200});(.*)", re.DOTALL)


class CommentReader:
    def __init__(self, cells: CellReader, meanings: Meanings) -> None:
        self.cells, self.meanings = cells, meanings
        self.cut = 0  # comments that were too long

    def read(self, cells: Cells) -> tuple[ReportComment, ...]:
        if "comments" not in cells.filled:
            return ()
        texts = [cell_text(cell) for cell in cells.every("comments")]
        if self.cells.guarded:
            texts = list(map(unguarded, texts))
        if self.meanings.tracker.slug == "srel" and _JSON.match(texts[0]):
            if (entries := _entries("".join(texts))) is None:
                raise cells.fault("comments", "the list of comments is damaged. Empty it, or export again.")
            comments = list(map(self._from_entry, entries))
        else:
            comments = [comment for text in texts for comment in self._from_text(text)]
        return tuple(comment for comment in comments if comment.text)

    def _from_text(self, text: str) -> Iterator[ReportComment]:
        if _JSON.match(text) and (entries := _entries(text)) is not None:
            yield from map(self._from_entry, entries)
        elif (parts := _JIRA.fullmatch(text)) and (written := self.cells.moment(parts[1])):
            yield self._comment(parts[3].strip(), parts[2].strip(), "", written)
        elif text.lower() not in NOTHING:
            yield self._comment(text, "", "", None)

    def _from_entry(self, entry: dict[str, Any]) -> ReportComment:
        return self._comment(
            _first(entry, "text", "body", "notes"),
            _first(entry, "author", "user", "creator"),
            _first(entry, "author_name"),
            self.cells.moment(_first(entry, "created_at", "createdAt", "created", "created_on", "time")),
        )

    def _comment(self, text: str, author: str, name: str, written: datetime | None) -> ReportComment:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
        self.cut += len(text) > LONGEST_TEXT
        member = author and self.meanings.member(author)
        name = "" if member else (name or author)[:MAX_NAME_LENGTH]
        return ReportComment(fitted(text), member, name, written)


def _entries(text: str) -> list[dict[str, Any]] | None:
    """None for a text that only looks like a list of comments, such as a pasted reply of a server."""
    try:
        value = json.loads(text, strict=False)
    except (ValueError, RecursionError):
        return None
    if isinstance(value, dict):
        value = value.get("comments", value.get("nodes", [] if "totalCount" in value else None))
    if not isinstance(value, list):
        return None
    is_comment = (isinstance(entry, dict) and entry.keys() & {"text", "body", "notes"} for entry in value)
    return [entry for entry in value if isinstance(entry, dict)] if not value or any(is_comment) else None


def _first(entry: dict[str, Any], *names: str) -> str:
    return next((flattened(entry[name]) for name in names if entry.get(name)), "")
