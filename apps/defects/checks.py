from typing import Any

from django.core.checks import CheckMessage, Error, register
from django.db import models

from apps.defects.fields import DEFECT_FIELDS
from apps.defects.models import Defect
from apps.defects.trash.snapshots import relations_to


@register()
def fields_are_declared(**kwargs: Any) -> list[CheckMessage]:
    own = (*Defect._meta.fields, *Defect._meta.many_to_many)
    editable = {field.name for field in own if field.editable} - {"id", "project"}
    return [
        Error(
            f"“{name}” must be both a field of Defect and declared in apps/defects/fields.py.",
            id="defects.E001",
        )
        for name in sorted(editable ^ set(DEFECT_FIELDS))
    ]


@register()
def defects_can_be_restored(**kwargs: Any) -> list[CheckMessage]:
    """The trash can take back a cascade and an emptied reference, and no other `on_delete`."""
    reached: list[Any] = [Defect]
    errors: list[CheckMessage] = []
    for model in reached:
        for relation in relations_to(model):
            other, cascades = relation.related_model, relation.on_delete is models.CASCADE
            if other._meta.parents if cascades else relation.on_delete is not models.SET_NULL:
                message = f"The trash cannot restore {relation.field}: use CASCADE or SET_NULL, without inheritance."
                errors.append(Error(message, id="defects.E002"))
            if cascades and other not in reached:
                reached.append(other)
    return errors
