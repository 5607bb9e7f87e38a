"""All that deleting a defect takes with it or unlinks, in any app, as JSON.

    rows    by model, the rows that go: the defect, and whatever cascades from it
    links   [model, field, id, target's id] for each row that stays and loses its reference to one of those
    names   by field, the names of the rows that the defect refers to, to say what has gone meanwhile

The tables are found through the models' relations, so one that is added later needs nothing here.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import date, time
from decimal import Decimal
from typing import Any

from django.apps import apps
from django.db import models
from django.db.models import ForeignObjectRel, Model
from django.utils.encoding import is_protected_type

from apps.defects.models import Defect

FORMAT = 1
IDS_IN_A_QUERY = 900

Snapshot = dict[str, Any]
Row = dict[str, Any]


def take_snapshots(defects: Sequence[Defect]) -> dict[int, Snapshot]:
    """By the defect's id. It takes a few queries for each table, however many the defects are."""
    snapshots: dict[int, Snapshot] = {
        defect.pk: {"format": FORMAT, "rows": defaultdict(list), "links": [], "names": _names(defect)}
        for defect in defects
    }
    seen: set[tuple[str, Any, int]] = set()
    waiting: list[tuple[type[Model], list[tuple[Model, int]]]] = [
        (Defect, [(row, row.pk) for row in defects])
    ]
    while waiting:
        model, found = waiting.pop()
        owners = defaultdict(list)  # of each row, the defects that it goes with
        for row, owner in found:
            if (mark := (label_of(model), row.pk, owner)) not in seen:
                seen.add(mark)
                owners[row.pk].append(owner)
                snapshots[owner]["rows"][label_of(model)].append(as_json(row))
        for relation in relations_to(model) if owners else ():
            other, field = relation.related_model, relation.field
            rows = rows_with(other, field.name, owners)
            if relation.on_delete is models.CASCADE:
                waiting.append(
                    (other, [(row, o) for row in rows for o in owners[getattr(row, field.attname)]])
                )
                continue
            for row in rows:
                link = [label_of(other), field.name, _value(row, other._meta.pk), _value(row, field)]
                for owner in owners[getattr(row, field.attname)]:
                    snapshots[owner]["links"].append(link)
    return snapshots


def relations_to(model: type[Model]) -> list[Any]:
    relations = model._meta.get_fields(include_hidden=True)
    return [found for found in relations if isinstance(found, ForeignObjectRel) and not found.many_to_many]


def label_of(model: type[Model]) -> str:
    return model._meta.label_lower


def model_named(label: str) -> Any:
    """None for a table that a later release no longer has."""
    try:
        return apps.get_model(label)
    except LookupError:
        return None


def batches(ids: Iterable[Any]) -> Iterator[list[Any]]:
    listed = list(ids)
    return (listed[start : start + IDS_IN_A_QUERY] for start in range(0, len(listed), IDS_IN_A_QUERY))


def rows_with(model: Any, field: str, ids: Collection[Any]) -> Iterator[Any]:
    for batch in batches(ids):
        yield from model._base_manager.filter(**{f"{field}__in": batch}).order_by("pk")


def as_json(row: Model) -> Row:
    return {field.name: _value(row, field) for field in row._meta.concrete_fields if not field.generated}


def stored_files(snapshot: Snapshot) -> Iterator[tuple[Any, str]]:
    """Each with its storage."""
    for label, rows in snapshot["rows"].items():
        model = model_named(label)
        for field in model._meta.concrete_fields if model else ():
            if isinstance(field, models.FileField):
                yield from ((field.storage, row[field.name]) for row in rows if row.get(field.name))


def _value(row: Model, field: Any) -> Any:
    """As Django's serializers write it, for `to_python` to read back, but with a time's microseconds."""
    value = field.value_from_object(row)
    if isinstance(value, date | time | Decimal):
        return str(value)
    return value if is_protected_type(value) else field.value_to_string(row)


def _names(defect: Defect) -> dict[str, str]:
    relations = (field.name for field in Defect._meta.fields if field.is_relation and field.name != "project")
    rows = {name: row for name in relations if (row := getattr(defect, name))}
    return {name: f"#{row.number}" if isinstance(row, Defect) else str(row) for name, row in rows.items()}
