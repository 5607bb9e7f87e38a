"""Takes an import back, and leaves what people have done since."""

import json
from collections import defaultdict
from collections.abc import Iterator
from copy import copy
from typing import Any

from django.apps import apps
from django.core.exceptions import PermissionDenied
from django.db import IntegrityError, transaction
from django.db.models import Exists, F, ForeignObjectRel, Model, OuterRef, Q, QuerySet
from django.utils import timezone

from apps.accounts.models import User
from apps.core.errors import InputError
from apps.defects import history
from apps.defects.custom.kinds import is_custom
from apps.defects.custom.values import store_custom_values, with_custom_values
from apps.defects.importing import priorities
from apps.defects.importing.lists import RELATIONS, Lists
from apps.defects.importing.marks import COPIED, COURSE, LISTS
from apps.defects.importing.merging import VIA, VIA_UNDO
from apps.defects.importing.models import KeylessRow, MergeBase, Replaced, StoredImport
from apps.defects.importing.updating import batches
from apps.defects.importing.writing import take_turn
from apps.defects.models import Change, Comment, CustomField, CustomValue, Defect
from apps.defects.services import fill
from apps.jobs.models import Job
from apps.projects.models import Project
from apps.projects.signals import announce

_MADE_FOR_EVERY_RELEASE = ("reliability.Dataset", "readiness.Spell")


def may_undo(job: Job, user: User, project: Project) -> bool:
    return project.can_manage or (project.can_edit and job.started_by_id == user.pk)


def obstacle(job: Job) -> str:
    """Why the import cannot be undone, if it cannot."""
    standing = StoredImport.objects.in_project(job.project).filter(changed_defects=True, undone_at=None)
    if not (stored := StoredImport.objects.filter(job=job).first()):
        return "This import stored nothing, or was made by a release of SRel that kept no way back."
    if stored.undone_at:
        return "This import has been undone already."
    if not stored.changed_defects:
        return "This import changed no defect."
    if later := standing.filter(pk__gt=stored.pk).order_by("pk").last():
        return f"A later import builds on this one. Undo that first: {later}."
    return ""


def undo_import(job: Job, user: User, project: Project) -> Job:
    """All or nothing. The job's result gains `undone`."""
    if not may_undo(job, user, project):
        raise PermissionDenied("Only whoever made an import, or a manager, can undo it.")
    try:
        with transaction.atomic():
            take_turn(project)
            if reason := obstacle(job):
                raise InputError(reason)
            assert job.result
            job.result["undone"] = _Undoing(StoredImport.objects.get(job=job), user, project).run()
            job.save(update_fields=["result"])
    except IntegrityError as error:
        raise InputError(
            "Nothing was undone: another defect now has a key that this import replaced, "
            "or somebody is working on its defects."
        ) from error
    return job


