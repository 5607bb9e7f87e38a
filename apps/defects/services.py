"""Every write to a defect. Pages, the API and other apps all come through here."""

from collections.abc import Iterable, Mapping
from contextlib import nullcontext
from copy import copy
from datetime import datetime
from typing import Any

from django.db import IntegrityError, transaction
from django.db.models import F
from django.utils import timezone

from apps.accounts.models import User
from apps.core.errors import InputError
from apps.defects import history, workflow
from apps.defects.custom.kinds import is_custom
from apps.defects.custom.values import store_custom_values
from apps.defects.models import Change, Defect, Label, NumberCounter, TrashedDefect
from apps.defects.signals import defects_saved
from apps.defects.trash.services import delete_defects
from apps.projects.models import Project
from apps.projects.signals import announce

MAX_LABELS = 200  # of one defect


class ConflictError(InputError):
    """Someone else changed the defect after the caller read it."""

    def __init__(self, current: Defect) -> None:
        super().__init__(
            f"Someone else changed this defect meanwhile; it is now at version {current.version}."
        )
        self.current = current


@transaction.atomic(savepoint=False)
def reserve_numbers(project: Project, count: int) -> range:
    """Numbers that nobody else will get. The counter stays locked until the caller's transaction ends, so
    a long import should reserve before it opens its own: a gap harms nobody, and a wait does."""
    counter = NumberCounter.objects.filter(project=project)
    if not counter.update(last=F("last") + count):
        NumberCounter.objects.get_or_create(project=project)
        counter.update(last=F("last") + count)
    last = counter.values_list("last", flat=True).get()
    return range(last - count + 1, last + 1)


@transaction.atomic
def create_defect(defect: Defect, user: User | None, *, keep_unknown_dates: bool = False) -> Defect:
    """Log an unsaved defect. It counts as found now unless it has a date, or `keep_unknown_dates` is set."""
    if defect.found_at is None and not keep_unknown_dates:
        defect.found_at = defect.closed_at or timezone.now()
    defect.reporter = defect.reporter or user
    workflow.settle(Defect(), defect, ["closed_at"] if keep_unknown_dates else [])
    defect.number = reserve_numbers(defect.project, 1)[0]
    _save(defect)
    announce(Defect, defect.project_id)
    defects_saved.send(Defect, defects=[defect], changes=[], user=user, via="", created=True)
    return defect


@transaction.atomic
def change_defect(
    defect: Defect, user: User | None, values: Mapping[str, Any], *, version: int | None = None, via: str = ""
) -> Defect:
    """Set these fields on the defect as it now stands, and return it; other people's changes to other fields
    stay. With `version`, refuse if anyone has changed it since."""
    before = Defect.objects.select_for_update(no_key=True).filter(pk=defect.pk).first()
    if before is None:
        raise InputError("This defect has been deleted meanwhile.")
    before.project = defect.project
    if version is not None and version != before.version:
        raise ConflictError(before)
    after = revised(before, values)
    if changes := history.changes_between(before, after, user, via):
        _save(after)
        Change.objects.bulk_create(changes)
        announce(Defect, after.project_id)
        defects_saved.send(Defect, defects=[after], changes=changes, user=user, via=via, created=False)
        return after
    return before


def labels_named(project: Project, names: Iterable[str]) -> list[Label]:
    """Adds those that the project lacks."""
    known = {label.name.casefold(): label for label in project.labels.all()}
    wanted: dict[str, str] = {}
    for name in names:
        wanted.setdefault(name.casefold(), name)
    for key in wanted.keys() - known.keys():
        known[key], _ = project.labels.get_or_create(name__iexact=wanted[key], defaults={"name": wanted[key]})
    return [known[key] for key in wanted]


def fill(defect: Defect, values: Mapping[str, Any]) -> Defect:
    """Sets fields of any kind, and saves nothing."""
    for name, value in values.items():
        if name in history.LISTS:
            defect.unsaved_lists = {**defect.unsaved_lists, name: list(value)}
        elif is_custom(name):
            defect.unsaved_custom = {**defect.unsaved_custom, name: value}
        else:
            setattr(defect, history.FIELDS[name].name, value)
    return defect


def revised(before: Defect, values: Mapping[str, Any], now: datetime | None = None) -> Defect:
    """The next version of a defect, unsaved."""
    after = copy(before)
    fill(after, values)
    after.version, after.updated_at = before.version + 1, now or timezone.now()
    workflow.settle(before, after, values)
    return after


def delete_defect(defect: Defect, user: User | None = None) -> TrashedDefect:
    return delete_defects(defect.project, [defect.pk], user)[0]


def _save(defect: Defect) -> None:
    """In the caller's transaction. Only a key can clash, and naming its holder needs a savepoint to return to."""
    try:
        with transaction.atomic() if defect.external_key else nullcontext():
            defect.save()
            for name, rows in defect.unsaved_lists.items():
                getattr(defect, name).set(rows)
            defect.unsaved_lists = {}
            store_custom_values([defect])
    except IntegrityError:
        others = Defect.objects.in_project(defect.project).exclude(pk=defect.pk).exclude(external_key="")
        if defect.external_key and (holder := others.filter(external_key=defect.external_key).first()):
            raise InputError(
                f"Defect #{holder.number} has this external key.", field="external_key"
            ) from None
        raise
