from typing import Any

from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.causal import sampling
from apps.causal.api.effect import RateEstimateSerializer
from apps.causal.api.fishbone import LARGEST_NUMBER
from apps.causal.models import ClassificationSample
from apps.causal.statistics.rates import LEVEL
from apps.projects.scoped_api import ProjectViewSet, ScopedModelSerializer


class CategoryShareSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    label = serializers.CharField()  # type: ignore[assignment]
    known = serializers.IntegerField(help_text="Classified before the sample was drawn.")
    sampled = serializers.IntegerField()
    share = RateEstimateSerializer(help_text="Of all the defects, classified or not.")


class SampleEstimateSerializer(serializers.Serializer[Any]):
    total = serializers.IntegerField()
    classified = serializers.IntegerField(help_text="Of the sample.")
    skipped = serializers.IntegerField(help_text="Left unclassified, although a later one is classified.")
    level = serializers.FloatField(default=LEVEL)
    results = CategoryShareSerializer(many=True)


class ClassificationSampleSerializer(ScopedModelSerializer[ClassificationSample]):
    size = serializers.IntegerField(
        min_value=1, max_value=sampling.MAX_SIZE, default=sampling.USUAL_SIZE, write_only=True
    )
    numbers = serializers.ListField(
        child=serializers.IntegerField(),
        read_only=True,
        help_text="Of its defects. Classify them in this order.",
    )
    estimate = serializers.SerializerMethodField()

    class Meta:
        model = ClassificationSample
        fields = ["id", "by", "defect_filter", "size", "unclassified", "numbers", "estimate", "created_at"]

    @extend_schema_field(SampleEstimateSerializer)
    def get_estimate(self, sample: ClassificationSample) -> Any:
        return SampleEstimateSerializer(sampling.estimate(sample)).data

    def store(self, instance: ClassificationSample) -> None:
        sampling.draw_sample(instance, self.validated_data["size"])


class ClassificationSerializer(serializers.Serializer[Any]):
    defect = serializers.IntegerField(min_value=1, max_value=LARGEST_NUMBER, help_text="Its number.")
    category = serializers.IntegerField(allow_null=True)


class ClassificationsSerializer(serializers.Serializer[Any]):
    changes = serializers.ListField(
        child=ClassificationSerializer(), min_length=1, max_length=sampling.MAX_SIZE
    )


class ClassificationSampleViewSet(ProjectViewSet[ClassificationSample]):
    """Random samples of unclassified defects, and the shares that follow from classifying them."""

    queryset = ClassificationSample.objects.select_related("project")
    serializer_class = ClassificationSampleSerializer
    http_method_names = ["get", "post", "delete", "head", "options"]

    @extend_schema(request=ClassificationsSerializer)
    @action(detail=True, methods=["post"])
    def classify(self, request: Request, project: str, pk: int) -> Response:
        """Give sampled defects their categories, all or none."""
        sample, sent = self.get_object(), ClassificationsSerializer(data=request.data)
        sent.is_valid(raise_exception=True)
        changes = [(change["defect"], change["category"]) for change in sent.validated_data["changes"]]
        sampling.classify(sample, changes, self.user)
        return Response(self.get_serializer(sample).data)
