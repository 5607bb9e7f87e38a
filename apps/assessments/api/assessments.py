"""An assessment as a whole."""

from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.models import User, signed_in
from apps.assessments import access, exports, spread, work
from apps.assessments.api import shapes
from apps.assessments.api.serializers import (
    AssessmentSerializer,
    ExportOptionsSerializer,
    ReassessmentSerializer,
)
from apps.assessments.comparison import compare
from apps.assessments.models import Assessment, Role
from apps.assessments.results import result_of
from apps.assessments.services import lifecycle
from apps.core.downloads import XLSX
from apps.projects.access import READING_METHODS
from apps.projects.models import Project


class AssessmentViewSet(viewsets.ModelViewSet[Assessment]):
    """The assessments in which you take part. Only the lead may change one; once it is finalised, only by
    a PATCH of `sponsors` alone."""

    queryset = Assessment.objects.none()
    serializer_class = AssessmentSerializer
    lookup_url_kwarg, lookup_value_converter = "assessment", "int"
    read_role, write_role = Role.SPONSOR, Role.LEAD

    @property
    def user(self) -> User:
        return signed_in(self.request)

    def get_queryset(self) -> QuerySet[Assessment]:
        if getattr(self, "swagger_fake_view", False):
            return Assessment.objects.none()
        return access.listed_assessments(self.user).prefetch_related("projects")

    def get_object(self) -> Assessment:
        role = self.read_role if self.request.method in READING_METHODS else self.write_role
        return access.open_assessment(self.user, self.kwargs["assessment"], role)

    def get_serializer_context(self) -> dict[str, Any]:
        drawing_schema = getattr(self, "swagger_fake_view", False)
        projects = Project.objects.none() if drawing_schema else Project.objects.for_user(self.user)
        return {
            **super().get_serializer_context(),
            "open_projects": set(projects.values_list("pk", flat=True)),
        }

    def perform_destroy(self, instance: Assessment) -> None:
        lifecycle.delete(instance)

    def _page_of(self, rows: Any, shape: Any) -> Response:
        return self.get_paginated_response(shape(self.paginate_queryset(rows), many=True).data)

    @extend_schema(responses=shapes.FrameworkText)
    @action(detail=True)
    def framework(self, request: Request, assessment: int) -> Response:
        """The assessment's own copy of its framework, up to the target level."""
        return Response(shapes.FrameworkText(self.get_object().scope).data)

    @extend_schema(responses=shapes.RespondentProgress(many=True))
    @action(detail=True, read_role=Role.TEAM)
    def progress(self, request: Request, assessment: int) -> Response:
        """Who has finished. For the lead and team."""
        return self._page_of(spread.progress(self.get_object()), shapes.RespondentProgress)

    @extend_schema(responses=shapes.QuestionSpread(many=True))
    @action(detail=True, read_role=Role.TEAM, url_path="spread", url_name="spread")
    def answer_spread(self, request: Request, assessment: int) -> Response:
        """The answers to each question, counted. For the lead and team."""
        opened = self.get_object()
        tally = spread.Tally(opened)
        rows = [
            {"area": area.code, "question": q.code, "disagreement": tally[q].disagreement}
            | tally[q].to_json()
            for area in opened.scope.areas
            for q in area.questions
        ]
        return self._page_of(rows, shapes.QuestionSpread)

    @extend_schema(responses=shapes.WorkEvidence(many=True))
    @action(detail=True, url_path="work-evidence")
    def work_evidence(self, request: Request, assessment: int) -> Response:
        """What is logged in those of the assessed projects that you may open."""
        opened = self.get_object()
        return self._page_of(work.evidence_for(opened, self.user, opened.scope.areas), shapes.WorkEvidence)

    @extend_schema(responses=shapes.AssessmentResult)
    @action(detail=True)
    def result(self, request: Request, assessment: int) -> Response:
        """A draft for the lead, team and sponsors until it is finalised, and then for respondents too."""
        return self._result(self.get_object())

    def _result(self, assessment: Assessment) -> Response:
        access.require_result(assessment)
        result = result_of(assessment)
        more = {"final": assessment.is_final, "earlier": compare(assessment, result, self.user)}
        return Response(shapes.AssessmentResult(result | more).data)

    @extend_schema(parameters=[ExportOptionsSerializer], responses={(200, XLSX): OpenApiTypes.BINARY})
    @action(detail=True)
    def export(self, request: Request, assessment: int) -> HttpResponse:
        """A workbook of everything that you may see."""
        opened, options = self.get_object(), ExportOptionsSerializer(data=request.query_params)
        options.is_valid(raise_exception=True)
        return exports.workbook(opened, self.user, **options.validated_data)

    @extend_schema(request=None, responses=shapes.AssessmentResult)
    @action(detail=True, methods=["post"])
    def finalise(self, request: Request, assessment: int) -> Response:
        """Freeze the assessment for good. For the lead, who should first read the result's `rating_checks`."""
        opened = self.get_object()
        lifecycle.finalise(opened)
        return self._result(opened)

    @extend_schema(request=ReassessmentSerializer, responses={201: AssessmentSerializer})
    @action(detail=True, methods=["post"], write_role=Role.TEAM)
    def reassess(self, request: Request, assessment: int) -> Response:
        """Start a new assessment from a finalised one, with you as its lead. For the lead and team."""
        earlier, choices = self.get_object(), ReassessmentSerializer(data=request.data)
        choices.is_valid(raise_exception=True)
        later = lifecycle.reassess(earlier, self.user, **choices.validated_data)
        return Response(self.get_serializer(access.open_assessment(self.user, later.pk)).data, status=201)
