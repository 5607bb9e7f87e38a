from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from functools import cached_property, lru_cache
from html import escape
from math import ceil
from operator import attrgetter
from typing import Any

import django_tables2 as tables
from django.core.paginator import Page, Paginator
from django.db.models import Model
from django.urls import reverse
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.safestring import SafeString, mark_safe

from apps.core.formatting import MISSING
from apps.core.listing import Table
from apps.defects.badges import label_chip, severity_badge, status_badge
from apps.defects.models import Defect, DefectQuerySet
from apps.defects.sorting import in_order, with_ids
from apps.defects.triage.editing import EDITABLE, value_of

_RELATED = ("project", "severity", "component", "release", "target_release", "assignee")
_OWN = ("number", "title", "status", "resolution", "regression", "found_at", "assignee_name")
_SAME_CELL = {field: [f"{field}_id"] for field in _RELATED} | {
    "assignee": ["assignee_id", "assignee_name"],
    "status": ["status", "resolution"],
}
MATCHES_COUNTED = 10_000
LABELS_SHOWN = 2


def for_table(defects: DefectQuerySet) -> DefectQuerySet:
    """The table fetches related rows afterwards, so that the database sorts narrow rows and joins none."""
    return defects.only(*_OWN, *_RELATED)


class SearchPaginator(Paginator[Any]):
    """Counts only as far as the page needs, since counting a common word's matches reads the whole log."""

    def page(self, number: Any) -> Page[Any]:
        self.counted_to = MATCHES_COUNTED * ceil(number * self.per_page / MATCHES_COUNTED)
        return super().page(number)

    @cached_property
    def count(self) -> int:
        defects: DefectQuerySet = self.object_list.data.data  # type: ignore[attr-defined]
        return int(defects.order_by()[: self.counted_to + 1].count())

    @property
    def more_than(self) -> int | None:
        return self.counted_to if self.count > self.counted_to else None


# A list asks for each of these fifty times.
_log_url = lru_cache(maxsize=256)(lambda slug: reverse("defects:list", args=[slug]))


@lru_cache(maxsize=1024)
def _day(day: date, this_year: int) -> str:
    short = date_format(day, "j M" if day.year == this_year else "M Y")
    return f'<time datetime="{day}" title="{date_format(day)}">{short}</time>'


def _name(row: object) -> str:
    return escape(str(row)) if row else f'<span class="unset">{MISSING}</span>'


def _labels_of(defects: list[Defect]) -> defaultdict[int, list[str]]:
    names = defaultdict(list)
    pairs = Defect.labels.through.objects.filter(defect__in=[defect.pk for defect in defects])
    for pk, name in sorted(pairs.values_list("defect", "label__name"), key=lambda pair: pair[1].lower()):
        names[pk].append(name)
    return names


def _chips(labels: list[str]) -> str:
    chips = "".join(map(label_chip, labels[:LABELS_SHOWN]))
    if rest := labels[LABELS_SHOWN:]:
        chips += f'<span class="chip" title="{escape(", ".join(rest))}">+{len(rest)}</span>'
    return chips


def _cell_class(name: str) -> dict[str, dict[str, str]]:
    return {"cell": {"class": f"{name}-column"}}


class DefectColumn(tables.Column):
    def __init__(self, heading: str, field: str) -> None:
        super().__init__(heading, field, attrs=_cell_class(field))

    def order(self, queryset: DefectQuerySet, is_descending: bool) -> tuple[DefectQuerySet, bool]:
        return in_order(queryset, f"{'-' if is_descending else ''}{self.accessor}"), True


