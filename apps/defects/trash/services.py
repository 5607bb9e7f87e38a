from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import partial

from django.db import transaction
from django.db.models import F
from django.urls import reverse
from django.utils import timezone

from apps.accounts.models import User
from apps.core.errors import InputError
from apps.defects.blocking import ReleaseScope
from apps.defects.custom.services import admit_values
from apps.defects.locking import locked_defects
from apps.defects.models import Change, Defect, TrashedDefect
from apps.defects.trash.restoring import Restoration
from apps.defects.trash.snapshots import batches, model_named, stored_files, take_snapshots
from apps.inbox.models import Notice
from apps.projects.models import Project, Release
from apps.projects.signals import announce

HISTORY_FIELD = "trash"


@dataclass(frozen=True)
class Restored:
    defects: list[Defect]
    notes: list[str]  # what could not come back


@transaction.atomic
def delete_defects(
    project: Project, ids: Collection[int], user: User | None = None, reason: str = ""
) -> list[TrashedDefect]:
    """All or nothing. The entries share one `deleted_at`, by which they can be restored together."""
    relations = [field.name for field in Defect._meta.fields if field.is_relation and field.name != "project"]
    # The full lock keeps anybody from adding a comment between the snapshot and the deletion.
    defects = locked_defects(project, ids, relations, for_deletion=True)
    now, said = timezone.now(), f"Moved to the trash. {reason}".strip()
    Change.objects.bulk_create(
        (Change(defect=row, author=user, created_at=now, field=HISTORY_FIELD, new=said) for row in defects),
        1000,
    )
    snapshots = take_snapshots(defects)
    entries = {
        defect.pk: TrashedDefect(
            project=project,
            defect_id=defect.pk,
            number=defect.number,
            title=defect.title,
            external_key=defect.external_key,
            standing=defect.standing,
            level=defect.severity.level if defect.severity else None,
            snapshot=snapshots[defect.pk],
            reason=reason,
            deleted_by=user,
            deleted_at=now,
        )
        for defect in defects
    }
    TrashedDefect.objects.bulk_create(entries.values(), 100)
    for release, blocking in blocked_by(project, [defect.pk for defect in defects if defect.is_open]):
        release.deleted_blockers.add(*(entries[pk] for pk in blocking))
    for batch in batches(entries):
        Defect.objects.filter(pk__in=batch).delete()
    _announce(project, entries.values())
    return list(entries.values())


def blocked_by(project: Project, ids: Collection[int]) -> Iterable[tuple[Release, list[int]]]:
    """Each release under way, with those of the defects that are open against it."""
    releases = list(project.releases.all()) if ids else []
    for release in (release for release in releases if not release.ended_on):
        blocking = project.defects.filter(ReleaseScope(release, releases).blocking, pk__in=ids)
        yield release, list(blocking.values_list("pk", flat=True))


@transaction.atomic
def restore_defects(project: Project, entries: Iterable[TrashedDefect], user: User | None = None) -> Restored:
    """All or nothing."""
    locked = _locked(project, entries)
    _announce(project, locked)
    restoration = Restoration(project, locked)
    defects = restoration.run()
    now, ids = timezone.now(), [defect.pk for defect in defects]
    said = {row: " ".join(["Restored from the trash.", *restoration.notes[row.number]]) for row in defects}
    Change.objects.bulk_create(
        (
            Change(defect=row, author=user, created_at=now, field=HISTORY_FIELD, new=said[row])
            for row in defects
        ),
        1000,
    )
    restored = project.defects.filter(pk__in=ids)
    restored.update(version=F("version") + 1, updated_at=now)
    TrashedDefect.objects.filter(pk__in=[entry.pk for entry in locked]).delete()
    admit_values(project.pk)
    notes = [f"#{number}: {note}" for number, own in sorted(restoration.notes.items()) for note in own]
    return Restored(list(restored), notes)


@transaction.atomic
def purge(project: Project, entries: Iterable[TrashedDefect]) -> int:
    """For good, with their files."""
    locked = _locked(project, entries)
    for entry in locked:
        for storage, name in stored_files(entry.snapshot):
            transaction.on_commit(partial(storage.delete, name))
    TrashedDefect.objects.filter(pk__in=[entry.pk for entry in locked]).update(
        snapshot=None, title="", purged_at=timezone.now()
    )
    _forget_notices(project, {entry.number for entry in locked})
    announce(TrashedDefect, project.pk)
    return len(locked)


def _forget_notices(project: Project, numbers: Collection[int]) -> None:
    """They quote titles and comments, which may be why the defect had to go."""
    pages = {reverse("defects:detail", args=[project.slug, number]) for number in numbers}
    notices = Notice.objects.filter(project=project)
    about_them = [pk for pk, link in notices.values_list("pk", "link") if link.partition("#")[0] in pages]
    for batch in batches(about_them):
        notices.filter(pk__in=batch).delete()


def _locked(project: Project, entries: Iterable[TrashedDefect]) -> Sequence[TrashedDefect]:
    wanted = {entry.pk: entry.number for entry in entries}
    rows = TrashedDefect.objects.in_project(project).restorable().filter(pk__in=wanted)
    locked = list(rows.select_for_update().order_by("number"))
    if gone := wanted.keys() - {entry.pk for entry in locked}:
        raise InputError(f"#{wanted[min(gone)]} is no longer in the trash.")
    return locked


def _announce(project: Project, entries: Iterable[TrashedDefect]) -> None:
    """Whatever follows test runs or inspections must learn that their rows have changed too."""
    labels: set[str] = set()
    for entry in entries:
        labels.update(entry.snapshot["rows"], (link[0] for link in entry.snapshot["links"]))
    for model in filter(None, map(model_named, sorted(labels))):
        if not model._meta.auto_created:
            announce(model, project.pk)
