from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers, status, viewsets
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.models import signed_in
from apps.core.validators import not_negative, plausible_date
from apps.defects.references import DefectReferenceSerializer, named_defect
from apps.projects.models import Component, Release
from apps.projects.scoped_api import ProjectAPIView, ProjectViewSet, ScopedModelSerializer, ScopedSerializer
from apps.testruns import overview, queries, services
from apps.testruns.filters import FailureFilter, TestRunFilter
from apps.testruns.forms import TestRunForm
from apps.testruns.models import Failure, TestRun
from apps.testruns.posting import post_reports


def _share() -> serializers.FloatField:
    return serializers.FloatField(read_only=True, allow_null=True, help_text="From 0 to 1.")


class TestRunSerializer(ScopedModelSerializer[TestRun]):
    pass_rate, line_coverage, branch_coverage = _share(), _share(), _share()
    on_clock = serializers.BooleanField(
        source="is_on_clock", read_only=True, help_text="Whether it counts as testing of its release."
    )
    declare_ci_time = serializers.BooleanField(
        write_only=True, required=False, help_text="Send `true` if the run's reports are of system tests."
    )

    class Meta:
        model = TestRun
        fields = [
            "id",
            *TestRunForm.Meta.fields,
            "pass_rate",
            "line_coverage",
            "branch_coverage",
            "created_at",
            "on_clock",
            "declare_ci_time",
        ]
        extra_kwargs = {"ran_on": {"required": False, "help_text": "By default, today."}}

    def blank_instance(self) -> TestRun:
        run = super().blank_instance()
        run.ran_on = run.project.today()
        return run

    def store(self, instance: TestRun) -> None:
        instance.clean()  # tidies the unit
        declared = self.validated_data.get("declare_ci_time", False)
        services.edit_run(instance, signed_in(self.context["request"]), declare_ci_time=declared)


class NameField(serializers.SlugRelatedField[Any]):
    """A CI job knows a release's name, and not its id."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(slug_field="name", required=False, help_text="Its name.", **kwargs)

    def to_internal_value(self, data: Any) -> Any:
        name = serializers.CharField().run_validation(data)
        rows: Any = self.get_queryset()
        if row := rows.filter(name__iexact=name).first():
            return row
        known = ", ".join(rows.values_list("name", flat=True)[:20]) or "none yet"
        raise serializers.ValidationError(
            f"This project has no {self.field_name} “{name[:100]}”. It has: {known}."
        )


class ReportsSerializer(ScopedSerializer):
    file = serializers.ListField(
        child=serializers.FileField(),
        min_length=1,
        help_text="JUnit XML, Cobertura XML or lcov; one or more.",
    )
    release = NameField(queryset=Release.objects.all())
    component = NameField(queryset=Component.objects.all())
    kind = serializers.ChoiceField(TestRun.Kind.choices, default=TestRun.Kind.REGRESSION.value)
    name = serializers.CharField(max_length=200, required=False)
    operation = serializers.CharField(max_length=200, required=False)
    build = serializers.CharField(
        max_length=200, required=False, help_text="Posts for one build make one run."
    )
    ran_on = serializers.DateField(
        required=False, validators=[plausible_date], help_text="By default, the report's date or else today."
    )
    as_exposure = serializers.BooleanField(
        default=True,
        help_text="Whether the tests' time is kept as the run's exposure. It moves the release's clock only if "
        "`true` is sent, which declares these to be system tests, or if the project counts all CI time.",
    )


class PostedSerializer(serializers.Serializer[Any]):
    run = TestRunSerializer()
    added = serializers.IntegerField(help_text="Reports that were new.")
    duplicates = serializers.IntegerField(help_text="Reports that were known, and left out.")


class RunTotalsSerializer(serializers.Serializer[Any]):
    runs = serializers.IntegerField()
    exposure = serializers.DictField(child=serializers.FloatField(), help_text="By unit; time is in hours.")
    failures = serializers.IntegerField(allow_null=True)
    effort_hours = serializers.FloatField(allow_null=True)


class RunSummarySerializer(serializers.Serializer[Any]):
    testing = RunTotalsSerializer()
    field = RunTotalsSerializer()
    pass_rate = serializers.FloatField(
        allow_null=True, help_text="Over the week up to the latest run of cases."
    )
    line_coverage = serializers.FloatField(allow_null=True, help_text="The latest.")
    branch_coverage = serializers.FloatField(allow_null=True)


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


class RunFailureSerializer(DefectReferenceSerializer):
    run = serializers.PrimaryKeyRelatedField(queryset=TestRun.objects.all())
    after = serializers.FloatField(
        required=False, allow_null=True, validators=[not_negative], help_text="Into the run, in its unit."
    )
    is_repeat = serializers.BooleanField(read_only=True)

    def create(self, validated_data: dict[str, Any]) -> Failure:
        defect = named_defect(self.context["project"], validated_data.get("defect", {}))
        user = signed_in(self.context["request"])
        return services.add_failure(validated_data["run"], defect, user, validated_data.get("after"))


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
