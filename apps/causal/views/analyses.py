from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse, QueryDict

from apps.causal import services
from apps.causal.api.fishbone import FishboneSerializer
from apps.causal.editing import MOST_CAUSES, MOST_LEVELS
from apps.causal.forms import AnalysisForm
from apps.causal.models import LONGEST_LABEL, CausalAnalysis
from apps.causal.tables import AnalysisTable, with_action_counts
from apps.causal.targets import filter_in_words, target_names
from apps.causal.tree import Fishbone
from apps.projects.scoped_views import (
    ProjectDeleteView,
    ProjectDetailView,
    ProjectEditView,
    ProjectListView,
    ProjectView,
)

STEPS = [
    ("causal:fishbone", "Fishbone"),
    ("causal:triage", "Triage"),
    ("causal:actions", "Actions"),
    ("causal:effect", "Effect"),
    ("causal:report", "Report"),
]


class AnalysisListView(ProjectListView):
    model = CausalAnalysis
    table_class = AnalysisTable
    table_pagination = {"per_page": 20}
    title = "Causal analyses"
    introduction = "Find why a kind of defect keeps coming, act on it, and see whether that helped."
    empty_text = "No analyses yet. Each begins with the tallest bars of a Pareto chart."
    add_route, add_label = "causal:pareto", "Start from the Pareto chart"

    def get_queryset(self) -> QuerySet[CausalAnalysis]:
        return with_action_counts(super().get_queryset())


class StepView(ProjectDetailView[CausalAnalysis]):
    """One of an analysis's tabs."""

    model = CausalAnalysis
    context_object_name = "analysis"

    def get_object(self, queryset: QuerySet[Any] | None = None) -> Any:
        analysis = super().get_object()
        analysis.project = self.project
        return analysis

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(
            steps=[(self.url(route, self.object.pk), label) for route, label in STEPS],
            target_names=target_names(self.object),
            filter_words=filter_in_words(self.project, QueryDict(self.object.defect_filter)),
            **kwargs,
        )


class FishboneView(StepView):
    template_name = "causal/fishbone.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        fishbone = Fishbone(self.object)
        return super().get_context_data(
            fishbone=fishbone,
            state=FishboneSerializer(fishbone).data,
            most_causes=MOST_CAUSES,
            most_levels=MOST_LEVELS,
            longest_label=LONGEST_LABEL,
            **kwargs,
        )


class DiagramView(ProjectView):
    model = CausalAnalysis

    def get(self, request: HttpRequest, pk: int) -> HttpResponse:
        return Fishbone(self.get_object()).download()


class AnalysisEditView(ProjectEditView):
    model = CausalAnalysis
    form_class: Any = AnalysisForm
    delete_route = "causal:delete"

    def store(self, instance: CausalAnalysis) -> None:
        services.save_analysis(instance)


class AnalysisDeleteView(ProjectDeleteView):
    model = CausalAnalysis
    list_route = "causal:analyses"
    consequence = "Its fishbone, tags and preventive actions go with it. The defects stay."
