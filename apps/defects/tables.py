from typing import Any

import django_tables2 as tables
from django.utils.formats import date_format
from django.utils.html import format_html
from django.utils.safestring import SafeString, mark_safe
from django.utils.timezone import localtime

from apps.core.listing import Table
from apps.core.templatetags.srel import status
from apps.defects.models import Defect, DefectQuerySet
from apps.defects.sorting import in_order

_NOT_ON_PHONES = {"cell": {"class": "d-none d-md-table-cell"}}
_SHOWN = ("project", "severity", "component", "release", "assignee")


def for_table(defects: DefectQuerySet) -> DefectQuerySet:
    """Related rows are fetched afterwards, so that the database sorts narrow rows and joins none."""
    return defects.only("number", "title", "status", "resolution", "found_at", *_SHOWN).prefetch_related(
        *_SHOWN
    )


class DefectColumn(tables.Column):
    def order(self, queryset: DefectQuerySet, is_descending: bool) -> tuple[DefectQuerySet, bool]:
        return in_order(queryset, f"{'-' if is_descending else ''}{self.accessor}"), True


class DefectTable(Table):
    """Give it `for_table(defects)`."""

    number = DefectColumn("No.", "number", attrs={"cell": {"class": "number"}})
    title = DefectColumn("Title", "title", attrs={"td": {"class": "text-break w-50"}})
    status = DefectColumn("Status", "status")
    severity = DefectColumn("Severity", "severity")
    component = DefectColumn("Component", "component", attrs=_NOT_ON_PHONES)
    release = DefectColumn("Release", "release", attrs=_NOT_ON_PHONES)
    assignee = DefectColumn("Assignee", "assignee", attrs=_NOT_ON_PHONES)
    found_at = DefectColumn(
        "Found", "found_at", attrs={"cell": {"class": "d-none d-md-table-cell text-nowrap"}}
    )

    def render_title(self, record: Defect) -> SafeString:
        return format_html('<a href="{}">{}</a>', record.get_absolute_url(), record.title)

    def render_status(self, record: Defect) -> SafeString:
        return status(record.tone, record.get_resolution_display() or record.get_status_display())

    def render_found_at(self, value: Any) -> str:
        return date_format(localtime(value))


class SelectableDefectTable(DefectTable):
    selected = tables.Column(
        mark_safe(
            '<input type="checkbox" class="form-check-input" data-select-all aria-label="Select all shown">'
        ),
        "pk",
        orderable=False,
        attrs={"cell": {"class": "d-print-none"}},
    )

    class Meta(Table.Meta):
        sequence = ["selected", "..."]

    def render_selected(self, record: Defect) -> SafeString:
        box = '<input type="checkbox" class="form-check-input" name="selected" value="{}" aria-label="Select #{}">'
        return format_html(box, record.pk, record.number)


class MyDefectTable(DefectTable):
    project = tables.Column()

    class Meta(Table.Meta):
        sequence = ["project", "..."]
        exclude = ["assignee"]
        orderable = False
