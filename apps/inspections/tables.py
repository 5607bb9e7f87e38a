"""Inspections as a list's table and as a spreadsheet."""

from operator import attrgetter
from typing import Any

import django_tables2 as tables
from django.db.models import Model, QuerySet

from apps.core.formatting import MISSING, significant
from apps.core.listing import NumberColumn, Table
from apps.core.tables.writing import Export
from apps.core.units import with_unit
from apps.inspections.metrics import Figures, figures_of
from apps.inspections.models import Inspection


def _figure(label: str) -> NumberColumn:
    return NumberColumn(label, orderable=False, empty_values=())


class InspectionTable(Table):
    held_on = tables.DateColumn(attrs={"td": {"class": "text-nowrap"}})
    work_product = tables.Column(linkify=True, attrs={"th": {"class": "wordy"}})
    release = tables.Column(order_by="release__name")
    size = NumberColumn()
    effort = _figure("Effort (hours)")
    defects = _figure("Defects")
    major = _figure("Major")
    outcome = tables.Column()

    figures: dict[int, Figures]

    def before_render(self, request: Any) -> None:
        shown = [row.record for row in self.paginated_rows]
        self.figures = {row.inspection.pk: row for row in figures_of(shown)}

    def render_size(self, record: Inspection) -> str:
        return with_unit(significant(record.size, 4), record.size_unit).replace(" ", "\N{NO-BREAK SPACE}")

    def render_effort(self, record: Inspection) -> str:
        return significant(self.figures[record.pk].effort_hours)

    def render_defects(self, record: Inspection) -> int | str:
        row = self.figures[record.pk]
        return row.defects if row.has_result else MISSING

    def render_major(self, record: Inspection) -> int | str:
        row = self.figures[record.pk]
        return row.major_defects if row.has_result else MISSING


def as_export(inspections: QuerySet[Inspection]) -> Export:
    columns = {
        "Date": "inspection.held_on",
        "Work product": "inspection.work_product",
        "Kind": "inspection.kind",
        "Release": "inspection.release",
        "Component": "inspection.component",
        "Size": "inspection.size",
        "Size unit": "inspection.size_unit",
        "Outcome": "inspection.outcome",
        "Participants": "participants",
        "Preparation (person-hours)": "preparation_hours",
        "Meeting (hours)": "inspection.meeting_hours",
        "Effort (person-hours)": "effort_hours",
        "Preparation rate (size an hour)": "preparation_rate",
        "Meeting rate (size an hour)": "meeting_rate",
        "Defects": "defects",
        "Major defects": "major_defects",
        "Defect density": "density",
        "Density is for": "portion",
        "Hours per major defect": "hours_per_major_defect",
    }
    rows = map(attrgetter(*columns.values()), figures_of(inspections.select_related("release", "component")))
    cells = ([str(cell) if isinstance(cell, Model) else cell for cell in row] for row in rows)
    return Export("Inspections", list(columns), cells)
