"""Changing one field of a defect where it is shown: what its menu offers, and what a choice means."""

import re
from dataclasses import dataclass
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.utils.html import escape

from apps.accounts.models import User
from apps.core.errors import InputError
from apps.defects import badges, history, services
from apps.defects.labels import MAX_LABEL_LENGTH
from apps.defects.models import Defect, Label, Severity
from apps.projects.access import choices_in

EDITABLE = (
    "severity",
    "status",
    "assignee",
    "labels",
    "release",
    "target_release",
    "component",
    "type",
    "cause",
    "phase_injected",
    "phase_found",
)


class StaleValueError(InputError):
    """The field no longer has the value that the page showed."""


@dataclass(frozen=True)
class Option:
    value: str
    html: str
    chosen: bool
    is_me: bool = False


def heading(field: str) -> str:
    return str(history.FIELDS[field].verbose_name).capitalize()


def value_of(defect: Defect, field: str) -> str:
    """As its menu would send it. Labels are added and removed one by one, so they cannot be stale."""
    if field == "labels":
        return ""
    if field == "status":
        return f"{defect.status}:{defect.resolution}".removesuffix(":")
    return str(getattr(defect, f"{field}_id") or "")


def in_words(defect: Defect, field: str) -> str:
    words = defect.standing if field == "status" else history.in_words(defect, field)
    return f"{heading(field)}: {words or 'not set'}"


def options(defect: Defect, field: str, user: User) -> list[Option]:
    if field == "labels":
        own = set(defect.labels.all())
        labels = sorted(defect.project.labels.all(), key=lambda label: label not in own)
        return [
            Option(f"{'remove' if label in own else 'add'}:{label}", badges.label_chip(label), label in own)
            for label in labels
        ]
    now = value_of(defect, field)
    if field == "status":
        return [
            Option(value, badges.status_badge(step.status, step.resolution, step.standing), value == now)
            for value, step in _steps(defect).items()
        ]
    rows = sorted(_rows(defect, field), key=lambda row: row != user)
    offered = [Option(str(row.pk), _html(row), str(row.pk) == now, row == user) for row in rows]
    is_named = field == "assignee" and bool(defect.assignee_name)
    return [Option("", "Not set", not (now or is_named)), *offered]


@transaction.atomic
def change_field(defect: Defect, user: User, field: str, value: str, seen: str) -> Defect:
    """Others' changes to other fields are no conflict: in triage, two people often work on one defect."""
    current = defect.project.defects.select_for_update(no_key=True).filter(pk=defect.pk).first()
    if current is None:
        raise InputError("This defect has been deleted meanwhile.")
    if value_of(current, field) not in (seen, value) and field != "labels":
        raise StaleValueError(
            f"Someone else changed #{current.number} meanwhile. {in_words(current, field)}. Choose again to replace it."
        )
    return services.change_defect(current, user, _values(current, field, value))


def _values(defect: Defect, field: str, value: str) -> dict[str, Any]:
    if field == "labels":
        return {"labels": _labels(defect, value)}
    if field == "status":
        return _status(defect, value)
    rows = {"": None} | {str(row.pk): row for row in _rows(defect, field)}
    if value not in rows:
        raise InputError(f"That {heading(field).lower()} is not among this project's. Choose another.")
    if field == "assignee" and not value:
        return {"assignee": None, "assignee_name": ""}  # or the tracker's name would go on being shown
    return {field: rows[value]}


def _rows(defect: Defect, field: str) -> QuerySet[Any]:
    model: Any = history.FIELDS[field].related_model
    return choices_in(defect.project, model._default_manager.all(), getattr(defect, f"{field}_id"))


def _html(row: object) -> str:
    return badges.severity_badge(row) if isinstance(row, Severity) else escape(row)


def _steps(defect: Defect) -> dict[str, Defect]:
    """Resolving always names a resolution, and closing keeps the one that the defect has."""
    steps = [
        *(Defect(status=status) for status in Defect.OPEN_STATUSES),
        *(Defect(status=Defect.Status.RESOLVED, resolution=value) for value in Defect.Resolution.values),
        Defect(status=Defect.Status.CLOSED, resolution=defect.resolution or Defect.Resolution.FIXED),
    ]
    return {value_of(step, "status"): step for step in steps}


def _status(defect: Defect, value: str) -> dict[str, Any]:
    if named := re.fullmatch("duplicate-of:([0-9]{1,18})", value):
        if original := defect.project.defects.filter(number=int(named[1])).first():
            return {"duplicate_of": original}
        raise InputError(f"This project has no defect #{named[1]}.")
    if step := _steps(defect).get(value):
        return {"status": step.status, "resolution": step.resolution}
    raise InputError("That status is not among those offered. Choose another.")


def _labels(defect: Defect, value: str) -> list[Label]:
    action, _, name = value.partition(":")
    own = list(defect.labels.all())
    if action == "remove":
        return [label for label in own if label.name != name]
    name = name.strip()
    if action != "add" or len(name.splitlines()) != 1 or len(name) > MAX_LABEL_LENGTH:
        raise InputError(f"A label is one line of at most {MAX_LABEL_LENGTH} characters.")
    if len(own) >= services.MAX_LABELS:
        raise InputError(f"A defect can have {services.MAX_LABELS} labels at most.")
    return list(dict.fromkeys([*own, *services.labels_named(defect.project, [name])]))
