"""Defects whose issues were deleted, moved or retyped go to the trash, and come back if their issues do."""

from collections import defaultdict
from collections.abc import Collection

from django.db.models import Exists, OuterRef

from apps.accounts.models import User
from apps.connections.models import Connection, SyncedIssue
from apps.connections.queries import has_mass_departure, issues_of
from apps.defects.importing.models import MergeBase
from apps.defects.importing.reading.remote.results import Fate
from apps.defects.importing.updating import batches
from apps.defects.models import Defect, TrashedDefect
from apps.defects.trash import services as trash

RETYPED = "given a type that is no defect"
UNLISTED = "left out of the tracker's list"
_CERTAIN = (Fate.DELETED, Fate.MOVED, RETYPED)
_REASON = "Its issue in the tracker was "


def settle_certain_departures(connection: Connection) -> int:
    """An open defect that may only be hidden from the token stays until a manager says otherwise."""
    departed, defects = issues_of(connection).departed(), Defect.objects.in_project(connection.project)
    followed_elsewhere = SyncedIssue.objects.in_project(connection.project).filter(fate="")
    if not departed.exists():
        return 0
    departed.exclude(Exists(defects.filter(number=OuterRef("number")))).update(number=None)
    departed.filter(number__in=followed_elsewhere.values("number")).update(number=None)
    if has_mass_departure(connection, departed.count()):
        return 0
    rows = list(departed)
    closed = set(
        defects.closed().filter(number__in=[row.number for row in rows]).values_list("number", flat=True)
    )
    certain = [
        row
        for row in rows
        if row.fate in _CERTAIN or (row.fate == Fate.DELETED_OR_HIDDEN and row.number in closed)
    ]
    return delete_departed(connection, certain, None)


def delete_departed(connection: Connection, rows: list[SyncedIssue], user: User | None) -> int:
    project, count = connection.project, 0
    by_fate = defaultdict(list)
    for row in rows:
        by_fate[row.fate].append(row.number or 0)
    for fate, all_numbers in by_fate.items():
        for numbers in batches(all_numbers):
            ids = Defect.objects.in_project(project).filter(number__in=numbers).values_list("pk", flat=True)
            count += len(trash.delete_defects(project, list(ids), user, f"{_REASON}{fate}."))
            issues_of(connection).departed().filter(number__in=numbers).update(number=None)
    return count


def bring_back(connection: Connection, keys: Collection[str]) -> int:
    """Only what left with its issue: a defect that somebody chose to delete stays deleted."""
    project = connection.project
    trashed = TrashedDefect.objects.in_project(project).filter(external_key__in=keys)
    if not (latest := dict(trashed.order_by("pk").values_list("external_key", "pk"))):
        return 0
    present = Defect.objects.in_project(project).exclude(external_key="").filter(external_key__in=latest)
    ours = trashed.filter(pk__in=latest.values(), reason__startswith=_REASON)
    ours = ours.exclude(external_key__in=present.values("external_key"))
    entries = list(ours.restorable())
    restored = trash.restore_defects(project, entries, None).defects if entries else []
    # One that has been purged from the trash is imported afresh.
    MergeBase.objects.in_project(project).filter(defect=None, key__in=ours.values("external_key")).delete()
    return len(restored)
