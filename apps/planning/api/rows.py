"""The rows of planning that are stored as they are sent."""

from copy import copy
from functools import cached_property
from typing import Any

from django_filters import ModelChoiceFilter
from drf_spectacular.utils import extend_schema_field
from rest_framework import generics, serializers

from apps.accounts.models import signed_in
from apps.core.validators import not_negative
from apps.planning.api.answers import JudgementSerializer
from apps.planning.certification import judge, with_subjects
from apps.planning.forms import demonstrations
from apps.planning.models import Calendar, DayOff, Demonstration, Objective, Part, Plan, Resource
from apps.planning.models.demonstrations import MOST_TYPED_FAILURES
from apps.planning.rates import Rates
from apps.planning.services import objectives, plans
from apps.planning.services.demonstrations import save_demonstration
from apps.projects.access import require
from apps.projects.models import Release, Role
from apps.projects.scoped_api import ProjectAPIView, ProjectViewSet, ScopedModelSerializer
from apps.projects.scoped_forms import ScopedFilterSet
from apps.reliability.models import MAX_POOLED_RELEASES, Dataset


class ObjectiveSerializer(ScopedModelSerializer[Objective]):
    dataset = serializers.PrimaryKeyRelatedField(
        queryset=Dataset.objects.all(),
        required=False,
        allow_null=True,
        help_text="The failure data that it is judged by. Null chooses the release's live data set.",
    )
    intensity = serializers.FloatField(read_only=True, help_text="Failures for each `unit`.")
    like_last_release = serializers.BooleanField(
        write_only=True,
        required=False,
        help_text="In place of numbers: the rate at which the last release shipped.",
    )

    class Meta:
        model = Objective
        fields = [
            *("id", "release", "severity", "stated_as", "unit", "intensity", "dataset"),
            *("is_inherited", "like_last_release"),
            *(name for names in Objective.FIELDS_OF.values() for name in names),
        ]

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        objective = self._filled(copy(self.instance) if self.instance else Objective(), attrs)
        if attrs.pop("like_last_release", False):
            attrs |= Rates(objective.release).like_the_last()
        self._filled(objective, attrs).clean()  # the service sees to there being one for a severity
        return attrs

    def store(self, instance: Objective) -> None:
        dataset = instance.dataset if instance.dataset_id else None
        objectives.save_objective(instance, dataset, signed_in(self.context["request"]))


class PartSerializer(ScopedModelSerializer[Part]):
    class Meta:
        model = Part
        fields = ["id", "release", "name", "kind", "share", "dataset", "intensity", "unit"]


class ResourceSerializer(ScopedModelSerializer[Resource]):
    class Meta:
        model = Resource
        fields = [
            "id",
            "release",
            "kind",
            "available",
            "per_hour",
            "per_failure",
            "utilisation",
            "hourly_cost",
        ]


class PlanSerializer(ScopedModelSerializer[Plan]):
    change_position = serializers.FloatField(
        required=False,
        allow_null=True,
        validators=[not_negative],
        help_text="The change point on the clock of the release's data set. Send it only for uploaded data.",
    )

    pooled_releases = serializers.IntegerField(
        required=False,
        min_value=0,
        max_value=MAX_POOLED_RELEASES,
        help_text="How many earlier releases' testing counts too.",
    )

    class Meta:
        model = Plan
        fields = ["method", "unreported_share", "changed_on", "change_position", "pooled_releases"]

    def to_representation(self, instance: Plan) -> dict[str, Any]:
        return super().to_representation(instance) | {
            "change_position": plans.change_position(instance.release),
            "pooled_releases": plans.pooled_releases(instance.release),
        }

    def store(self, instance: Plan) -> None:
        if "pooled_releases" in self.validated_data:
            plans.pool_releases(
                instance.release, self.validated_data["pooled_releases"], signed_in(self.context["request"])
            )
        before = plans.change_position(instance.release)
        plans.save_plan(instance)
        if (position := self.validated_data.get("change_position", before)) != before:
            plans.mark_change_at(instance.release, position, signed_in(self.context["request"]))


class DemonstrationSerializer(ScopedModelSerializer[Demonstration]):
    failure_times = serializers.ListField(
        child=serializers.FloatField(),
        required=False,
        max_length=MOST_TYPED_FAILURES,
        help_text="From the start.",
    )
    result = serializers.SerializerMethodField()

    class Meta:
        model = Demonstration
        fields = ["id", *demonstrations.FIELDS, "created_at", "result"]

    @cached_property
    def _behind(self) -> dict[tuple[int, bool], str | None]:
        return {}

    @extend_schema_field(JudgementSerializer)
    def get_result(self, test: Demonstration) -> dict[str, Any]:
        return JudgementSerializer(judge(test, self._behind)).data

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        terms = attrs.keys() - demonstrations.LOGGED_FIELDS
        if self.instance is None or any(attrs[name] != getattr(self.instance, name) for name in terms):
            require(self.context["project"], Role.MANAGER)
        return super().validate(attrs)

    def store(self, instance: Demonstration) -> None:
        save_demonstration(instance)


class CalendarSerializer(ScopedModelSerializer[Calendar]):
    weekdays = serializers.ListField(
        child=serializers.IntegerField(min_value=0, max_value=6),
        required=False,
        min_length=1,
        max_length=7,
        help_text="The working days; 0 is Monday.",
    )

    class Meta:
        model = Calendar
        fields = ["weekdays", "hours_per_day", "country", "subdivision"]


class DayOffSerializer(ScopedModelSerializer[DayOff]):
    class Meta:
        model = DayOff
        fields = ["id", "name", "starts_on", "ends_on"]


class ReleaseFilter(ScopedFilterSet):
    release = ModelChoiceFilter(queryset=Release.objects.all())


class ObjectiveViewSet(ProjectViewSet[Objective]):
    """Failure intensity objectives. Send the numbers that `stated_as` needs; the data set takes the objective too."""

    queryset = Objective.objects.all()
    serializer_class = ObjectiveSerializer
    filterset_class = ReleaseFilter
    write_role = Role.MANAGER

    def perform_destroy(self, instance: Objective) -> None:
        objectives.delete_objective(instance, self.user)


class PartViewSet(ProjectViewSet[Part]):
    """The components in series, or operation groups, from which a release's intensity is put together."""

    queryset = Part.objects.all()
    serializer_class = PartSerializer
    filterset_class = ReleaseFilter
    write_role = Role.MANAGER


class ResourceViewSet(ProjectViewSet[Resource]):
    """Musa's three resources, and the `team` of the effort-ratio method."""

    queryset = Resource.objects.all()
    serializer_class = ResourceSerializer
    filterset_class = ReleaseFilter
    write_role = Role.MANAGER


class DemonstrationViewSet(ProjectViewSet[Demonstration]):
    """Demonstration tests, each with its decision. Members may change `failure_times` and `observed_until`."""

    queryset = with_subjects(Demonstration.objects.all())
    serializer_class = DemonstrationSerializer
    filterset_class = ReleaseFilter

    def perform_destroy(self, instance: Demonstration) -> None:
        require(self.project, Role.MANAGER)
        super().perform_destroy(instance)


class CalendarView(ProjectAPIView[Calendar], generics.RetrieveUpdateAPIView[Calendar]):
    """The project's working days and public holidays."""

    serializer_class = CalendarSerializer
    write_role = Role.MANAGER

    def get_object(self) -> Calendar:
        return Calendar.of(self.project)


class DayOffViewSet(ProjectViewSet[DayOff]):
    """The project's own days off."""

    queryset = DayOff.objects.all()
    serializer_class = DayOffSerializer
    write_role = Role.MANAGER
