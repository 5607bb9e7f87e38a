"""Editing comments, watching defects, and images pasted into a text."""

import re
from collections.abc import Iterable
from datetime import timedelta
from functools import partial

from django.core.exceptions import PermissionDenied
from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.utils import timezone

from apps.accounts.models import User
from apps.core import drafts
from apps.core.errors import InputError
from apps.defects import activity
from apps.defects.discussion.models import PastedImage, Watch
from apps.defects.models import Attachment, Comment, Defect
from apps.projects.models import Project
from apps.projects.services import save_row

UNUSED_IMAGES_KEPT_FOR = timedelta(days=2 * drafts.KEPT_FOR_DAYS)  # a draft may hold one
MAX_UNUSED_IMAGES = 200  # of one person in one project
_IMAGE_KEY = re.compile(r"/images/([0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12})/")


class CommentConflictError(InputError):
    def __init__(self, current: Comment) -> None:
        super().__init__("You have edited this comment elsewhere meanwhile. Saving again replaces that text.")
        self.current = current


def check_may_edit(comment: Comment, user: User) -> None:
    if comment.imported_at:
        raise PermissionDenied("This comment was imported. Edit it in the tracker that it came from.")
    if comment.author_id != user.pk:
        raise PermissionDenied("Only its author can edit a comment.")


@transaction.atomic
def edit_comment(comment: Comment, user: User, text: str, *, edits_seen: int | None = None) -> Comment:
    """With `edits_seen`, refuse if it has been edited more often than that."""
    check_may_edit(comment, user)
    current = Comment.objects.select_for_update(no_key=True).filter(pk=comment.pk).first()
    if current is None:
        raise InputError("This comment has been deleted meanwhile.")
    if text == (earlier_text := current.text):
        return current
    if edits_seen not in (None, current.revisions.count()):
        raise CommentConflictError(current)
    current.revisions.create(text=earlier_text, written_at=current.edited_at or current.created_at)
    current.text, current.edited_at = text, timezone.now()
    save_row(current)
    activity.comment_saved.send(Comment, comment=current, earlier_text=earlier_text)
    return current


def set_watching(defect: Defect, user: User, watching: bool) -> None:
    Watch.objects.update_or_create(defect=defect, user=user, defaults={"watching": watching})


def watch_by_default(defects: Iterable[Defect], user: User) -> None:
    """Whoever has stopped watching stays so."""
    watches = [Watch(defect=defect, user=user) for defect in defects]
    Watch.objects.bulk_create(watches, batch_size=1000, ignore_conflicts=True)


def paste_image(project: Project, user: User, file: UploadedFile[bytes]) -> PastedImage:
    activity.check_files([file])
    if not (image_type := activity.image_type_of(file)):
        raise InputError(f"{file.name} is no PNG, JPEG, GIF or WebP image. Attach it as a file.")
    if PastedImage.objects.filter(project=project, author=user, attachment=None).count() >= MAX_UNUSED_IMAGES:
        raise InputError(
            f"You have {MAX_UNUSED_IMAGES} images in texts that were never saved. Attach this as a file."
        )
    return PastedImage.objects.create(
        project=project,
        author=user,
        file=file,
        name=file.name or "image",
        size=file.size or 0,
        image_type=image_type,
    )


def attach_pasted_images(defect: Defect, user: User | None, text: str) -> None:
    """Inside the transaction that saves the text."""
    if not (user and (keys := _IMAGE_KEY.findall(text))):
        return
    waiting = PastedImage.objects.filter(
        project=defect.project_id, author=user, attachment=None, key__in=keys
    )
    if images := list(waiting.select_for_update(no_key=True, of=["self"]).order_by("pk")):
        activity.check_files([], defect.attachments.count() + len(images))
    for image in images:
        image.attachment = Attachment.objects.create(
            defect=defect,
            author=user,
            file=image.file.name,
            name=image.name,
            size=image.size,
            image_type=image.image_type,
        )
        image.file = ""
        image.save()


@transaction.atomic
def discard_unused_images() -> None:
    old = PastedImage.objects.filter(attachment=None, created_at__lt=timezone.now() - UNUSED_IMAGES_KEPT_FOR)
    for image in old.select_for_update(of=["self"]):
        image.delete()
        transaction.on_commit(partial(image.file.delete, save=False))
