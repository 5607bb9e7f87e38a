from datetime import date
from typing import Any

import django_tables2 as tables
from django.urls import reverse
from django.utils.formats import date_format
from django.utils.html import format_html

from apps.core.listing import NumberColumn, Table, YesNoColumn
from apps.core.templatetags.srel import status
from apps.projects.models import Phase, Release

RELEASE_BADGES = {
    "under-way": ("active", "Under way"),
    "shipped": ("good", "Shipped"),
    "superseded": ("neutral", "Superseded"),
    "abandoned": ("neutral", "Given up"),
}


class EditLinkColumn(tables.Column):
    """Text for most people, and for managers a link to the row's form."""

    def __init__(self, route: str, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.route = route

    def render(self, value: Any, record: Any, table: Any) -> Any:
        project = table.request.project
        if not project.can_manage:
            return value
        return format_html('<a href="{}">{}</a>', reverse(self.route, args=[project.slug, record.pk]), value)


class SizedTable(Table):
    def before_render(self, request: Any) -> None:
        self.columns["size"].column.verbose_name = f"Size ({request.project.size_unit})"


class MembershipTable(Table):
    user = EditLinkColumn("projects:member_edit", "Person")
    username = tables.Column(accessor="user__username")
    role = tables.Column()
    active = YesNoColumn(accessor="user__is_active")


class ReleaseTable(SizedTable):
    name = tables.Column(linkify=True, order_by="position")
    state = tables.Column("Status", orderable=False)
    starts_on = tables.DateColumn()
    planned_on = tables.DateColumn()
    released_on = tables.Column()
    size = NumberColumn()

    def render_state(self, value: str) -> str:
        return status(*RELEASE_BADGES[value])

    def render_released_on(self, value: date, record: Release) -> str:
        return date_format(value) + (" (estimated)" if record.released_on_is_estimate else "")


class ComponentTable(SizedTable):
    name = EditLinkColumn("projects:component_edit")
    description = tables.Column()
    acquired = YesNoColumn()
    size = NumberColumn()


class PhaseTable(Table):
    position = tables.Column()
    name = EditLinkColumn("projects:phase_edit")
    stage = tables.Column()

    def render_stage(self, record: Phase) -> str:
        return record.stage.capitalize()
