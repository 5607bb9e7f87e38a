import django_tables2 as tables
from django.utils.html import format_html

from apps.actions.tables import ActionTable
from apps.assessments.models import Assessment
from apps.assessments.results import stored_result
from apps.assessments.wording import ruled_out
from apps.core.listing import Table


class AssessmentTable(Table):
    name = tables.Column("Assessment", linkify=True)
    unit = tables.Column("Unit")
    framework_name = tables.Column("Framework")
    role = tables.Column("Your role")
    finalised_at = tables.DateColumn(verbose_name="Finalised", default="Under way")
    final_summary = tables.Column("Result")

    def render_role(self, record: Assessment) -> str:
        return str(record.role).capitalize()

    def render_final_summary(self, value: str, record: Assessment) -> str:
        result = stored_result(record)
        small = '<small class="d-block text-body-secondary">{} {}</small>'
        return format_html("{}" + small, value, ruled_out(result["exclusions"]), result["caveat"])


class ImprovementTable(ActionTable):
    area = tables.Column("For", accessor="improvement__area")

    class Meta(ActionTable.Meta):
        exclude = ["origin_label", "project", "effort_hours"]
        sequence = ["area", "..."]
        orderable = False
