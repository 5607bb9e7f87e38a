from collections.abc import Callable
from dataclasses import asdict
from typing import Any, TypeVar

from drf_spectacular.utils import extend_schema
from rest_framework import serializers, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.core.schemas import schema_of
from apps.defects.filters import DefectFilter, analysis_filter
from apps.defects.metrics.age import Age, age
from apps.defects.metrics.density import Density, Productivity, density, productivity
from apps.defects.metrics.flow import PERIODS, Flow, flow
from apps.defects.metrics.phases import PhaseReport, phase_report
from apps.defects.models import Defect
from apps.projects.scoped_api import ProjectAPIView

F = TypeVar("F", bound=Callable[..., Any])


class PeriodSerializer(serializers.Serializer[Any]):
    period = serializers.ChoiceField(
        list(PERIODS), required=False, help_text="By default, to suit the dates."
    )


def _describing(report: type, *parameters: Any) -> Callable[[F], F]:
    return extend_schema(responses={200: schema_of(report)}, parameters=list(parameters), filters=True)


class MetricsViewSet(ProjectAPIView[Defect], viewsets.GenericViewSet[Defect]):
    """Each takes the defect filter, and leaves out the reports that are not counted unless it asks for them."""

    queryset = Defect.objects.all()
    filterset_class = DefectFilter

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        self.filter = analysis_filter(self.project, request.query_params)
        self.defects = self.filter.matching()

    @_describing(Flow, PeriodSerializer)
    @action(detail=False)
    def flow(self, request: Request, project: str) -> Response:
        """Arrivals, closures and backlog in each period."""
        query = PeriodSerializer(data=request.query_params)
        query.is_valid(raise_exception=True)
        return Response(asdict(flow(self.project, self.defects, query.validated_data.get("period", ""))))

    @_describing(Age)
    @action(detail=False)
    def age(self, request: Request, project: str) -> Response:
        """How long open defects have waited, and how long closed ones took."""
        return Response(asdict(age(self.defects)))

    @_describing(PhaseReport)
    @action(detail=False)
    def phases(self, request: Request, project: str) -> Response:
        """Phase injected against phase found, removal efficiency and, for one release, the Rayleigh projection."""
        return Response(asdict(phase_report(self.project, self.defects, self.filter.chosen_release())))

    @_describing(Density)
    @action(detail=False)
    def density(self, request: Request, project: str) -> Response:
        """Defects for each unit of size, by component."""
        return Response(asdict(density(self.project, self.defects, self.filter.chosen("component"))))

    @_describing(Productivity)
    @action(detail=False)
    def productivity(self, request: Request, project: str) -> Response:
        """Size written for each person-month, defect density and fix effort, by release."""
        return Response(asdict(productivity(self.project, self.defects, self.filter.chosen("release"))))
