from typing import Any

from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.causal import services
from apps.causal.api import fishbone as shapes
from apps.causal.api.effect import EffectQuerySerializer, EffectSerializer
from apps.causal.editing import MOST_BONES, Change, apply_changes
from apps.causal.effect import measure_effect
from apps.causal.models import LONGEST_LABEL, MOST_TARGETS, CausalAnalysis
from apps.causal.tagging import TagChange, change_tags
from apps.causal.tree import Fishbone, counted_tags
from apps.projects.scoped_api import ProjectViewSet, ScopedModelSerializer


class CausalAnalysisSerializer(ScopedModelSerializer[CausalAnalysis]):
    title = serializers.CharField(
        required=False, max_length=LONGEST_LABEL, help_text="The effect. Made from the targets if left out."
    )
    targets = serializers.ListField(
        child=serializers.IntegerField(allow_null=True),
        min_length=1,
        max_length=MOST_TARGETS,
        help_text="The `id` of each targeted bar of the Pareto chart.",
    )
    template = serializers.ChoiceField(
        services.Template.choices, write_only=True, required=False, help_text="For a new analysis."
    )
    major_causes = serializers.ListField(
        child=serializers.CharField(max_length=LONGEST_LABEL),
        write_only=True,
        required=False,
        max_length=MOST_BONES,
        help_text="For a new analysis, in place of a template.",
    )

    class Meta:
        model = CausalAnalysis
        fields = [
            *("id", "title", "notes", "by", "weight", "targets", "defect_filter", "template", "major_causes"),
            *("exposure", "before_from", "after_until", "exposure_unit", "exposure_before", "exposure_after"),
            *("revision", "created_at"),
        ]

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if self.instance and attrs.get("by", self.instance.by) != self.instance.by and "targets" not in attrs:
            raise serializers.ValidationError({"targets": "Send new targets when you change `by`."})
        return super().validate(attrs)

    def store(self, instance: CausalAnalysis) -> None:
        if instance.pk:
            services.save_analysis(instance)
        else:
            template = self.validated_data.get("template", services.Template.SOFTWARE)
            services.start_analysis(instance, template, self.validated_data.get("major_causes", ()))


def _valid(shape: type[serializers.Serializer[None]], data: Any) -> dict[str, Any]:
    serializer = shape(data=data)
    serializer.is_valid(raise_exception=True)
    return dict(serializer.validated_data)


class CausalAnalysisViewSet(ProjectViewSet[CausalAnalysis]):
    """Inquiries into why some kinds of defect keep coming, newest first."""

    queryset = CausalAnalysis.objects.select_related("project")
    serializer_class = CausalAnalysisSerializer

    def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
        return super().perform_content_negotiation(request, force or self.action == "diagram")

    @extend_schema(
        parameters=[shapes.FishboneQuerySerializer], responses={200: shapes.FishboneSerializer, 204: None}
    )
    @action(detail=True)
    def fishbone(self, request: Request, project: str, pk: int) -> Response:
        """The causes, with the counts of their defects."""
        analysis = self.get_object()
        if _valid(shapes.FishboneQuerySerializer, request.query_params).get("since") == analysis.revision:
            return Response(status=204)
        return Response(shapes.FishboneSerializer(Fishbone(analysis)).data)

    @extend_schema(request=shapes.FishboneChangesSerializer, responses=shapes.FishboneSerializer)
    @fishbone.mapping.post
    def change_fishbone(self, request: Request, project: str, pk: int) -> Response:
        """Apply changes in order, all or none. With their `id`s given, sending them twice does no harm."""
        analysis = self.get_object()
        changes = _valid(shapes.FishboneChangesSerializer, request.data)["changes"]
        notices = apply_changes(analysis, [Change(**change) for change in changes])
        return Response(shapes.FishboneSerializer(Fishbone(analysis), context={"notices": notices}).data)

    @extend_schema(responses={(200, "image/svg+xml"): OpenApiTypes.BINARY})
    @action(detail=True)
    def diagram(self, request: Request, project: str, pk: int) -> HttpResponse:
        """The fishbone as SVG."""
        return Fishbone(self.get_object()).download()

    @extend_schema(responses=shapes.CauseTagSerializer(many=True))
    @action(detail=True)
    def tags(self, request: Request, project: str, pk: int) -> Response:
        """Which defects are tagged with which causes."""
        tags: Any = counted_tags(self.get_object()).select_related("defect").only("cause", "defect__number")
        page: Any = self.paginate_queryset(tags)
        return self.get_paginated_response(shapes.CauseTagSerializer(page, many=True).data)

    @extend_schema(request=shapes.TagChangesSerializer, responses=shapes.FishboneSerializer)
    @tags.mapping.post
    def tag(self, request: Request, project: str, pk: int) -> Response:
        """Put tags on defects or take them off, all or none."""
        analysis = self.get_object()
        changes = _valid(shapes.TagChangesSerializer, request.data)["changes"]
        change_tags(analysis, [TagChange(**change) for change in changes])
        return Response(shapes.FishboneSerializer(Fishbone(analysis)).data)

    @extend_schema(parameters=[EffectQuerySerializer], responses=EffectSerializer)
    @action(detail=True)
    def effect(self, request: Request, project: str, pk: int) -> Response:
        """The targeted defects before and after the actions were completed, beside the other defects."""
        exposure = _valid(EffectQuerySerializer, request.query_params).get("exposure")
        return Response(EffectSerializer(measure_effect(self.get_object(), exposure)).data)
