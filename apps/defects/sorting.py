"""The orders in which the list, its export and the API can give defects."""

from collections.abc import Iterable
from typing import Any

from django.db.models import Case, Expression, F, Q, When
from django.db.models.functions import Lower

from apps.defects.models import Defect, DefectQuerySet

_KEYS: dict[str, F | Expression] = {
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
    "target_release": F("target_release__name"),
}
_ALWAYS_KNOWN = ("number", "title", "status", "updated_at")  # asking where nulls go would rule out an index
DEFAULT_ORDER = "-number"
ORDERS = [f"{sign}{key}" for key in _KEYS for sign in ("", "-")]


def sort_key(order: str) -> F | Expression:
    return _KEYS[order.removeprefix("-")]


def in_order(defects: DefectQuerySet, order: str | None) -> DefectQuerySet:
    """Unknown values come last either way, and the number breaks ties so that pages never overlap."""
    if not order or order not in ORDERS:
        return defects.order_by(DEFAULT_ORDER)
    if order.endswith("number"):
        return defects.order_by(order)
    direction = sort_key(order).desc if order.startswith("-") else sort_key(order).asc
    return defects.order_by(direction(nulls_last=_may_be_unknown(order) or None), "-number")


def with_ids(defects: DefectQuerySet, ids: Iterable[int]) -> list[Defect]:
    """The rows of a page whose ids were sorted first. An index can give ids alone; rows must all be read."""
    wanted = list(ids)
    found = defects.in_bulk(wanted)
    return [found[pk] for pk in wanted if pk in found]


def beyond(defects: DefectQuerySet, order: str, key: Any, number: int, *, backwards: bool) -> DefectQuerySet:
    """Those after a place in the order, or before it, the nearest first. No defect need stand at that place."""
    further = "lt" if order.startswith("-") != backwards else "gt"
    wins_tie = Q(number__gt=number) if backwards else Q(number__lt=number)
    if key is None:
        wanted = Q(key__isnull=False) | wins_tie if backwards else Q(key__isnull=True) & wins_tie
    else:
        wanted = Q((f"key__{further}e", key)) & (Q((f"key__{further}", key)) | wins_tie)
        if _may_be_unknown(order) and not backwards:
            wanted |= Q(key__isnull=True)
    rest = in_order(defects.alias(key=sort_key(order)).filter(wanted), order)
    return rest.reverse() if backwards else rest


def _may_be_unknown(order: str) -> bool:
    return order.removeprefix("-") not in _ALWAYS_KNOWN
