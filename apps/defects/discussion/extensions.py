from collections.abc import Sequence
from typing import Any

from django.dispatch import receiver
from django.http import HttpRequest

from apps.accounts.models import User
from apps.core.registry import panel
from apps.defects.activity import comment_saved
from apps.defects.discussion import notices, services
from apps.defects.models import Change, Comment, Defect
from apps.defects.signals import defects_saved
from apps.projects.models import Project


@receiver(defects_saved)
def follow_defects(
    defects: Sequence[Defect], changes: Sequence[Change], user: User | None, created: bool, **kwargs: Any
) -> None:
    described = {change.defect_id for change in changes if change.field == "description"}
    for defect in defects:
        if created or defect.pk in described:
            services.attach_pasted_images(defect, user, defect.description)
    if created:
        notices.tell_of_new(defects, user)
    else:
        notices.tell_of_changes(defects, changes, user)


@receiver(comment_saved)
def follow_comment(comment: Comment, earlier_text: str | None, **kwargs: Any) -> None:
    services.attach_pasted_images(comment.defect, comment.author, comment.text)
    notices.tell_of_comment(comment, earlier_text)


@panel("head", "discussion/head.html")
def editor(request: HttpRequest, project: Project | str) -> dict[str, Any] | None:
    return {} if project and "/defects/" in request.path else None
