"""Runs as a list's table and as a spreadsheet."""

import django_tables2 as tables
from django.db.models import QuerySet

from apps.core.formatting import MISSING, percent, significant
from apps.core.listing import NumberColumn, Table
from apps.core.tables.writing import Export
from apps.core.templatetags.srel import status
from apps.core.units import with_unit
from apps.testruns.models import Case, TestRun


class TestRunTable(Table):
    ran_on = tables.DateColumn(attrs={"td": {"class": "text-nowrap"}})
    name = tables.Column("Run", linkify=True, attrs={"th": {"class": "wordy"}}, empty_values=())
    build = tables.Column(attrs={"td": {"class": "text-break"}})
    is_red = tables.Column("Result", orderable=False)
    release = tables.Column(order_by="release__name")
    kind = tables.Column()
    exposure = NumberColumn(verbose_name="Tested for", orderable=False)
    cases_passed = NumberColumn("Cases passed", orderable=False)
    failures = NumberColumn()
    line_coverage = NumberColumn("Coverage", orderable=False)

    def render_name(self, record: TestRun) -> str:
        return str(record)

    def render_is_red(self, value: bool) -> str:
        return status("bad", "Failed") if value else status("good", "Passed")

    def render_exposure(self, record: TestRun) -> str:
        if not record.exposure:
            return "—"
        return with_unit(significant(record.exposure), record.unit).replace(" ", "\N{NO-BREAK SPACE}", 1)

    def render_cases_passed(self, record: TestRun) -> str:
        return f"{record.cases_passed:,} of {record.cases_run:,}" if record.cases_run else MISSING

    def render_line_coverage(self, value: float) -> str:
        return percent(value)


class CaseTable(Table):
    name = tables.Column("Test", linkify=True, attrs={"td": {"class": "title-cell"}})
    state = tables.Column("Status")
    release = tables.Column(order_by="release__name")
    job = tables.Column()
    failures = NumberColumn()
    last_failed_at = tables.DateColumn(verbose_name="Last failed", attrs={"td": {"class": "text-nowrap"}})
    defect = tables.TemplateColumn(template_name="testruns/case_defect.html", order_by="defect__number")

    def render_state(self, record: Case) -> str:
        return status(record.tone, record.get_state_display())


def as_export(runs: QuerySet[TestRun]) -> Export:
    columns = {
        "Date": "ran_on",
        "Last day": "ended_on",
        "Release": "release__name",
        "Component": "component__name",
        **{name.capitalize(): name for name in ("kind", "name", "operation", "build", "exposure", "unit")},
        "Effort (hours)": "effort_hours",
        "Downtime (hours)": "downtime_hours",
        **{
            name.replace("_", " ").capitalize(): name
            for name in (
                *("cases_run", "cases_passed", "cases_skipped", "failures"),
                *("lines_covered", "lines_total", "branches_covered", "branches_total", "notes"),
            )
        },
    }
    return Export("Test runs", list(columns), runs.values_list(*columns.values()).iterator())
