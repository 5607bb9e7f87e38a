"""A manager's decisions to ship with open defects."""

from collections.abc import Collection

from django.db import transaction

from apps.accounts.models import User
from apps.core.errors import InputError
from apps.defects import bulk
from apps.defects.blocking import ReleaseScope
from apps.defects.locking import check_size
from apps.defects.models import Change, Decision, Defect
from apps.projects.models import Release
from apps.projects.services import delete_row
from apps.projects.signals import announce


@transaction.atomic
def accept(release: Release, ids: Collection[int], user: User, reason: str) -> int:
    """As known issues, from this release on. Returns how many of them had been blocking it."""
    return len(_decide(Decision.Kind.ACCEPTED, release, ids, user, reason))


@transaction.atomic
def defer(release: Release, ids: Collection[int], user: User, reason: str, target: Release) -> int:
    """Where they were found stays as it is, and so does every release's failure data."""
    if not target.is_after(release):
        raise InputError(
            f"{target} is not known to come after {release}. Choose a higher version, or give both a date.",
            field="target_release",
        )
    if target.ended_on:
        raise InputError(f"Release {target} is no longer under way.", field="target_release")
    decided = _decide(Decision.Kind.DEFERRED, release, ids, user, reason)
    bulk.change_defects(release.project, decided, user, {"target_release": target}, "deferral")
    return len(decided)


def decide(
    kind: str, release: Release, ids: Collection[int], user: User, reason: str, target: Release | None
) -> int:
    if kind == Decision.Kind.ACCEPTED:
        return accept(release, ids, user, reason)
    if target is None:
        raise InputError("Choose the release to defer them to.", field="target_release")
    return defer(release, ids, user, reason, target)


@transaction.atomic
def withdraw(decision: Decision, user: User) -> None:
    if decision.kind != Decision.Kind.ACCEPTED:
        raise InputError("To take a deferral back, change the defect's target release.")
    Change.objects.create(
        defect=decision.defect, author=user, field="acceptance", old=f"{decision}: {decision.reason}"
    )
    delete_row(decision)


def _decide(
    kind: Decision.Kind, release: Release, ids: Collection[int], user: User, reason: str
) -> list[int]:
    if not reason.strip():
        raise InputError("Say why the release can ship with them.", field="reason")
    check_size(len(ids))
    chosen = Defect.objects.in_project(release.project).filter(pk__in=ids).order_by()
    if missing := set(ids) - set(chosen.values_list("pk", flat=True)):
        raise InputError(f"No defect of this project has the id {min(missing)}.", field="ids")
    levels = dict(chosen.filter(ReleaseScope(release).blocking).values_list("pk", "severity__level"))
    Decision.objects.bulk_create(
        (
            Decision(
                defect_id=pk, release=release, kind=kind, reason=reason.strip(), level=level, author=user
            )
            for pk, level in levels.items()
        ),
        batch_size=1000,
    )
    announce(Decision, release.project_id)
    return list(levels)
