"""The shapes of what is worked out. A value that is unknown or unbounded is null."""

from typing import Any

from rest_framework import serializers

from apps.planning.certification import DECISIONS
from apps.planning.field import FLAGS
from apps.planning.models import Part, Plan, Scope
from apps.planning.profiles.comparison import READINGS
from apps.planning.standing import VERDICTS


def number(help_text: str = "", **options: Any) -> serializers.FloatField:
    return serializers.FloatField(allow_null=True, help_text=help_text or None, **options)


def reason(help_text: str) -> serializers.CharField:
    return serializers.CharField(allow_null=True, help_text=help_text)


def day(help_text: str = "") -> serializers.DateField:
    return serializers.DateField(allow_null=True, help_text=help_text or None)


class Answer(serializers.Serializer[Any]):
    pass


class EstimateSerializer(Answer):
    """A value with its 90 % interval."""

    value = number()
    low = number()
    high = number()


def estimate(help_text: str = "") -> EstimateSerializer:
    return EstimateSerializer(allow_null=True, help_text=help_text or None)


class ObjectiveStandingSerializer(Answer):
    objective = serializers.IntegerField(source="objective.pk")
    severity = serializers.ChoiceField(Scope.choices, source="objective.severity")
    dataset = serializers.IntegerField(source="objective.dataset_id")
    unit = serializers.CharField(source="objective.unit")
    objective_intensity = serializers.FloatField(source="objective.intensity")
    verdict = serializers.ChoiceField(list(VERDICTS))
    intensity = estimate("At present, allowing for unreported failures.")
    ratio = estimate("The intensity over the objective.")
    probability_met = number()
    trend = serializers.ChoiceField(["growth", "stable", "decay"], allow_null=True)
    failures = serializers.IntegerField(allow_null=True)
    thin = serializers.BooleanField(
        source="is_thin", help_text="The record is short, so exact Poisson bounds serve."
    )
    stale = reason("Why the estimate is out of date.")
    doubt = reason(
        "Why the estimate cannot pass a gate: it is out of date, or lacks failures, or they have risen."
    )
    missing = reason("Why there is no estimate.")
    page = serializers.CharField(source="url")


class ReleaseRateSerializer(Answer):
    release = serializers.IntegerField(source="release.pk")
    name = serializers.CharField(source="release.name")
    released_on = serializers.DateField(source="release.released_on", allow_null=True)
    unit = serializers.CharField()
    intensity = EstimateSerializer(help_text="Failures for each `unit`: at present, or when it shipped.")
    failures = serializers.IntegerField()
    doubt = serializers.CharField(source="flaw", allow_null=True, help_text="Why the figure may be too low.")


class ReleaseRatesSerializer(Answer):
    present = ReleaseRateSerializer(allow_null=True)
    earlier = ReleaseRateSerializer(many=True, help_text="The last to ship first.")


class ReleaseStandingSerializer(Answer):
    objectives = ObjectiveStandingSerializer(many=True)


class ResourceEffortSerializer(Answer):
    resource = serializers.CharField()
    hours = EstimateSerializer()
    cost = estimate()


class LimitingStageSerializer(Answer):
    resource = serializers.CharField()
    from_hours = serializers.FloatField(help_text="Of execution, from now.")
    to_hours = serializers.FloatField()
    until = day()


class WorkloadSerializer(Answer):
    efforts = ResourceEffortSerializer(many=True)
    cost = estimate("If every resource has a price.")
    stages = LimitingStageSerializer(many=True)


class ForecastDatesSerializer(Answer):
    expected_on = day("The median.")
    earliest = day("With `latest`, the 90 % range.")
    latest = day()
    deadline = day()
    probability = number("Of being there by the deadline.")
    missing = reason("Why there is no date.")


class ScheduleOptionSerializer(Answer):
    kind = serializers.CharField()
    description = serializers.CharField(source="label")
    change = serializers.DictField(
        source="change.as_query", child=serializers.CharField(), help_text="As query parameters."
    )
    forecast = ForecastDatesSerializer()


class DateForecastSerializer(ForecastDatesSerializer):
    method = serializers.ChoiceField(Plan.Method.choices)
    basis = serializers.CharField()
    ratio = serializers.FloatField()
    reached = serializers.BooleanField(source="is_reached")
    late = serializers.BooleanField(source="is_late", help_text="The probability is under 0.8.")
    unit = serializers.CharField()
    more_testing = estimate()
    more_failures = estimate()
    stale = reason("Why the evidence is out of date.")
    thin = serializers.BooleanField(source="is_thin")
    left_out = serializers.ListField(
        child=serializers.CharField(), help_text="Objectives without an estimate."
    )
    workload = WorkloadSerializer(allow_null=True)


