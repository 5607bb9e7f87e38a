from functools import cached_property, lru_cache
from math import ceil
from operator import attrgetter
from typing import Any

import django_tables2 as tables
from django.core.paginator import Page, Paginator
from django.urls import reverse
from django.utils.formats import date_format
from django.utils.html import conditional_escape, format_html
from django.utils.safestring import SafeString, mark_safe
from django.utils.timezone import localtime

from apps.core.formatting import MISSING
from apps.core.listing import Table
from apps.core.templatetags.srel import status
from apps.defects.models import Defect, DefectQuerySet
from apps.defects.sorting import in_order

_NOT_ON_PHONES = {"cell": {"class": "d-none d-md-table-cell"}}
_SHOWN = ("project", "severity", "component", "release", "assignee")
MATCHES_COUNTED = 10_000


def for_table(defects: DefectQuerySet) -> DefectQuerySet:
    """Related rows are fetched afterwards, so that the database sorts narrow rows and joins none."""
    return defects.only(
        "number", "title", "status", "resolution", "found_at", "assignee_name", *_SHOWN
    ).prefetch_related(*_SHOWN)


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
_day = lru_cache(maxsize=1024)(date_format)


class DefectColumn(tables.Column):
    def order(self, queryset: DefectQuerySet, is_descending: bool) -> tuple[DefectQuerySet, bool]:
        return in_order(queryset, f"{'-' if is_descending else ''}{self.accessor}"), True


class DefectTable(Table):
    """Give it `for_table(defects)`."""

    number = DefectColumn("No.", "number", attrs={"cell": {"class": "number"}})
    title = DefectColumn("Title", "title", attrs={"td": {"class": "title-cell"}})
    status = DefectColumn("Status", "status")
    severity = DefectColumn("Severity", "severity")
    component = DefectColumn("Component", "component", attrs=_NOT_ON_PHONES)
    release = DefectColumn("Release", "release", attrs=_NOT_ON_PHONES)
    assignee = DefectColumn("Assignee", "assignee", attrs=_NOT_ON_PHONES)
    found_at = DefectColumn(
        "Found", "found_at", attrs={"cell": {"class": "d-none d-md-table-cell text-nowrap"}}
    )

    class Meta(Table.Meta):
        template_name = "defects/table.html"

    def body(self) -> SafeString:
        """The rows. django-tables2 inspects a signature and rebuilds the attributes for each cell, which took
        two thirds of the list's time."""
        columns = [
            (column.attrs["td"].as_html(), getattr(self, f"render_{column.name}", attrgetter(column.name)))
            for column in self.columns
        ]
        rows = (
            "".join(
                f"<td {attrs}>{conditional_escape(show(row.record) or MISSING)}</td>"
                for attrs, show in columns
            )
            for row in self.paginated_rows
        )
        return mark_safe("".join(f"<tr>{cells}</tr>" for cells in rows))

    def render_title(self, record: Defect) -> SafeString:
        return format_html(
            '<a href="{}{}/">{}</a>', _log_url(record.project.slug), record.number, record.title
        )

    def render_status(self, record: Defect) -> SafeString:
        return status(record.tone, record.get_resolution_display() or record.get_status_display())

    def render_assignee(self, record: Defect) -> str:
        return str(record.assignee or record.assignee_name)

    def render_found_at(self, record: Defect) -> str:
        return _day(localtime(record.found_at).date()) if record.found_at else ""


class SelectableDefectTable(DefectTable):
    selected = tables.Column(
        mark_safe(
            '<input type="checkbox" class="form-check-input" data-select-all aria-label="Select all shown">'
        ),
        "pk",
        orderable=False,
        attrs={"cell": {"class": "d-print-none"}},
    )

    class Meta(DefectTable.Meta):
        sequence = ["selected", "..."]

    def render_selected(self, record: Defect) -> SafeString:
        box = '<input type="checkbox" class="form-check-input" name="selected" value="{}" aria-label="Select #{}">'
        return format_html(box, record.pk, record.number)


class MyDefectTable(DefectTable):
    project = tables.Column(attrs={"td": {"class": "small"}})

    class Meta(DefectTable.Meta):
        sequence = ["project", "..."]
        exclude = ["assignee"]
        orderable = False
