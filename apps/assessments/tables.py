import django_tables2 as tables

from apps.actions.tables import ActionTable
from apps.assessments.models import Assessment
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


class ImprovementTable(ActionTable):
    area = tables.Column("For", accessor="improvement__area")

    class Meta(ActionTable.Meta):
        exclude = ["origin_label", "project", "effort_hours"]
        sequence = ["area", "..."]
        orderable = False
