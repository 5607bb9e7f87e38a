from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from apps.causal.api.effect import RateEstimateSerializer
from apps.causal.api.pareto import ParetoBarSerializer, ParetoSerializer
from apps.causal.dimensions import Dimension
from apps.causal.organisation import attempts, shared_pareto
from apps.causal.statistics.verdict import Verdict
from apps.projects.project_choice import ProjectChoiceSerializer, projects_asked_for


class SharedParetoQuerySerializer(ProjectChoiceSerializer):
    by = serializers.ChoiceField(Dimension.choices, default=Dimension.TYPE.value)


class ProjectPartSerializer(serializers.Serializer[Any]):
    project = serializers.CharField(source="project.slug")
    category = serializers.IntegerField(allow_null=True, help_text="Its id in that project.")
    count = serializers.IntegerField()


class SharedBarSerializer(ParetoBarSerializer):
    id = None  # type: ignore[assignment]
    projects = ProjectPartSerializer(source="parts", many=True)


class SharedParetoSerializer(ParetoSerializer):
    results = SharedBarSerializer(many=True)


class SharedParetoView(generics.GenericAPIView[Any]):
    pagination_class = None
    filter_backends = []

    @extend_schema(parameters=[SharedParetoQuerySerializer], responses=SharedParetoSerializer)
    def get(self, request: Request) -> Response:
        """The defects of your projects by the names of their categories, largest first."""
        query = SharedParetoQuerySerializer(data=request.query_params)
        query.is_valid(raise_exception=True)
        chart = shared_pareto(projects_asked_for(request), Dimension(query.validated_data["by"]))
        return Response(SharedParetoSerializer(chart).data)


class AttemptQuerySerializer(ProjectChoiceSerializer):
    category = serializers.CharField(required=False, help_text="The name of a targeted category.")


class TriedActionSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    title = serializers.CharField()
    description = serializers.CharField(allow_blank=True)
    effort_hours = serializers.FloatField(allow_null=True)
    completed_on = serializers.DateField()


class AttemptSerializer(serializers.Serializer[Any]):
    project = serializers.CharField(source="summary.analysis.project.slug")
    analysis = serializers.IntegerField(source="summary.analysis.pk")
    title = serializers.CharField(source="summary.analysis.title")
    by = serializers.ChoiceField(Dimension.choices, source="summary.analysis.by")
    targets = serializers.ListField(child=serializers.CharField())
    verdict = serializers.ChoiceField([verdict.value for verdict in Verdict], source="summary.effect.verdict")
    rate_ratio = RateEstimateSerializer(source="summary.effect.rate_ratio", allow_null=True)
    actions = TriedActionSerializer(many=True)


class PreventionView(generics.ListAPIView[Any]):
    serializer_class = AttemptSerializer
    filter_backends = []

    @extend_schema(operation_id="organisation_prevention_list", parameters=[AttemptQuerySerializer])
    def get(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        """The analyses of your projects that have a verdict, with their actions. Those that worked come first."""
        return self.list(request)

    def get_queryset(self) -> Any:
        return attempts(projects_asked_for(self.request), self.request.query_params.get("category", ""))