class DefectTable(Table):
    """Give it `for_table(defects)`, and as `known` any related rows that the page has fetched anyway.

    django-tables2 inspects a signature and rebuilds the attributes for each cell, which took two thirds of the
    list's time, so it draws only the headings. The cells are joined here, which must escape users' text.
    """

    severity = DefectColumn("Severity", "severity")
    number = DefectColumn("No.", "number")
    title = DefectColumn("Title", "title")
    status = DefectColumn("Status", "status")
    assignee = DefectColumn("Assignee", "assignee")
    component = DefectColumn("Component", "component")
    release = DefectColumn("Release", "release")
    target_release = DefectColumn("Target", "target_release")
    found_at = DefectColumn("Found", "found_at")

    class Meta(Table.Meta):
        template_name = "defects/table.html"
        attrs = {"class": "table defect-table"}

    def __init__(self, *args: Any, known: Iterable[Model] = (), **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.rows_by_model: defaultdict[Any, dict[int, Any]] = defaultdict(dict)
        for row in known:
            self.rows_by_model[type(row)][row.pk] = row

    @cached_property
    def defects(self) -> list[Defect]:
        if not self.order_by:
            return [row.record for row in self.paginated_rows]
        return with_ids(
            for_table(Defect.objects.all()), self.paginated_rows.data.values_list("pk", flat=True)
        )

    def body(self) -> SafeString:
        self.now = timezone.localtime()
        self.related = {field: self._fetch(field) for field in _RELATED}
        self.labels = _labels_of(self.defects)
        rows = zip(self.defects, *(self._cells(column.name) for column in self.columns), strict=True)
        # A long number needs a wider column.
        return mark_safe(
            "".join(
                f'<tr data-defect="{defect.number}"{" data-wide" * (defect.number > 9999)}>{"".join(cells)}</tr>'
                for defect, *cells in rows
            )
        )

    def _fetch(self, field: str) -> dict[int, Any]:
        model: Any = Defect._meta.get_field(field).related_model
        rows = self.rows_by_model[model]
        if missing := {getattr(defect, f"{field}_id") for defect in self.defects} - {None, *rows}:
            rows |= model._base_manager.in_bulk(missing)
        return rows

    def _cells(self, field: str) -> list[str]:
        """Defects that share a value share its cell."""
        show = getattr(self, f"html_{field}", lambda defect: _name(self.value(defect, field)))
        identity = attrgetter(*_SAME_CELL.get(field, ["pk"]))
        examples = {identity(defect): defect for defect in self.defects}
        cells = {
            key: f'<td class="{field}-column">{self.control(defect, field, show(defect))}</td>'
            for key, defect in examples.items()
        }
        return [cells[identity(defect)] for defect in self.defects]

    def value(self, defect: Defect, field: str) -> Any:
        return self.related[field].get(getattr(defect, f"{field}_id"))

    def control(self, defect: Defect, field: str, html: str) -> str:
        return html

    def html_severity(self, defect: Defect) -> str:
        return severity_badge(self.value(defect, "severity"))

    def html_number(self, defect: Defect) -> str:
        return f"#{defect.number}"

    def html_title(self, defect: Defect) -> str:
        title, log = escape(defect.title), _log_url(self.value(defect, "project").slug)
        link = f'<a href="{log}{defect.number}/" title="{title}">{title}</a>'
        mark = '<span class="chip chip-regression">Regression</span>' if defect.regression else ""
        return f"<div>{link}{mark}{self.control(defect, 'labels', _chips(self.labels[defect.pk]))}</div>"

    def html_status(self, defect: Defect) -> str:
        return status_badge(defect.status, defect.resolution)

    def html_assignee(self, defect: Defect) -> str:
        return _name(self.value(defect, "assignee") or defect.assignee_name)

    def html_found_at(self, defect: Defect) -> str:
        if defect.found_at is None:
            return _name(None)
        return _day(defect.found_at.astimezone(self.now.tzinfo).date(), self.now.year)


class EditableDefectTable(DefectTable):
    """A value is a button that opens the page's one menu. Arrow keys reach it: Tab would stop 350 times."""

    selected = tables.Column(
        mark_safe(
            '<input type="checkbox" class="form-check-input" data-select-all aria-label="Select all shown">'
        ),
        "pk",
        orderable=False,
        attrs=_cell_class("selected"),
    )

    class Meta(DefectTable.Meta):
        sequence = ["selected", "..."]

    def control(self, defect: Defect, field: str, html: str) -> str:
        if field not in EDITABLE:
            return html
        name = "" if html else ' aria-label="Add a label"'
        return (
            f'<button type="button" tabindex="-1" data-edit="{field}" value="{value_of(defect, field)}"{name}>'
            f"{html}</button>"
        )

    def html_selected(self, defect: Defect) -> str:
        return (
            f'<input type="checkbox" class="form-check-input" name="selected" value="{defect.pk}" '
            f'aria-label="Select #{defect.number}">'
        )


class MyDefectTable(DefectTable):
    project = tables.Column(attrs=_cell_class("project"))

    class Meta(DefectTable.Meta):
        sequence = ["severity", "number", "title", "project", "..."]
        exclude = ["assignee"]
        orderable = False
