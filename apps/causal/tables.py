import django_tables2 as tables
from django.db.models import Count, Q, QuerySet

from apps.actions.models import Status
from apps.actions.tables import ActionTable
from apps.causal.models import CausalAnalysis
from apps.core.listing import NumberColumn, Table


class AnalysisTable(Table):
    title = tables.Column(linkify=True)
    created_at = tables.DateColumn(verbose_name="Started")
    action_count = NumberColumn("Actions")
    done_count = NumberColumn("Done")
    verdict = tables.TemplateColumn(template_name="causal/verdict_cell.html", orderable=False)


def with_action_counts(analyses: QuerySet[CausalAnalysis]) -> QuerySet[CausalAnalysis]:
    done = Count("actions", filter=Q(actions__status=Status.DONE))
    return (
        analyses.select_related("project")
        .annotate(action_count=Count("actions"), done_count=done)
        .order_by("-pk")
    )


class PreventiveActionTable(ActionTable):
    title = tables.TemplateColumn(template_name="causal/action_title.html", verbose_name="Action")
    causes = tables.ManyToManyColumn(verbose_name="Root causes", separator="; ")

    class Meta(ActionTable.Meta):
        exclude = ("origin_label", "project")
        sequence = ("title", "causes", "...")
        orderable = False
