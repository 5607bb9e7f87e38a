from collections.abc import Mapping
from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.models import signed_in
from apps.defects.references import DefectReferenceSerializer, named_defect
from apps.inspections import metrics, services
from apps.inspections.filters import FindingFilter, InspectionFilter, ParticipantFilter
from apps.inspections.forms import InspectionForm
from apps.inspections.history import MEASURES, READINGS, History
from apps.inspections.models import MOST_PARTICIPANTS, Finding, Inspection, Participant
from apps.projects.scoped_api import ProjectViewSet, ScopedModelSerializer, UsernameField


def _number(help_text: str = "") -> serializers.FloatField:
    return serializers.FloatField(allow_null=True, help_text=help_text or None)


class InspectionSerializer(ScopedModelSerializer[Inspection]):
    class Meta:
        model = Inspection
        fields = ["id", *InspectionForm.Meta.fields, "created_at"]
        extra_kwargs = {"held_on": {"required": False, "help_text": "By default, today."}}

    def blank_instance(self) -> Inspection:
        inspection = super().blank_instance()
        inspection.held_on = inspection.project.today()
        return inspection

    def store(self, instance: Inspection) -> None:
        services.save_inspection(instance, signed_in(self.context["request"]))


class ControlLimitsSerializer(serializers.Serializer[Any]):
    low, centre, high = serializers.FloatField(), serializers.FloatField(), serializers.FloatField()
    inspections = serializers.IntegerField(help_text="The earlier ones that they rest on.")


class ControlCheckSerializer(serializers.Serializer[Any]):
    measure = serializers.ChoiceField(list(MEASURES))
    value = _number()
    limits = ControlLimitsSerializer(allow_null=True)
    side = serializers.ChoiceField(["above", "below"], allow_null=True, help_text="If outside the limits.")


class DefectsLeftSerializer(serializers.Serializer[Any]):
    estimate = serializers.FloatField()
    low = serializers.IntegerField(help_text="With `high`, the 90 % interval.")
    high = serializers.IntegerField()


class InspectionFiguresSerializer(serializers.Serializer[Any]):
    participants, defects = serializers.IntegerField(), serializers.IntegerField()
    major_defects = serializers.IntegerField()
    preparation_hours, effort_hours = _number("Everyone's."), _number("Everyone's, with the meeting.")
    preparation_rate, meeting_rate = _number("Size an hour."), _number("Size an hour.")
    density, hours_per_major_defect = _number("Defects for each `portion`."), _number()
    portion = serializers.CharField()


class InspectionAnalysisSerializer(serializers.Serializer[Any]):
    figures = InspectionFiguresSerializer()
    checks = ControlCheckSerializer(many=True)
    reading = serializers.ChoiceField([reading.key for reading in READINGS.values()], allow_null=True)
    defects_left = DefectsLeftSerializer(allow_null=True)


class InspectionSummarySerializer(serializers.Serializer[Any]):
    inspections = serializers.IntegerField(help_text="Completed ones; the rest are left out.")
    defects, major_defects = serializers.IntegerField(), serializers.IntegerField()
    effort_hours, hours_per_major_defect = _number(), _number()


class InspectionViewSet(ProjectViewSet[Inspection]):
    """Inspections of documents and code."""

    queryset = Inspection.objects.all()
    serializer_class = InspectionSerializer
    filterset_class = InspectionFilter

    @extend_schema(responses=InspectionAnalysisSerializer)
    @action(detail=True)
    def analysis(self, request: Request, project: str, pk: int) -> Response:
        """Rates, control limits, the reading of effort against defect rate, and the defects left."""
        inspection = self.get_object()
        history = History.around(inspection)
        point = history.point_of(inspection)
        reading = history.reading(point.figures)
        analysis = {
            "figures": point.figures,
            "checks": point.checks.values(),
            "reading": reading and reading.key,
            "defects_left": metrics.defects_left(inspection),
        }
        return Response(InspectionAnalysisSerializer(analysis).data)

    @extend_schema(responses=InspectionSummarySerializer, filters=True)
    @action(detail=False)
    def summary(self, request: Request, project: str) -> Response:
        """Totals of the inspections that the filters choose."""
        return Response(
            InspectionSummarySerializer(metrics.summarise(self.filter_queryset(self.get_queryset()))).data
        )


def _stay_in_inspection(row: Any, inspection: Inspection) -> Inspection:
    if row and row.inspection_id != inspection.pk:
        raise serializers.ValidationError("This cannot move to another inspection.")
    return inspection


class ParticipantSerializer(ScopedModelSerializer[Participant]):
    user = UsernameField(required=False, allow_null=True)

    class Meta:
        model = Participant
        fields = ["id", "inspection", "user", "name", "role", "preparation_hours"]

    def validate_inspection(self, inspection: Inspection) -> Inspection:
        return _stay_in_inspection(self.instance, inspection)

    def store(self, instance: Participant) -> None:
        services.save_participant(instance)


class ParticipantViewSet(ProjectViewSet[Participant]):
    """Who took part in each inspection: a member by `user`, or anyone by `name`."""

    queryset = Participant.objects.select_related("user")
    serializer_class = ParticipantSerializer
    filterset_class = ParticipantFilter


class InspectionFindingSerializer(DefectReferenceSerializer):
    inspection = serializers.PrimaryKeyRelatedField(queryset=Inspection.objects.all())
    found_by = serializers.PrimaryKeyRelatedField(
        queryset=Participant.objects.all(),
        many=True,
        required=False,
        help_text="Participants who saw it alone.",
    )

    def validate_inspection(self, inspection: Inspection) -> Inspection:
        return _stay_in_inspection(self.instance, inspection)

    def to_internal_value(self, data: Any) -> Any:
        people = self.fields["found_by"].get_value(data) if isinstance(data, Mapping) else None
        if isinstance(people, list | dict) and len(people) > MOST_PARTICIPANTS:  # each costs a query
            raise serializers.ValidationError(
                {"found_by": [f"Name at most {MOST_PARTICIPANTS} participants."]}
            )
        return super().to_internal_value(data)

    def create(self, validated_data: dict[str, Any]) -> Finding:
        defect = named_defect(self.context["project"], validated_data.get("defect", {}))
        user = signed_in(self.context["request"])
        return services.add_finding(
            validated_data["inspection"], defect, validated_data.get("found_by", []), user
        )

    def update(self, instance: Finding, validated_data: dict[str, Any]) -> Finding:
        for name, value in validated_data.get("defect", {}).items():
            if value != getattr(instance.defect, name):
                raise serializers.ValidationError({name: ["Change this on the defect itself."]})
        if "found_by" in validated_data:
            services.credit(instance, validated_data["found_by"])
        return instance


class FindingViewSet(ProjectViewSet[Finding]):
    """What inspections found: a new defect by `title`, or a known one by `number`."""

    queryset = Finding.objects.select_related("defect").prefetch_related("found_by")
    serializer_class = InspectionFindingSerializer
    filterset_class = FindingFilter
