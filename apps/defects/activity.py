"""Adding comments, further failures and files to a defect, and taking them away again."""

from collections.abc import Sequence
from datetime import UTC
from functools import partial

from django.core.exceptions import PermissionDenied
from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.dispatch import Signal

from apps.accounts.models import User
from apps.core.errors import InputError
from apps.defects import regressions
from apps.defects.models import Attachment, Change, Comment, Defect, Occurrence
from apps.inbox.services import rewrite_excerpts
from apps.projects.models import Project, Release
from apps.projects.services import delete_row, save_row

MOST_MEGABYTES = 25
MOST_ATTACHMENTS = 100
# Only these are shown in the browser. SVG is absent because it can hold a script.
_PICTURES = {b"\x89PNG\r\n\x1a\n": "image/png", b"\xff\xd8\xff": "image/jpeg", b"GIF8": "image/gif"}

Entry = Comment | Occurrence | Attachment

comment_saved = Signal()
"""Sent inside the transaction, with `comment` and its `earlier_text`, which is None if it is new. Not by imports."""


@transaction.atomic
def add_comment(defect: Defect, user: User | None, text: str) -> Comment:
    comment = Comment(defect=defect, author=user, text=text, text_format=Defect.DescriptionFormat.MARKDOWN)
    save_row(comment)
    comment_saved.send(Comment, comment=comment, earlier_text=None)
    return comment


@transaction.atomic
def add_occurrence(occurrence: Occurrence, user: User | None, release: Release | None = None) -> Occurrence:
    found_at = occurrence.defect.found_at
    if found_at and occurrence.occurred_at < found_at.replace(second=0, microsecond=0):
        message = "This is before the defect was found. If it is the first failure, change the date found."
        raise InputError(message, field="occurred_at")
    # Forms give whole minutes, and a repeat must not sort before the first failure.
    occurrence.occurred_at = max(occurrence.occurred_at, found_at or occurrence.occurred_at)
    occurrence.author = user
    save_row(occurrence)
    regressions.note_failure(occurrence.defect, occurrence.occurred_at, user, release)
    return occurrence


def check_files(files: Sequence[UploadedFile[bytes]], present: int = 0) -> None:
    if present + len(files) > MOST_ATTACHMENTS:
        raise InputError(f"A defect can have {MOST_ATTACHMENTS} attachments at most.", field="file")
    for file in files:
        if (size := (file.size or 0) / 2**20) > MOST_MEGABYTES:
            raise InputError(f"{file.name} is {size:.1f} MB; the limit is {MOST_MEGABYTES} MB.", field="file")


@transaction.atomic
def attach(defect: Defect, user: User | None, files: Sequence[UploadedFile[bytes]]) -> list[Attachment]:
    if files:
        check_files(files, defect.attachments.count())
    attachments = [
        Attachment(
            defect=defect,
            author=user,
            file=file,
            name=file.name or "file",
            size=file.size or 0,
            image_type=image_type_of(file),
        )
        for file in files
    ]
    for attachment in attachments:
        save_row(attachment)
    return attachments


def image_type_of(file: UploadedFile[bytes]) -> str:
    """By its first bytes: the name and the type that a browser sends are the sender's to choose."""
    start = file.read(12)
    file.seek(0)
    if start[:4] == b"RIFF" and start[8:] == b"WEBP":
        return "image/webp"
    return next((kind for mark, kind in _PICTURES.items() if start.startswith(mark)), "")


@transaction.atomic
def remove_entry(entry: Entry, user: User, project: Project) -> None:
    """The history says that it went. It keeps no comment's text, which may be why the comment had to go."""
    if entry.author_id != user.pk and not project.can_manage:
        raise PermissionDenied("Only its author or a manager can delete this.")
    old = str(entry)
    if isinstance(entry, Comment):
        old = f"by {entry.writer}"
        rewrite_excerpts(project.pk, entry.get_absolute_url(), "")
    elif isinstance(entry, Occurrence):
        old = f"{entry.occurred_at.astimezone(UTC):%Y-%m-%d %H:%M} UTC"
    Change.objects.create(defect=entry.defect, author=user, field=entry._meta.model_name or "", old=old)
    if isinstance(entry, Attachment):
        transaction.on_commit(partial(entry.file.delete, save=False))
    delete_row(entry)
