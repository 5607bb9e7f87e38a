"""What the form for a new defect starts with."""

from datetime import timedelta
from typing import NamedTuple

from django.db.models import Max
from django.utils import timezone

from apps.accounts.models import User
from apps.projects.models import Project

_RECENT = timedelta(days=30)
_DEFECTS_SEARCHED = 1000


class Proposal(NamedTuple):
    release: int | None
    reason: str = ""


def proposed_release(project: Project, user: User) -> Proposal:
    """Of several under way, only the user's own habit decides. A guess could name a later release than the
    one that has the defect, which would then ship unblocked; a defect without a release blocks them all."""
    under_way = list(project.releases.under_way())
    begun = [
        release for release in under_way if not release.starts_on or release.starts_on <= project.today()
    ]
    candidates = begun or under_way
    if len(candidates) < 2:
        return Proposal(candidates[0].pk, "The release under way.") if candidates else Proposal(None)
    latest = project.defects.aggregate(latest=Max("number"))["latest"] or 0
    own = project.defects.filter(
        number__gt=latest - _DEFECTS_SEARCHED, reporter=user, found_at__gte=timezone.now() - _RECENT
    )
    if release := own.filter(release__in=candidates).values_list("release", flat=True).first():
        return Proposal(release, "As in your last report.")
    names = (
        ", ".join(map(str, reversed(candidates))) if len(candidates) <= 4 else f"{len(candidates)} releases"
    )
    return Proposal(None, f"Under way: {names}.")
