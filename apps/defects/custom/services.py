"""Adding, changing and deleting custom fields. None of it takes a value from a defect."""

from collections.abc import Collection, Mapping
from itertools import count

from django.db import transaction
from django.db.models import Count, F
from django.utils import timezone
from django.utils.text import slugify

from apps.accounts.models import User
from apps.core.errors import InputError
from apps.core.formatting import counted
from apps.defects.custom.kinds import (
    MAX_CHOICES,
    MAX_FIELDS,
    MAX_KEY_LENGTH,
    MAX_VALUE_LENGTH,
    CustomKind,
    one_line,
)
from apps.defects.fields import DEFECT_FIELDS
from apps.defects.models import Change, CustomField, Defect
from apps.defects.signals import choice_renamed
from apps.projects.services import delete_row, save_row
from apps.projects.signals import announce

_BUILT_IN = {name.casefold() for field in DEFECT_FIELDS.values() for name in (field.heading, field.label)}


@transaction.atomic
def save_field(field: CustomField, user: User | None, renamed: Mapping[str, str] | None = None) -> None:
    """`renamed` gives the new names of choices, which their defects take. Two with one name are merged."""
    field.name = one_line(field.name)
    if field.name.casefold() in _BUILT_IN:
        raise InputError("Every defect has a field of that name already.", field="name")
    field.choices = _tidy_choices(field)
    if stored := CustomField.objects.select_for_update(no_key=True).filter(pk=field.pk).first():
        _check_change(stored, field)
        for old, new in _renamings(stored, field, renamed or {}):
            _replace_value(field, old, new, user)
            choice_renamed.send(CustomField, field=field, old=old, new=new)
        _check_choices_in_use(field)
    else:
        keys = set(CustomField.objects.in_project(field.project).values_list("key", flat=True))
        if len(keys) >= MAX_FIELDS:
            raise InputError(f"A project can have {MAX_FIELDS} custom fields at most.")
        field.key = field.key or _free_key(field.name, keys)
    save_row(field)
    getattr(field.project, "_prefetched_objects_cache", {}).pop("custom_fields", None)


@transaction.atomic
def delete_field(field: CustomField) -> None:
    if used := field.values.count():
        raise InputError(
            f"{counted(used, 'defect has', 'defects have')} a value in this field. "
            "Archive it, which keeps them, or clear them first with a bulk edit."
        )
    delete_row(field)


def _free_key(name: str, taken: Collection[str]) -> str:
    stem = slugify(name).replace("-", "_")[: MAX_KEY_LENGTH - 3].strip("_") or "field"
    return next(key for n in count(1) if (key := stem if n == 1 else f"{stem}_{n}") not in taken)


def _tidy_choices(field: CustomField) -> list[str]:
    choices: dict[str, str] = {}
    for choice in filter(None, map(one_line, field.choices)):
        choices.setdefault(choice.casefold(), choice)
    if field.kind != CustomKind.CHOICE and choices:
        raise InputError("Only a field of the kind Choice has choices.", field="choices")
    if field.kind == CustomKind.CHOICE and not 0 < len(choices) <= MAX_CHOICES:
        raise InputError(f"Give from 1 to {MAX_CHOICES} choices.", field="choices")
    if any(len(choice) > MAX_VALUE_LENGTH for choice in choices.values()):
        raise InputError(f"A choice may have {MAX_VALUE_LENGTH} characters at most.", field="choices")
    return list(choices.values())


def _check_change(stored: CustomField, field: CustomField) -> None:
    if field.key != stored.key:
        raise InputError("A key never changes, since programs and saved filters use it.", field="key")
    if field.kind != stored.kind:
        raise InputError(
            "A field's kind never changes. Add another field, and archive this one.", field="kind"
        )


def _renamings(stored: CustomField, field: CustomField, renamed: Mapping[str, str]) -> list[tuple[str, str]]:
    """A choice whose letter case has changed is renamed without being asked."""
    if unknown := renamed.keys() - set(stored.choices):
        raise InputError(f"There is no choice “{min(unknown)}” to rename.", field="choices")
    spelled = {choice.casefold(): choice for choice in field.choices}
    pairs = []
    for old in stored.choices:
        new = spelled.get(one_line(renamed.get(old, old)).casefold())
        if new is None and old in renamed:
            raise InputError(f"“{renamed[old]}” is not among the choices.", field="choices")
        if new and new != old:
            pairs.append((old, new))
    if chained := {old for old, _ in pairs} & {new for _, new in pairs}:
        raise InputError(f"Rename “{min(chained)}” and save, before another takes its name.", field="choices")
    return pairs


def _replace_value(field: CustomField, old: str, new: str, user: User | None) -> None:
    now, values = timezone.now(), field.values.filter(text=old)
    entry = {"author": user, "created_at": now, "old": old, "new": new, "via": "renaming a choice"}
    ids = values.values_list("defect", flat=True)
    Change.objects.bulk_create((Change(defect_id=pk, field=field.field_name, **entry) for pk in ids), 1000)
    Defect.objects.filter(pk__in=ids).update(version=F("version") + 1, updated_at=now)
    values.update(text=new)
    announce(Defect, field.project_id)


def _check_choices_in_use(field: CustomField) -> None:
    if field.kind != CustomKind.CHOICE:
        return
    stranded = field.values.exclude(text__in=field.choices).values_list("text").annotate(Count("pk"))
    for choice, used in stranded.order_by("text")[:1]:
        raise InputError(
            f"{counted(used, 'defect has', 'defects have')} “{choice}”. "
            "Keep it, or rename it to another choice to merge the two.",
            field="choices",
        )


def admit_values(project_id: int) -> None:
    """Gives choice fields every choice that a defect has, as after an import or a return from the trash."""
    fields = CustomField.objects.filter(project=project_id, kind=CustomKind.CHOICE)
    for field in fields.select_for_update(no_key=True):
        texts = field.values.exclude(text__in=field.choices).order_by("text").values_list("text", flat=True)
        if missing := list(texts.distinct()):
            field.choices += missing
            save_row(field)
