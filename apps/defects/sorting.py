"""The orders in which the list, its export and the API can give defects."""

from django.db.models import Case, F, When
from django.db.models.expressions import Combinable
from django.db.models.functions import Lower

from apps.defects.models import Defect, DefectQuerySet

_KEYS: dict[str, Combinable] = {
    "number": F("number"),
    "title": Lower("title"),
    "status": Case(*(When(status=status, then=step) for step, status in enumerate(Defect.Status.values))),
    "severity": F("severity__level"),
    "type": F("type__name"),
    "component": F("component__name"),
    "release": F("release__name"),
    "assignee": F("assignee__username"),
    "found_at": F("found_at"),
    "closed_at": F("closed_at"),
    "updated_at": F("updated_at"),
}
ORDERS = [f"{sign}{key}" for key in _KEYS for sign in ("", "-")]


def in_order(defects: DefectQuerySet, order: str | None) -> DefectQuerySet:
    """Unknown values come last either way, and the number breaks ties so that pages never overlap."""
    if not order or order not in ORDERS:
        return defects.order_by("-number")
    if order.endswith("number"):
        return defects.order_by(order)
    key = _KEYS[order.removeprefix("-")]
    direction = key.desc if order.startswith("-") else key.asc  # type: ignore[attr-defined]
    return defects.order_by(direction(nulls_last=True), "-number")
