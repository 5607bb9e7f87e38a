"""A tracker's versions give releases their dates. What a manager has typed stays."""

from datetime import date

from apps.connections.models import Connection, SyncedVersion
from apps.connections.syncing.version_names import follow_names
from apps.core.tables.records import flattened
from apps.defects.importing.importer import Importer
from apps.defects.importing.reading.fields import name_key
from apps.defects.importing.reading.meanings import GROWING
from apps.defects.importing.reading.remote.results import RemoteVersion
from apps.projects.models import Release
from apps.projects.services import add_releases
from apps.projects.signals import announce

_MAX_NAME_LENGTH, _MAX_NEW_RELEASES = GROWING["release"]
_BROUGHT = ("planned_on", "released_on", "released_on_is_estimate")


def apply_versions(connection: Connection, versions: list[RemoteVersion]) -> int:
    """Call in a transaction. Returns how many releases it added or changed."""
    project = connection.project
    releases = {
        release.pk: release for release in project.releases.select_for_update(no_key=True).order_by("pk")
    }
    named = _usable(connection, versions)
    changed = follow_names(connection, {_id(version): name for name, version in named.items()}, releases)
    by_name = {name_key(release.name): release for release in releases.values()}
    rows = {row.remote_id: row for row in connection.versions.all()}
    lacking = {
        name_key(name): name
        for name, version in named.items()
        if version.is_release
        and (version.due_on or version.released_on)
        and _id(version) not in rows  # or somebody has deleted its release
        and not _release_named(name, by_name)
    }
    added = add_releases(project, list(lacking.values())[-_MAX_NEW_RELEASES:]) if lacking else []
    by_name |= {name_key(release.name): release for release in added}
    taken = {rows[_id(v)].release_id for v in named.values() if _id(v) in rows}
    for name, version in named.items():
        row = rows.get(_id(version))
        release = releases.get(row.release_id or 0) if row else None
        if release is None:
            # A release takes its dates from one version: 2.0 must not ship with another line's tag v2.0.
            if (release := _release_named(name, by_name)) is None or release.pk in taken:
                continue
            taken.add(release.pk)
            row = SyncedVersion(pk=row.pk if row else None, connection=connection, remote_id=_id(version))
        assert row
        released_on = (
            version.released_on if version.released_on and version.released_on <= project.today() else None
        )
        said = (release.pk, name, version.due_on, released_on)
        if said == (row.release_id, row.name, row.planned_on, row.released_on):
            continue
        before = [getattr(release, field) for field in _BROUGHT]
        _date(release, row, version.due_on, released_on)
        if before != [getattr(release, field) for field in _BROUGHT]:
            changed.add(release)
        row.release_id, row.name, row.planned_on, row.released_on = said
        row.save()
    if changed:
        Release.objects.bulk_update(changed, _BROUGHT, batch_size=200)
        Release.objects.filter(project=project).put_in_order()
        announce(Release, project.pk)
    return len({*added, *changed})


def _usable(connection: Connection, versions: list[RemoteVersion]) -> dict[str, RemoteVersion]:
    """By name. One that is mapped to another release says nothing of it: 2.0 does not ship with 2.0-rc1."""
    saved = Importer(connection.project, None).saved_mapping(connection.tracker)
    mapped = saved.options.values.get("release", {}) if saved else {}
    named: dict[str, RemoteVersion] = {}
    for version in {_id(version): version for version in versions}.values():
        key = name_key(name := " ".join(flattened(version.name).split()))
        if 0 < len(name) <= _MAX_NAME_LENGTH and name_key(mapped.get(key, key) or "") == key:
            named.setdefault(name, version)
    return named


def _id(version: RemoteVersion) -> str:
    return flattened(version.id)[:200]


def _release_named(name: str, by_name: dict[str, Release]) -> Release | None:
    return by_name.get(name_key(name)) or by_name.get(name_key(name).removeprefix("v"))


def _date(release: Release, row: SyncedVersion, due_on: date | None, released_on: date | None) -> None:
    """A date follows the tracker's while it is the one that the tracker last gave. A due date never ships anything."""

    def fits(day: date | None) -> bool:
        return not (day and release.starts_on and day < release.starts_on)

    if release.planned_on == row.planned_on and fits(due_on):
        release.planned_on = due_on
    is_replaceable = (
        bool(released_on) if release.released_on_is_estimate else release.released_on == row.released_on
    )
    if is_replaceable and fits(released_on) and not release.abandoned_on:
        release.released_on, release.released_on_is_estimate = released_on, False
