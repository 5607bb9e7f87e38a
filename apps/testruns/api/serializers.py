from typing import Any

from rest_framework import serializers

from apps.accounts.models import signed_in
from apps.core.validators import not_negative, plausible_date
from apps.defects.references import DefectReferenceSerializer, named_defect
from apps.projects.models import Component, Release
from apps.projects.scoped_api import ScopedModelSerializer, ScopedSerializer
from apps.testruns import services
from apps.testruns.forms import TestRunForm
from apps.testruns.models import Case, CaseResult, CaseState, Failure, TestRun
from apps.testruns.reports import FORMAT_LABELS

_STATES = f"One of: {', '.join(CaseState.values)}."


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
        help_text=f"One or more of: {', '.join(FORMAT_LABELS.values())}.",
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
    warnings = serializers.ListField(
        child=serializers.CharField(), help_text="Where the reading was a guess."
    )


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


class FailedTestSerializer(serializers.ModelSerializer[Case]):
    state = serializers.CharField(read_only=True, help_text=_STATES)
    defect_number = serializers.IntegerField(source="defect.number", read_only=True, allow_null=True)
    failed_after_closing = serializers.BooleanField(read_only=True, help_text="Of its defect.")

    class Meta:
        model = Case
        fields = [
            *("id", "name", "release", "job", "state", "failures", "failures_in_a_row", "failing_since"),
            *("last_failed_at", "last_failure", "defect", "defect_number", "failed_after_closing"),
        ]
        read_only_fields = fields


class TestResultSerializer(serializers.ModelSerializer[CaseResult]):
    name = serializers.CharField(source="case.name", read_only=True)
    build = serializers.CharField(source="run.build", read_only=True)
    outcome = serializers.CharField(
        read_only=True, help_text=f"One of: {', '.join(CaseResult.Outcome.values)}."
    )
    state = serializers.CharField(read_only=True, help_text=f"The test's, after this result. {_STATES}")
    defect_number = serializers.IntegerField(source="defect.number", read_only=True, allow_null=True)
    failed_after_closing = serializers.BooleanField(read_only=True, help_text="Of its defect.")

    class Meta:
        model = CaseResult
        fields = [
            *("id", "case", "name", "run", "build", "ran_on", "outcome", "state", "message", "trace"),
            *("defect", "defect_number", "failed_after_closing"),
        ]
        read_only_fields = fields


class ResultDefectSerializer(ScopedSerializer):
    number = serializers.IntegerField(
        min_value=1, required=False, help_text="Of a known defect. Without it, a new one is logged."
    )
