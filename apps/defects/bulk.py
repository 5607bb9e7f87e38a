"""Changing many defects at once, with the same rules and history as one at a time."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

from django.db import transaction
from django.db.models import F, ManyToManyField
from django.utils import timezone

from apps.accounts.models import User
from apps.core.errors import InputError
from apps.defects import history
from apps.defects.custom.kinds import is_custom
from apps.defects.custom.values import store_custom_values, with_custom_values
from apps.defects.fields import DEFECT_FIELDS
from apps.defects.locking import locked_defects
from apps.defects.models import Category, Change, Defect, Label
from apps.defects.services import MAX_LABELS, revised
from apps.defects.signals import defects_saved
from apps.projects.models import Project, Scoped
from apps.projects.services import delete_row, project_id_of
from apps.projects.signals import announce

FIELDS = [field.name for field in DEFECT_FIELDS.values() if field.in_bulk]
ADD_LABELS, REMOVE_LABELS = "add_labels", "remove_labels"
VIA = "bulk edit"

Revision = tuple[Defect, Defect]  # a defect before and after


@transaction.atomic
def change_defects(
    project: Project, ids: Collection[int], user: User | None, values: Mapping[str, Any], via: str = VIA
) -> int:
    """All or nothing. Returns how many defects changed. `bulk_edits.edit` also keeps the way back."""
    revisions = revise_all(project, ids, values)
    store_revisions(revisions, user, via)
    return len(revisions)


def revise_all(project: Project, ids: Collection[int], values: Mapping[str, Any]) -> list[Revision]:
    """Of the defects that would change, which are locked. `values` may also add and remove labels."""
    values = dict(values)
    added, removed = set(values.pop(ADD_LABELS, ())), set(values.pop(REMOVE_LABELS, ()))
    if both := added & removed:
        raise InputError(f"“{min(map(str, both))}” is to be both added and removed.", field=REMOVE_LABELS)
    names = [*values, *(["labels"] if added or removed else [])]
    now, revisions = timezone.now(), []
    for before in locked_defects(project, ids, prefetches_for(names)):
        try:
            labels = {"labels": relabelled(before, added, removed)} if added or removed else {}
            after = revised(before, values | labels, now)
        except InputError as error:
            raise InputError(
                f"#{before.number}: {error.message} Nothing was changed.", field=error.field
            ) from None
        if history.differing(before, after):
            revisions.append((before, after))
    return revisions


def prefetches_for(names: Collection[str]) -> list[Any]:
    """What the rules and the history read when these fields change."""
    relations = {name for name in names if not is_custom(name) and history.FIELDS[name].is_relation}
    custom = [with_custom_values()] if any(map(is_custom, names)) else []
    return [*relations | {"phase_injected", "phase_found", "duplicate_of"}, *custom]


def relabelled(defect: Defect, added: Iterable[Label], removed: Iterable[Label]) -> set[Label]:
    present = set(defect.labels.all())
    labels = present.union(added).difference(removed)
    if len(labels) > max(MAX_LABELS, len(present)):
        raise InputError(f"A defect can have {MAX_LABELS} labels at most.", field=ADD_LABELS)
    return labels


def store_revisions(revisions: Sequence[Revision], user: User | None, via: str) -> None:
    """Of one project and one moment."""
    if not revisions:
        return
    alike: defaultdict[tuple[tuple[str, Any], ...], list[int]] = defaultdict(list)
    changes, defects = [], [after for _, after in revisions]
    for before, after in revisions:
        changes += (own := history.changes_between(before, after, user, via))
        columns = (c.field for c in own if c.field in history.FIELDS and c.field not in history.LISTS)
        alike[tuple((name, getattr(after, name)) for name in columns)].append(after.pk)
    now = defects[0].updated_at
    for outcome, group in alike.items():
        Defect.objects.filter(pk__in=group).update(version=F("version") + 1, updated_at=now, **dict(outcome))
    _store_labels(revisions)
    store_custom_values(defects)
    Change.objects.bulk_create(changes, batch_size=1000)
    announce(Defect, defects[0].project_id)
    defects_saved.send(Defect, defects=defects, changes=changes, user=user, via=via, created=False)


def _store_labels(revisions: Sequence[Revision]) -> None:
    gained: defaultdict[Label, list[int]] = defaultdict(list)
    lost: defaultdict[Label, list[int]] = defaultdict(list)
    for before, after in revisions:
        if "labels" in after.unsaved_lists:
            old, new = set(before.labels.all()), set(after.unsaved_lists["labels"])
            for label in old ^ new:
                (gained if label in new else lost)[label].append(after.pk)
    for label, ids in gained.items():
        label.defects.add(*ids)
    for label, ids in lost.items():
        label.defects.remove(*ids)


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
