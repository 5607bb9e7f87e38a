from typing import Any

from django.db.models import QuerySet
from rest_framework import serializers

from apps.accounts.models import User
from apps.actions.api import ActionSerializer
from apps.actions.models import Action
from apps.actions.services import delete_action
from apps.causal import services
from apps.causal.models import CausalAnalysis, FishboneCause, PreventiveAction
from apps.defects.filters import WholeNumberFilter
from apps.projects.scoped_api import ProjectViewSet, narrow_relations
from apps.projects.scoped_forms import ScopedFilterSet


class PreventiveActionSerializer(ActionSerializer):
    causes = serializers.PrimaryKeyRelatedField(
        many=True,
        allow_empty=False,
        queryset=FishboneCause.objects.all(),
        pk_field=serializers.UUIDField(),
        help_text="The root causes that it works on, all from its analysis.",
    )
    analysis = serializers.PrimaryKeyRelatedField(
        queryset=CausalAnalysis.objects.all(), pk_field=serializers.IntegerField()
    )

    class Meta:
        model = PreventiveAction
        fields = [*ActionSerializer.Meta.fields, "analysis", "causes"]

    def get_fields(self) -> dict[str, Any]:
        return narrow_relations(self, super().get_fields())

    def possible_owners(self) -> QuerySet[User]:
        return (self.instance or Action(project=self.context.get("project"))).possible_owners()

    def blank_instance(self) -> Action:
        return services.blank_action(self._analysis)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        self._analysis = getattr(self.instance, "analysis", None) or attrs["analysis"]
        if attrs.get("analysis", self._analysis) != self._analysis:
            raise serializers.ValidationError({"analysis": "An action cannot move to another analysis."})
        if any(cause.analysis_id != self._analysis.pk for cause in attrs.get("causes", [])):
            raise serializers.ValidationError({"causes": "Choose causes of this action's own analysis."})
        return super().validate(attrs)


class PreventiveActionFilter(ScopedFilterSet):
    analysis = WholeNumberFilter("analysis__id", label="Analysis")

    class Meta:
        model = PreventiveAction
        fields = ["status"]


class PreventiveActionViewSet(ProjectViewSet[PreventiveAction]):
    """Actions that are tied to the root causes of an analysis. They are also in `/actions/`, under the same id."""

    queryset = PreventiveAction.objects.select_related("owner", "project").prefetch_related("causes")
    serializer_class: Any = PreventiveActionSerializer
    filterset_class = PreventiveActionFilter

    def perform_destroy(self, instance: PreventiveAction) -> None:
        delete_action(instance)
