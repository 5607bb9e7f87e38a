from drf_spectacular.utils import extend_schema
from rest_framework import mixins, status, viewsets
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from apps.projects.scoped_api import ProjectAPIView, ProjectViewSet
from apps.testruns import overview, queries, services, triage
from apps.testruns.api.serializers import (
    FailedTestSerializer,
    PostedSerializer,
    ReportsSerializer,
    ResultDefectSerializer,
    RunFailureSerializer,
    RunSummarySerializer,
    TestResultSerializer,
    TestRunSerializer,
)
from apps.testruns.filters import CaseFilter, CaseResultFilter, FailureFilter, TestRunFilter
from apps.testruns.models import Case, CaseResult, Failure, TestRun
from apps.testruns.posting import post_reports


class TestRunViewSet(ProjectViewSet[TestRun]):
    """Test runs and periods of use in the field."""

    queryset = TestRun.objects.select_related("project")
    serializer_class = TestRunSerializer
    filterset_class = TestRunFilter

    def perform_destroy(self, instance: TestRun) -> None:
        services.delete_run(instance)

    @extend_schema(request=ReportsSerializer, responses={200: PostedSerializer, 201: PostedSerializer})
    @action(detail=False, methods=["post"], parser_classes=[MultiPartParser])
    def reports(self, request: Request, project: str) -> Response:
        """Log a run from CI's reports. Answers 200, and changes nothing, if every report is known."""
        sent = ReportsSerializer(data=request.data, context=self.get_serializer_context())
        sent.is_valid(raise_exception=True)
        values = dict(sent.validated_data)
        files, as_exposure = values.pop("file"), values.pop("as_exposure")
        if not request.POST.get("as_exposure"):
            as_exposure = None
        posted = post_reports(
            TestRun(project=self.project, **values), files, self.user, as_exposure=as_exposure
        )
        return Response(
            PostedSerializer(posted).data, status.HTTP_201_CREATED if posted.added else status.HTTP_200_OK
        )

    @extend_schema(responses=RunSummarySerializer, filters=True)
    @action(detail=False)
    def summary(self, request: Request, project: str) -> Response:
        """Totals, pass rate and coverage of the runs that the filters choose."""
        runs = self.filter_queryset(self.get_queryset())
        passed = queries.pass_rate_of(runs)
        measured = queries.latest_coverage_of(
            runs if request.query_params.get("component") else runs.filter(component=None)
        )
        summary = {
            "testing": overview.totals(queries.testing(runs)),
            "field": overview.totals(runs.filter(kind=TestRun.Kind.FIELD)),
            "pass_rate": passed and passed.share,
            "line_coverage": measured and measured.line_coverage,
            "branch_coverage": measured and measured.branch_coverage,
        }
        return Response(RunSummarySerializer(summary).data)


class FailureViewSet(
    ProjectAPIView[Failure],
    mixins.CreateModelMixin,
    mixins.DestroyModelMixin,
    viewsets.ReadOnlyModelViewSet[Failure],
):
    """Runs' failures, each tied to a known defect by `number` or to a new one by `title`."""

    queryset = Failure.objects.select_related("defect")
    serializer_class = RunFailureSerializer
    filterset_class = FailureFilter

    def perform_destroy(self, instance: Failure) -> None:
        services.remove_failure(instance)


class CaseViewSet(ProjectAPIView[Case], viewsets.ReadOnlyModelViewSet[Case]):
    """Tests that have failed, once for each release and CI job."""

    queryset = Case.objects.select_related("defect")
    serializer_class = FailedTestSerializer
    filterset_class = CaseFilter

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def untie(self, request: Request, project: str, pk: int) -> Response:
        """Stop attaching the test's later failures to its defect."""
        triage.untie(self.get_object())
        return Response(self.get_serializer(self.get_object()).data)


class CaseResultViewSet(ProjectAPIView[CaseResult], viewsets.ReadOnlyModelViewSet[CaseResult]):
    """The history of failed tests, the latest first: each failure, and each pass that ended some."""

    queryset = CaseResult.objects.select_related("case", "run", "defect")
    serializer_class = TestResultSerializer
    filterset_class = CaseResultFilter

    @extend_schema(request=ResultDefectSerializer, responses={201: TestResultSerializer})
    @action(detail=True, methods=["post"])
    def defect(self, request: Request, project: str, pk: int) -> Response:
        """Log a defect from this failure, or tie it to a known one. The test's later failures attach to it."""
        result = self.get_object()
        sent = ResultDefectSerializer(data=request.data, context=self.get_serializer_context())
        sent.is_valid(raise_exception=True)
        tied = triage.tie_to_defect(result, sent.validated_data.get("number"), self.user)
        return Response(self.get_serializer(tied).data, status.HTTP_201_CREATED)