class ScheduleOptionsSerializer(Answer):
    options = ScheduleOptionSerializer(many=True)


class PartContributionSerializer(Answer):
    part = serializers.IntegerField(source="part.pk")
    name = serializers.CharField(source="part.name")
    share = number(source="part.share")
    intensity = estimate("Of the part itself, before its share is applied.")
    missing = reason("Why it has no intensity.")
    caution = reason("Why its intensity is weak evidence.")


class SystemSerializer(Answer):
    kind = serializers.ChoiceField(Part.Kind.values)
    unit = serializers.CharField()
    mission_time = serializers.FloatField()
    verdict = serializers.ChoiceField(list(VERDICTS))
    intensity = estimate()
    reliability = estimate("Over the mission time.")
    ratio = estimate("The intensity over the objective.")
    probability_met = number()
    missing = reason("Why there is no total.")
    parts = PartContributionSerializer(many=True)


class SystemsSerializer(Answer):
    systems = SystemSerializer(many=True)


class FieldPeriodSerializer(Answer):
    first_day = serializers.DateField()
    last_day = serializers.DateField()
    exposure = serializers.FloatField()
    failures = serializers.IntegerField()
    intensity = EstimateSerializer()


class FieldRecordSerializer(Answer):
    unit = serializers.CharField()
    objective = number()
    flag = serializers.ChoiceField(list(FLAGS))
    above_objective = serializers.BooleanField(source="is_above_objective")
    overall = FieldPeriodSerializer()
    recent = FieldPeriodSerializer()
    months = FieldPeriodSerializer(many=True)
    mttf = EstimateSerializer()
    mttr = estimate("In hours.")
    mtbf = estimate()
    availability = estimate()
    runs = serializers.IntegerField()
    runs_left_out = serializers.IntegerField()


class FieldUseSerializer(Answer):
    record = FieldRecordSerializer(
        allow_null=True, help_text="Null until a field run gives exposure and failures."
    )


class DemonstrationOutcomeSerializer(Answer):
    failures = serializers.IntegerField()
    time = serializers.FloatField()
    normalised_time = serializers.FloatField()
    more_time = number("The failure-free testing that would accept.")
    more_failures = serializers.IntegerField(allow_null=True, help_text="The failures that would reject now.")


class JudgementSerializer(Answer):
    decision = serializers.ChoiceField(list(DECISIONS))
    objective = number("Failures for each of the test's units.")
    outcome = DemonstrationOutcomeSerializer(
        allow_null=True, help_text="Where it was decided, or else stands."
    )
    missing = reason("Why it cannot be judged.")
    stale = reason("Why its data are out of date, or in doubt.")
    accepted_at = number("Where it had been accepted, if later failures undid that.")


class CertificateSerializer(Answer):
    component = serializers.IntegerField(source="component.pk", allow_null=True)
    severity = serializers.ChoiceField(Scope.choices)
    demonstration = serializers.IntegerField(source="judgement.test.pk", allow_null=True)
    decision = serializers.ChoiceField(list(DECISIONS))
    certified = serializers.BooleanField(source="is_certified")
    too_lax = serializers.BooleanField(help_text="It was tested against less than the release's objective.")


class CertificationSerializer(Answer):
    components = CertificateSerializer(many=True, help_text="Every acquired component.")
    release = CertificateSerializer(many=True)


class OperationShareSerializer(Answer):
    name = serializers.CharField()
    probability = serializers.FloatField()
    critical = serializers.BooleanField()
    test_cases = serializers.IntegerField()
    test_hours = serializers.IntegerField()


class AllocationSerializer(Answer):
    operations = OperationShareSerializer(many=True, source="shares")
    tree = serializers.ListField(
        source="tree_as_json",
        child=serializers.DictField(),
        help_text="Each has `name`, `probability`, `within_parent` and `branches`.",
    )


class OrderedRunSerializer(Answer):
    position = serializers.IntegerField()
    operation = serializers.CharField()
    case = serializers.IntegerField()


class TestedOperationSerializer(Answer):
    name = serializers.CharField()
    probability = number("Null if it is not in the profile.")
    amount = serializers.FloatField()
    share = serializers.FloatField()
    reading = serializers.ChoiceField(list(READINGS))


class ProfileComparisonSerializer(Answer):
    measure = reason("The unit of the amounts. Null if no run names an operation.")
    match = number("The share of the testing that lies where the profile puts it.")
    runs = serializers.IntegerField()
    runs_left_out = serializers.IntegerField()
    operations = TestedOperationSerializer(many=True)
