"""The compact form of a DefectFilter: a menu for each common filter, and a chip for each other one in use."""

from dataclasses import dataclass
from html import escape
from typing import Any

from django.http import QueryDict
from django.utils.safestring import SafeString, mark_safe

from apps.defects.badges import severity_badge, status_badge
from apps.defects.filters import ALWAYS_SHOWN, NOT_SET, SHORTHANDS, DefectFilter
from apps.defects.models import Defect, Severity


@dataclass(frozen=True)
class FilterMenu:
    name: str
    label: str
    ticked: str
    boxes: SafeString


@dataclass(frozen=True)
class FilterChip:
    words: str
    query_without: str


class FilterBar:
    def __init__(self, chosen: DefectFilter, parameters: QueryDict) -> None:
        self.form, self.parameters = chosen.form, parameters
        in_use = self.form.changed_data
        rare = [name for name in in_use if name not in (*ALWAYS_SHOWN, *SHORTHANDS)]
        words = chosen.words_by_name()
        self.count = len(in_use)
        self.problems = [f"{self.form[name].label}: {errors[0]}" for name, errors in chosen.errors.items()]
        self.menus = [self._menu(name) for name in ALWAYS_SHOWN if name != "q"]
        self.chips = [
            FilterChip(words.get(name, f"{self.form[name].label}: ?"), self._without(name)) for name in rare
        ]
        self.rare_values = [(name, value) for name in rare for value in parameters.getlist(name)]

    def _without(self, name: str) -> str:
        query = self.parameters.copy()
        for key in (name, "page"):
            query.pop(key, None)
        return query.urlencode()

    def _menu(self, name: str) -> FilterMenu:
        """The boxes are joined here, since a template takes a millisecond for every ten."""
        field: Any = self.form.fields[name]
        rows: dict[str, Any] = dict(Defect.Status.choices)
        if name != "status":
            rows = {str(field.prepare_value(row)): row for row in field.queryset} | {NOT_SET: "Not set"}
        ticked = self._ticked(name, rows)
        boxes = "".join(
            f'<label class="dropdown-item"><input type="checkbox" class="form-check-input" name="{name}" '
            f'value="{escape(value)}"{" checked" * (value in ticked)}> {_html(name, value, row)}</label>'
            for value, row in rows.items()
        )
        words = ", ".join(str(row) for value, row in rows.items() if value in ticked)
        return FilterMenu(name, field.label, words, mark_safe(boxes))

    def _ticked(self, name: str, rows: dict[str, Any]) -> set[str]:
        ticked = set(filter(None, self.parameters.getlist(name)))
        state, levels = self.parameters.get("state"), set(filter(None, self.parameters.getlist("level")))
        if name == "status" and state in ("open", "closed"):
            meant = {value for value in rows if (value in Defect.OPEN_STATUSES) == (state == "open")}
        elif name == "severity" and levels:
            meant = {value for value, row in rows.items() if value != NOT_SET and str(row.level) in levels}
        else:
            return ticked
        return meant & ticked if ticked else meant


def _html(name: str, value: str, row: object) -> str:
    if name == "status":
        return status_badge(value)
    if name == "severity":
        return severity_badge(row if isinstance(row, Severity) else None)
    return escape(str(row))
