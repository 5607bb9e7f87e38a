"""Closed defects that fail again."""

from datetime import datetime

from django.db import transaction
from django.utils import timezone

from apps.accounts.models import User
from apps.core.errors import InputError
from apps.defects.models import Defect
from apps.defects.services import change_defect
from apps.projects.models import Release
from apps.projects.signals import announce

VIA = "failing again"
# Of a duplicate its original speaks, and one that will not be fixed is expected to fail.
_THOUGHT_GONE = (Defect.Resolution.FIXED, Defect.Resolution.NOT_REPRODUCIBLE, Defect.Resolution.INVALID)


@transaction.atomic
def note_failure(defect: Defect, moment: datetime, user: User | None, release: Release | None = None) -> None:
    """Call for every further failure. One that follows the closing brings the offer to reopen and, if the
    defect was fixed, marks it as a regression. `release` is where it failed, if that is known."""
    rows = Defect.objects.filter(pk=defect.duplicate_of_id or defect.pk, resolution__in=_THOUGHT_GONE)
    closed = rows.closed().select_for_update(no_key=True).first()
    if closed is None or (closed.closed_at and moment <= closed.closed_at):
        return
    is_fixed = closed.resolution == Defect.Resolution.FIXED
    if is_fixed and release and not _has_the_fix(release, closed):
        return
    if is_fixed:
        change_defect(closed, user, {"regression": True}, via=VIA)
    moment = min(moment, timezone.now())  # or a sender's fast clock would outlast the next fix
    rows.update(failed_again_at=max(moment, closed.failed_again_at or moment))
    announce(Defect, closed.project_id)


def _has_the_fix(release: Release, defect: Defect) -> bool:
    closed_on = defect.closed_at and defect.closed_at.astimezone(defect.project.zone).date()
    if release.released_on and closed_on and release.released_on < closed_on:
        return False
    return not (defect.target_release and defect.target_release.is_after(release))


@transaction.atomic
def keep_closed(defect: Defect, user: User | None) -> Defect:
    """Withdraws the offer, and the mark if it was this failure that brought it."""
    if not defect.is_failing_again:
        raise InputError("This defect has not failed since it was closed, or somebody has dealt with that.")
    marks = defect.changes.filter(field="regression")
    latest = marks.filter(created_at__gte=defect.closed_at).last() if defect.closed_at else marks.last()
    if latest and latest.via == VIA:
        change_defect(defect, user, {"regression": False})
    Defect.objects.filter(pk=defect.pk).update(failed_again_at=None)
    announce(Defect, defect.project_id)
    defect.refresh_from_db()
    return defect
