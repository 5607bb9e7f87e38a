"""A defect's values of its project's custom fields, by `field_name` and as stored."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from django.db.models import Prefetch, prefetch_related_objects

from apps.core.errors import InputError
from apps.defects.models import CustomField, CustomValue, Defect


def with_custom_values() -> "Prefetch[Any]":
    return Prefetch("custom_values", CustomValue.objects.select_related("field"))


def custom_values(defect: Defect) -> dict[str, str]:
    """With those that are about to be stored, among which "" stands for none."""
    if not defect.pk:
        return dict(defect.unsaved_custom)
    prefetch_related_objects([defect], with_custom_values())
    return {row.field.field_name: row.text for row in defect.custom_values.all()} | {**defect.unsaved_custom}


def store_custom_values(defects: Sequence[Defect]) -> None:
    """The `unsaved_custom` of stored defects of one project."""
    texts: defaultdict[str, dict[int, str]] = defaultdict(dict)
    for defect in defects:
        for name, text in defect.unsaved_custom.items():
            texts[name][defect.pk] = text
        defect.unsaved_custom = {}
        getattr(defect, "_prefetched_objects_cache", {}).pop("custom_values", None)
    if not texts:
        return
    fields = {field.field_name: field for field in CustomField.objects.filter(project=defects[0].project_id)}
    for name, by_defect in texts.items():
        if name not in fields:
            raise InputError("One of the custom fields has been deleted meanwhile.")
        fields[name].values.filter(defect__in=by_defect).delete()
        rows = (
            CustomValue(defect_id=pk, field=fields[name], text=text) for pk, text in by_defect.items() if text
        )
        CustomValue.objects.bulk_create(rows, 1000)
