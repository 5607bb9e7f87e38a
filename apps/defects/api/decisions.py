from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from apps.core.errors import InputError
from apps.defects import decisions
from apps.defects.api.activity import ActivitySerializer, ActivityViewSet
from apps.defects.api.fields import LARGEST_ID, IdOrNameField
from apps.defects.blocking import ReleaseScope
from apps.defects.filters import DefectFilter, as_query
from apps.defects.locking import MAX_AT_ONCE
from apps.defects.models import Decision, Defect
from apps.defects.models.decisions import LONGEST_REASON
from apps.projects.models import Release, Role
from apps.projects.scoped_api import ScopedSerializer


class DefectDecisionSerializer(ActivitySerializer[Decision]):
    class Meta:
        model = Decision
        fields = ["id", "defect", "release", "kind", "reason", "author", "created_at"]


class DecideSerializer(ScopedSerializer):
    """Name the defects by `ids` or by `filter`. Those that do not block the release stay as they are."""

    release = IdOrNameField(queryset=Release.objects.all(), help_text="The one that ships with them.")
    kind = serializers.ChoiceField(Decision.Kind.choices)
    reason = serializers.CharField(max_length=LONGEST_REASON)
    target_release = IdOrNameField(
        queryset=Release.objects.all(), required=False, help_text="For a deferral."
    )
    ids = serializers.ListField(
        child=serializers.IntegerField(min_value=1, max_value=LARGEST_ID),
        max_length=MAX_AT_ONCE,
        required=False,
    )
    filter = serializers.CharField(
        max_length=4000,
        required=False,
        help_text="A query string of the defect list, such as `level=2&found_to=2024-12-31`.",
    )

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if bool(attrs.get("ids")) == ("filter" in attrs):
            raise serializers.ValidationError("Send `ids` or `filter`, one or the other.")
        return attrs


class DecidedSerializer(serializers.Serializer[Any]):
    decided = serializers.IntegerField()


class DecisionViewSet(mixins.DestroyModelMixin, ActivityViewSet[Decision]):
    """Managers' decisions to ship with open defects. Deleting an acceptance withdraws it."""

    queryset = Decision.objects.select_related("author")
    serializer_class = DefectDecisionSerializer
    write_role = Role.MANAGER

    @extend_schema(request=DecideSerializer, responses=DecidedSerializer)
    def create(self, request: Request, project: str) -> Response:
        """Accept defects as known issues, or defer them to a later release."""
        sent = DecideSerializer(data=request.data, context=self.get_serializer_context())
        sent.is_valid(raise_exception=True)
        values = sent.validated_data
        ids = values.get("ids") or self._matching(values["filter"], values["release"])
        target = values.get("target_release")
        return Response(
            {
                "decided": decisions.decide(
                    values["kind"], values["release"], ids, self.user, values["reason"], target
                )
            }
        )

    def _matching(self, text: str, release: Release) -> list[int]:
        query = as_query(text.removeprefix("?"))
        if unknown := set(query) - set(
            DefectFilter.base_filters
        ):  # passed over, it would let every defect through
            raise InputError(f"The defect list has no filter “{min(unknown)[:40]}”.", field="filter")
        blocking = Defect.objects.in_project(self.project).filter(ReleaseScope(release).blocking)
        return list(
            DefectFilter(query, blocking, project=self.project).matching().values_list("pk", flat=True)
        )

    def perform_destroy(self, instance: Decision) -> None:
        decisions.withdraw(instance, self.user)
