from typing import Any

from rest_framework import serializers

from apps.calculators.api import CalculatorSerializer
from apps.jobs.models import Job
from apps.measures.catalogue import CATEGORIES
from apps.measures.models import Severities, TrackedMeasure
from apps.measures.queries import STATUSES
from apps.measures.services import LONGEST_EXCLUDE
from apps.measures.values import SOURCE_LABELS
from apps.projects.models import Component
from apps.projects.scoped_api import ScopedModelSerializer, ScopedSerializer


def _optional_number(**options: Any) -> serializers.FloatField:
    return serializers.FloatField(allow_null=True, **options)


class CatalogueSerializer(CalculatorSerializer):
    number = serializers.IntegerField()
    categories = serializers.ListField(
        child=serializers.ChoiceField([category.slug for category in CATEGORIES])
    )
    fills_itself = serializers.BooleanField(help_text="SRel can take its inputs from a project's logs.")


class TrackedMeasureSerializer(ScopedModelSerializer[TrackedMeasure]):
    name = serializers.CharField(source="__str__", read_only=True)

    class Meta:
        model = TrackedMeasure
        fields = [
            "id",
            "name",
            "measure",
            "output",
            "severities",
            "component",
            "at_least",
            "at_most",
            "purpose",
        ]
        extra_kwargs = {"output": {"required": False}, "severities": {"required": False}}

    def get_uniqueness_extra_kwargs(self, *args: Any) -> Any:
        return {}, {}  # or the unique constraint would make `output` required

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if isinstance(self.instance, TrackedMeasure):
            for name in ("measure", "output", "severities", "component"):
                if (attrs.pop(name, None) or getattr(self.instance, name)) != getattr(self.instance, name):
                    raise serializers.ValidationError(
                        {name: "This cannot change. Track the other one as well."}
                    )
        return super().validate(attrs)


class ReadingSerializer(serializers.Serializer[Any]):
    tracked_measure = serializers.IntegerField(source="tracked.pk")
    name = serializers.CharField(source="tracked")
    measure = serializers.CharField(source="tracked.measure")
    release = serializers.IntegerField(source="release.pk")
    release_name = serializers.CharField(source="release.name")
    value = _optional_number()
    low = _optional_number()
    high = _optional_number()
    unit = serializers.CharField(allow_blank=True)
    at_least = _optional_number(source="tracked.at_least")
    at_most = _optional_number(source="tracked.at_most")
    status = serializers.ChoiceField(list(STATUSES))
    reason = serializers.CharField(allow_null=True, help_text="Why the value is missing, stale or doubtful.")
    source = serializers.ChoiceField(list(SOURCE_LABELS), allow_null=True)  # type: ignore[assignment]


class OriginSerializer(serializers.Serializer[Any]):
    text = serializers.CharField()
    url = serializers.CharField(allow_blank=True)


class RecordedSerializer(serializers.Serializer[Any]):
    by = serializers.CharField(source="recorded_by.username", allow_null=True)
    at = serializers.DateTimeField(source="recorded_at")
    follows_logs = serializers.BooleanField()
    note = serializers.CharField(allow_blank=True)


class ValueSerializer(serializers.Serializer[Any]):
    measure = serializers.CharField()
    release = serializers.IntegerField(source="release.pk")
    severities = serializers.ChoiceField(Severities.choices)
    component = serializers.IntegerField(source="component.pk", allow_null=True)
    inputs = serializers.DictField()
    origins = serializers.DictField(
        child=OriginSerializer(), help_text="Of the inputs that came from the logs."
    )
    results = serializers.DictField(allow_null=True)
    units = serializers.DictField(
        child=serializers.CharField(), help_text="What the general units stand for."
    )
    lacking = OriginSerializer(many=True, help_text="Why there are no results.")
    stale = serializers.CharField(allow_null=True)
    source = serializers.ChoiceField(list(SOURCE_LABELS), allow_null=True)  # type: ignore[assignment]
    recorded = RecordedSerializer(source="measurement", allow_null=True)


class NarrowingSerializer(ScopedSerializer):
    severities = serializers.ChoiceField(Severities.choices, default=Severities.ALL)
    component = serializers.PrimaryKeyRelatedField(
        queryset=Component.objects.all(), pk_field=serializers.IntegerField(), required=False
    )


class RecordSerializer(serializers.Serializer[Any]):
    inputs = serializers.DictField(
        default=dict, help_text="As for the calculator. If they are not enough, the rest come from the logs."
    )
    follows_logs = serializers.BooleanField(default=True, help_text="False freezes the inputs from the logs.")
    note = serializers.CharField(max_length=2000, allow_blank=True, default="")


class SourceUploadSerializer(serializers.Serializer[Any]):
    file = serializers.FileField(max_length=255)
    exclude = serializers.CharField(max_length=LONGEST_EXCLUDE, allow_blank=True, default="")


class SourceSerializer(serializers.Serializer[Any]):
    status = serializers.ChoiceField(Job.Status.choices, allow_null=True, help_text="Of the latest upload.")
    progress = _optional_number()
    error = serializers.CharField(allow_null=True)
    name = serializers.CharField(allow_null=True, help_text="Of the archive that `result` is from.")
    result = serializers.DictField(allow_null=True)
