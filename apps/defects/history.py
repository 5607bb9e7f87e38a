"""The change log: which fields it follows, and how their values read."""

from collections.abc import Iterable
from datetime import UTC, datetime

from apps.accounts.models import User
from apps.core.formatting import exact
from apps.defects.models import Change, Defect

FIELDS = {field.name: field for field in Defect._meta.fields if field.editable}
del FIELDS["id"], FIELDS["project"]


def in_words(defect: Defect, name: str) -> str:
    value = getattr(defect, name)
    if value in (None, ""):
        return ""
    if FIELDS[name].choices:
        return str(getattr(defect, f"get_{name}_display")())
    if isinstance(value, Defect):
        return f"#{value.number}"
    if isinstance(value, datetime):
        return f"{value.astimezone(UTC):%Y-%m-%d %H:%M:%S} UTC"
    return exact(value) if isinstance(value, float) else str(value)


def differing(before: Defect, after: Defect, names: Iterable[str] = FIELDS) -> list[str]:
    return [
        name
        for name in names
        if getattr(before, FIELDS[name].attname) != getattr(after, FIELDS[name].attname)
    ]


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
