"""Changing many defects at once, with the same rules and history as one at a time."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from typing import Any

from django.db import transaction
from django.db.models import F, ManyToManyField
from django.utils import timezone

from apps.accounts.models import User
from apps.core.errors import InputError
from apps.defects import history
from apps.defects.fields import DEFECT_FIELDS
from apps.defects.models import Category, Change, Defect
from apps.defects.services import revised
from apps.defects.signals import defects_saved
from apps.projects.models import Project, Scoped
from apps.projects.services import delete_row, project_id_of
from apps.projects.signals import announce

MOST_AT_ONCE = 5_000
FIELDS = [field.name for field in DEFECT_FIELDS.values() if field.in_bulk]


@transaction.atomic
def change_defects(
    project: Project,
    ids: Collection[int],
    user: User | None,
    values: Mapping[str, Any],
    via: str = "bulk edit",
) -> int:
    """All or nothing. Returns how many defects changed."""
    check_size(len(ids))
    rows = Defect.objects.in_project(project).filter(pk__in=ids).order_by("pk")
    relations = {name for name in values if history.FIELDS[name].is_relation}
    relations |= {"phase_injected", "phase_found", "duplicate_of"}
    defects = list(rows.select_for_update(no_key=True).prefetch_related(*relations))
    if missing := set(ids) - {defect.pk for defect in defects}:
        raise InputError(f"No defect of this project has the id {min(missing)}; it may have been deleted.")
    now = timezone.now()
    alike: defaultdict[tuple[tuple[str, Any], ...], list[int]] = defaultdict(list)
    changes, changed = [], []
    for before in defects:
        before.project = project
        try:
            after = revised(before, values, now)
        except InputError as error:
            raise InputError(
                f"#{before.number}: {error.message} Nothing was changed.", field=error.field
            ) from None
        if own := history.changes_between(before, after, user, via):
            changes += own
            alike[tuple((change.field, getattr(after, change.field)) for change in own)].append(after.pk)
            changed.append(after)
    for outcome, group in alike.items():
        Defect.objects.filter(pk__in=group).update(version=F("version") + 1, updated_at=now, **dict(outcome))
    Change.objects.bulk_create(changes, batch_size=1000)
    if changes:
        announce(Defect, project.pk)
        defects_saved.send(Defect, defects=changed, changes=changes, user=user, via=via, created=False)
    return len(changed)


def check_size(count: int) -> None:
    if count > MOST_AT_ONCE:
        raise InputError(f"At most {MOST_AT_ONCE:,} defects can be changed at once; this is {count:,}.")


@transaction.atomic
def remove_category(category: Category, user: User | None, replacement: Category | None = None) -> None:
    move_defects(category, replacement, user)
    delete_row(category)


def move_defects(source: Scoped, target: Scoped | None, user: User | None) -> None:
    """Take every defect off a category, component, release or phase that is about to go."""
    now, project_id = timezone.now(), project_id_of(source)
    entry = {
        "author": user,
        "created_at": now,
        "old": str(source),
        "new": str(target or ""),
        "via": "removal",
    }
    for name, field in history.FIELDS.items():
        if field.related_model is not type(source):
            continue
        defects = Defect.objects.filter(project_id=project_id, **{name: source})
        if ids := list(defects.select_for_update(no_key=True).order_by("pk").values_list("pk", flat=True)):
            Change.objects.bulk_create((Change(defect_id=pk, field=name, **entry) for pk in ids), 1000)
            moved = {} if field.many_to_many else {name: target}  # a list loses the row as that goes
            if target and isinstance(field, ManyToManyField):
                getattr(target, str(field.remote_field.get_accessor_name())).add(*ids)
            defects.update(version=F("version") + 1, updated_at=now, **moved)
            announce(Defect, project_id)
