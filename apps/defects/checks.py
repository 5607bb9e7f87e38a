from typing import Any

from django.core.checks import CheckMessage, Error, register

from apps.defects.fields import DEFECT_FIELDS
from apps.defects.models import Defect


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
