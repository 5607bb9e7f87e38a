from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework.request import Request

from apps.accounts.models import signed_in
from apps.defects.models import Severity
from apps.projects.access import READING_METHODS, require
from apps.projects.scoped_api import ProjectViewSet, ScopedModelSerializer
from apps.projects.scoped_forms import ScopedFilterSet
from apps.reliability.live.notices import REASONS, notices
from apps.reliability.live.services import SETTING_FIELDS, save_live_dataset
from apps.reliability.models import LiveDataset


class LeftOutSerializer(serializers.Serializer[Any]):
    reason = serializers.ChoiceField(REASONS)
    count = serializers.IntegerField()
    text = serializers.CharField()


class LiveDatasetSerializer(ScopedModelSerializer[LiveDataset]):
    levels = serializers.ListField(
        child=serializers.ChoiceField(Severity.Level.choices),
        max_length=len(Severity.Level),
        required=False,
        help_text="Of severity; none means all.",
    )
    is_default = serializers.BooleanField(read_only=True)
    failures = serializers.IntegerField(source="data.failures", read_only=True)
    observed_until = serializers.FloatField(source="data.end", read_only=True)
    left_out = serializers.SerializerMethodField()

    class Meta:
        model = LiveDataset
        fields = [
            *("id", *SETTING_FIELDS, "is_default", "clock_in_use", "unit"),
            *("failures", "observed_until", "left_out", "read_at"),
        ]
        read_only_fields = ["unit"]

    @extend_schema_field(LeftOutSerializer(many=True))
    def get_left_out(self, live: LiveDataset) -> Any:
        return LeftOutSerializer(notices(live), many=True).data

    def update(self, instance: LiveDataset, validated_data: dict[str, Any]) -> LiveDataset:
        self._filled(instance, validated_data).clean()
        return save_live_dataset(instance, signed_in(self.context["request"]))


class LiveDatasetFilter(ScopedFilterSet):
    class Meta:
        model = LiveDataset
        fields = ["release"]


class LiveDatasetViewSet(ProjectViewSet[LiveDataset]):
    """Saved filters on the logs. Under the same id, `datasets` has the rows, objective and analysis.
    Only a manager changes a default one, or one with an objective."""

    queryset = LiveDataset.objects.select_related("project").defer("stored_timeline", "severities")
    serializer_class = LiveDatasetSerializer
    filterset_class = LiveDatasetFilter

    def check_object_permissions(self, request: Request, obj: LiveDataset) -> None:
        if request.method not in READING_METHODS:
            require(self.project, obj.role_to_change)
