"""Telling people of the defects that they are given."""

from collections.abc import Sequence

from django.conf import settings

from apps.accounts.models import User
from apps.core.mail import send_after_commit
from apps.defects.models import Defect

MOST_LISTED = 20


def tell_assignee(defects: Sequence[Defect], assigner: User | None) -> None:
    """One mail for defects of one project that have all gone to one person."""
    if not (settings.MAIL_ENABLED and defects):
        return
    project, assignee = defects[0].project, defects[0].assignee
    if assignee is None or assignee == assigner or not project.people().filter(pk=assignee.pk).exists():
        return
    what = str(defects[0]) if len(defects) == 1 else f"{len(defects):,} defects"
    context = {
        "project": project,
        "assigner": assigner,
        "defects": defects[:MOST_LISTED],
        "more": max(0, len(defects) - MOST_LISTED),
    }
    send_after_commit(
        [assignee.email], f"[{project}] Assigned to you: {what}", "defects/assigned.txt", context
    )
