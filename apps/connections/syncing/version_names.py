"""Trackers do not count the renaming or deleting of a version as a change to its issues, so no list of changes
tells of it."""

import json
from collections.abc import Mapping

from django.db.models import Q

from apps.connections.models import Connection, SyncedVersion
from apps.connections.queries import issues_of
from apps.defects.importing.models import MergeBase
from apps.defects.importing.reading.fields import name_key
from apps.defects.models import Defect
from apps.projects.models import Release

_RELEASE_FIELDS = ("release", "target_release")
_RELEASE_LISTS = ("also_affects", "also_fixed_in")


def follow_names(
    connection: Connection, names: Mapping[str, str], releases: Mapping[int, Release]
) -> set[Release]:
    """`names` are the versions', by id. Gives the releases that it has renamed."""
    rows = {row: releases[row.release_id] for row in connection.versions.all() if row.release_id}
    gone = [row for row in rows if row.remote_id not in names]
    # A release that a manager has given another name keeps it.
    waiting = [row for row in rows if names.get(row.remote_id, row.name) != row.name == rows[row].name]
    holders = {name_key(release.name): release for release in releases.values()}
    renamed = set()

    def is_free(row: SyncedVersion) -> bool:
        return holders.get(name_key(names[row.remote_id]), rows[row]) == rows[row]

    while row := next(filter(is_free, waiting), None):  # one renaming may free the name that another needs
        waiting.remove(row)
        release, name = rows[row], names[row.remote_id]
        holders.pop(name_key(release.name), None)
        _rename_in_merge_bases(connection, name_key(release.name), name_key(name))
        holders[name_key(name)], release.name = release, name
        Release.objects.filter(pk=release.pk).update(name=name)
        renamed.add(release)
    if lost := [*gone, *waiting]:
        _look_up_issues_of(connection, [rows[row] for row in lost])
        connection.versions.filter(pk__in=[row.pk for row in lost]).delete()
    return renamed


def _rename_in_merge_bases(connection: Connection, old: str, new: str) -> None:
    """Or the new name would pass for an edit made in SRel, and outlast a move to a version with the old name."""
    bases = MergeBase.objects.in_project(connection.project).filter(
        tracker=connection.tracker,
        defect__number__in=issues_of(connection).values("number"),
        marks__contains=json.dumps(old),
    )
    changed = list(bases.only("marks"))
    for base in changed:
        marks = json.loads(base.marks)
        marks |= {field: new for field in _RELEASE_FIELDS if marks.get(field) == old}
        for field in filter(marks.get, _RELEASE_LISTS):
            marks[field] = sorted(new if name == old else name for name in marks[field])
        base.marks = json.dumps(marks, separators=(",", ":"))
    MergeBase.objects.bulk_update(changed, ["marks"], batch_size=200)


def _look_up_issues_of(connection: Connection, releases: list[Release]) -> None:
    naming = Q(release__in=releases) | Q(target_release__in=releases)
    defects = Defect.objects.in_project(connection.project).filter(naming)
    issues_of(connection).filter(fate="", number__in=defects.values("number")).update(needs_lookup=True)