class _Undoing:
    def __init__(self, stored: StoredImport, user: User, project: Project) -> None:
        self.stored, self.user, self.project = stored, user, project
        self.now, self.lists = timezone.now(), Lists(project)
        self.defects = Defect.objects.in_project(project).order_by()
        self.by_people = Change.objects.exclude(via__in=(VIA, VIA_UNDO, priorities.VIA))
        self.restored: set[int] = set()
        self.kept: set[int] = set()

    def run(self) -> dict[str, Any]:
        for ids in batches(self.stored.replaced.values_list("defect", flat=True)):
            self._put_back(ids)
        self.stored.replaced.all().delete()
        removed = self._remove_defects()
        comments = Comment.objects.in_project(self.project).filter(imported_at=self.stored.stored_at)
        comments = comments.exclude(defect__created_at=self.stored.stored_at)
        self.restored.update(comments.values_list("defect", flat=True))
        comments.delete()
        self._remove_names()
        self.stored.undone_at, self.stored.undone_by = self.now, self.user
        self.stored.save()
        announce(Defect, self.project.pk)
        counts = {"removed": removed, "restored": len(self.restored), "kept": len(self.kept)}
        return {"at": self.now.isoformat(), "by": self.user.username, **counts}

    def _put_back(self, ids: list[int]) -> None:
        rows = self.stored.replaced.filter(defect__in=ids).values_list("defect", "before")
        replaced = {pk: json.loads(before) for pk, before in rows}
        self._put_bases_back({pk: before["base"] for pk, before in replaced.items()})
        edited: dict[int, set[str]] = defaultdict(set)
        since = self.by_people.filter(defect__in=ids, created_at__gt=self.stored.stored_at)
        for pk, name in since.values_list("defect", "field"):
            edited[pk].update(COURSE if name in COURSE else [name])
        touched = {name for before in replaced.values() for name in before["values"]}
        related: list[Any] = [
            name for name in touched & history.FIELDS.keys() if history.FIELDS[name].is_relation
        ]
        related += [with_custom_values()] if any(map(is_custom, touched)) else []
        custom = {field.field_name for field in CustomField.objects.in_project(self.project)}
        locked = self.defects.filter(pk__in=ids).order_by("pk").select_for_update(no_key=True)
        changes, alike, revised = [], defaultdict(list), []
        for defect in locked.prefetch_related(*related):
            values = replaced[defect.pk]["values"]
            if values.keys() & edited[defect.pk]:
                self.kept.add(defect.pk)
            names = values.keys() & {*history.FIELDS, *custom} - edited[defect.pk]
            values = {name: self._revived(name, values[name]) for name in names}
            revised.append(earlier := fill(copy(defect), values))
            earlier.updated_at = self.now
            changes += history.changes_between(defect, earlier, self.user, VIA_UNDO)
            for name in values.keys() & LISTS:
                getattr(defect, name).set(values[name])
            if values:
                self.restored.add(defect.pk)
                alike[
                    frozenset(
                        item for item in values.items() if item[0] in COPIED or item[0] == "duplicate_of"
                    )
                ].append(defect.pk)
        for single, group in alike.items():
            self.defects.filter(pk__in=group).update(
                version=F("version") + 1, updated_at=self.now, **dict(single)
            )
        store_custom_values(revised)
        Change.objects.bulk_create(changes, 1000)

    def _revived(self, name: str, value: Any) -> Any:
        """A row that has been removed meanwhile gives nothing."""
        if name in LISTS:
            return [self.lists.rows[name][pk] for pk in value if pk in self.lists.rows[name]]
        if name in RELATIONS:
            return self.lists.rows[name].get(value)
        if name == "duplicate_of":
            return value and self.defects.filter(number=value).first()
        return value if is_custom(name) else history.FIELDS[name].to_python(value)

    def _put_bases_back(self, bases: dict[int, list[str] | None]) -> None:
        """So that the same file, imported again, makes the same changes."""
        tracker = self.stored.tracker
        MergeBase.objects.filter(defect__in=bases, tracker=tracker).delete()
        MergeBase.objects.bulk_create(
            MergeBase(project=self.project, defect_id=pk, tracker=tracker, key=base[0], marks=base[1])
            for pk, base in bases.items()
            if base
        )

    def _remove_defects(self) -> int:
        added = self.defects.filter(created_at=self.stored.stored_at)
        worked_on = (
            _referred_to(
                Defect, but=(Change, Comment, CustomValue, Defect, MergeBase, Replaced, *_lists_of_defects())
            )
            | Exists(self.by_people.filter(defect=OuterRef("pk")))
            | Exists(Comment.objects.filter(defect=OuterRef("pk"), imported_at=None))
            | Exists(
                self.defects.filter(duplicate_of=OuterRef("pk")).exclude(created_at=self.stored.stored_at)
            )
        )
        kept = set(added.filter(worked_on).values_list("pk", flat=True))
        self.kept |= kept
        numbers = {pk: number for pk, number in added.values_list("pk", "number") if pk not in kept}
        for ids in batches(numbers):
            # Without these, a later import would take the defects for deleted ones.
            MergeBase.objects.filter(defect__in=ids).delete()
            KeylessRow.objects.in_project(self.project).filter(number__in=map(numbers.get, ids)).delete()
            self.defects.filter(pk__in=ids).only("pk").delete()
        return len(numbers)

    def _remove_names(self) -> None:
        """The components, releases and the like that it added, unless something has come to use them."""
        unasked = tuple(map(apps.get_model, _MADE_FOR_EVERY_RELEASE))
        for name, ids in self.stored.added.items():
            model: Any = history.FIELDS[name].related_model
            for batch in batches(ids):
                rows: QuerySet[Any] = model.objects.filter(pk__in=batch).exclude(
                    _referred_to(model, but=unasked)
                )
                if rows.delete()[0]:
                    announce(model, self.project.pk)


def _lists_of_defects() -> Iterator[type[Model]]:
    return (getattr(Defect, name).through for name in LISTS)


def _referred_to(model: type[Model], but: tuple[type[Model], ...] = ()) -> Q:
    """Asks every app's tables, so that one added later is asked too."""
    found = Q()
    for relation in model._meta.get_fields(include_hidden=True):
        if isinstance(relation, ForeignObjectRel) and not relation.many_to_many:
            other: Any = relation.related_model
            if other not in but:
                found |= Q(Exists(other._base_manager.filter(**{relation.field.name: OuterRef("pk")})))
    return found
