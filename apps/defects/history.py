"""The change log: which fields it follows, and how their values read."""

from collections.abc import Iterable
from datetime import UTC, datetime
from typing import Any

from django.db.models import Field

from apps.accounts.models import User
from apps.core.formatting import exact
from apps.defects.custom.kinds import is_custom
from apps.defects.custom.values import custom_values
from apps.defects.fields import DEFECT_FIELDS, Kind, of_kind
from apps.defects.models import Change, Defect

FIELDS: dict[str, Field[Any, Any]] = {
    field.name: field
    for field in (*Defect._meta.fields, *Defect._meta.many_to_many)
    if field.name in DEFECT_FIELDS
}
LISTS = of_kind(Kind.ROWS)


def listed(defect: Defect, name: str) -> list[Any]:
    """The rows of a many-to-many field, as they are about to be stored."""
    if name in defect.unsaved_lists:
        return list(defect.unsaved_lists[name])
    return list(getattr(defect, name).all()) if defect.pk else []


def list_in_words(rows: Iterable[object]) -> str:
    return ", ".join(sorted(map(str, rows)))


def in_words(defect: Defect, name: str) -> str:
    if name in LISTS:
        return list_in_words(listed(defect, name))
    if is_custom(name):
        return custom_values(defect).get(name, "")
    value = getattr(defect, name)
    if isinstance(value, bool):
        return "Yes" if value else "No"
    if value in (None, ""):
        return ""
    if FIELDS[name].choices:
        return str(getattr(defect, f"get_{name}_display")())
    if isinstance(value, Defect):
        return f"#{value.number}"
    if isinstance(value, datetime):
        return f"{value.astimezone(UTC):%Y-%m-%d %H:%M:%S} UTC"
    return exact(value) if isinstance(value, float) else str(value)


def differing(before: Defect, after: Defect, names: Iterable[str] | None = None) -> list[str]:
    def differs(name: str) -> bool:
        if name in LISTS:
            return name in after.unsaved_lists and set(listed(before, name)) != set(listed(after, name))
        if is_custom(name):
            return in_words(before, name) != in_words(after, name)
        return bool(getattr(before, FIELDS[name].attname) != getattr(after, FIELDS[name].attname))

    return list(filter(differs, [*FIELDS, *after.unsaved_custom] if names is None else names))


def changes_between(before: Defect, after: Defect, author: User | None, via: str = "") -> list[Change]:
    """Unsaved rows, one for each field that differs. Only a relation that differs is loaded."""
    return [
        Change(
            defect_id=after.pk,
            author=author,
            created_at=after.updated_at,
            via=via,
            field=name,
            old=in_words(before, name),
            new=in_words(after, name),
        )
        for name in differing(before, after)
    ]
