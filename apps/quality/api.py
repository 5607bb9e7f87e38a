from typing import Any

from django.http import Http404
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.models import signed_in
from apps.projects.scoped_api import ProjectViewSet, ScopedModelSerializer, UsernameField
from apps.quality import services
from apps.quality.catalogue import standard_models
from apps.quality.forms import LONGEST_NOTE
from apps.quality.hierarchy import MOST_ATTRIBUTES, Hierarchy
from apps.quality.models import Binding, Evaluation, QualityModel, Scorecard
from apps.quality.report import Report
from apps.quality.results import result_for
from apps.quality.scales import ANCHORS, can_only_be_percentage, is_share
from apps.quality.scoring import BEST


class AttributePartSerializer(serializers.Serializer[Any]):
    key = serializers.SlugField(max_length=80)
    weight = serializers.FloatField(default=1)


class AttributeSerializer(serializers.Serializer[Any]):
    key = serializers.SlugField(max_length=80, help_text="The top attribute's is `overall`.")
    name = serializers.CharField(max_length=100)
    description = serializers.CharField(max_length=500, allow_blank=True, default="")
    parts = serializers.ListField(
        child=AttributePartSerializer(),
        max_length=MOST_ATTRIBUTES,
        default=list,
        help_text="None for a criterion.",
    )


class StandardModelSerializer(serializers.Serializer[Any]):
    slug = serializers.SlugField()
    name = serializers.CharField()
    description = serializers.CharField()
    year = serializers.IntegerField()
    attributes = AttributeSerializer(many=True, source="hierarchy.to_json")


class StandardModelViewSet(viewsets.GenericViewSet[Any]):
    """The standard quality models."""

    serializer_class = StandardModelSerializer
    filter_backends = []
    lookup_field, lookup_value_converter = "quality_model", "slug"

    @extend_schema(operation_id="standard_quality_models_list")
    def list(self, request: Request) -> Response:
        page = self.paginate_queryset([*standard_models().values()])
        return self.get_paginated_response(self.get_serializer(page, many=True).data)

    @extend_schema(
        operation_id="standard_quality_models_retrieve",
        parameters=[OpenApiParameter("quality_model", str, "path", enum=[*standard_models()])],
    )
    def retrieve(self, request: Request, quality_model: str) -> Response:
        if quality_model not in standard_models():
            raise Http404
        return Response(self.get_serializer(standard_models()[quality_model]).data)


class QualityModelSerializer(ScopedModelSerializer[QualityModel]):
    copy_of = serializers.ChoiceField([*standard_models()], write_only=True, required=False)
    attributes = serializers.ListField(
        child=AttributeSerializer(), max_length=MOST_ATTRIBUTES, required=False
    )

    class Meta:
        model = QualityModel
        fields = ["id", "name", "description", "copy_of", "attributes"]

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if "attributes" in attrs:
            # Validated again in full, since a PATCH lets nested fields be missing.
            entries = AttributeSerializer(data=attrs["attributes"], many=True)
            if not entries.is_valid():
                raise serializers.ValidationError({"attributes": entries.errors})
            attrs["attributes"] = Hierarchy.from_json(entries.validated_data).to_json()
        elif "copy_of" in attrs:
            attrs["attributes"] = standard_models()[attrs["copy_of"]].hierarchy.to_json()
        elif self.instance is None:
            raise serializers.ValidationError({"copy_of": "Send a standard model's slug, or `attributes`."})
        return super().validate(attrs)


class QualityModelViewSet(ProjectViewSet[QualityModel]):
    """The project's own quality models. Ratings follow an attribute's `key`, so keep it when you rename one."""

    queryset = QualityModel.objects.all()
    serializer_class = QualityModelSerializer

    def perform_destroy(self, instance: QualityModel) -> None:
        services.delete_model(instance)


class RatersField(serializers.ManyRelatedField):
    def get_attribute(self, instance: Evaluation) -> Any:
        return [card.rater for card in instance.scorecards.all()]


class EvaluationSerializer(ScopedModelSerializer[Evaluation]):
    standard_model = serializers.ChoiceField([*standard_models()], required=False, allow_blank=True)
    targets = serializers.DictField(child=serializers.FloatField(), required=False)
    raters = RatersField(child_relation=UsernameField(), required=False)
    lead = UsernameField(read_only=True, allow_null=True)

    class Meta:
        model = Evaluation
        fields = ["id", "release", "standard_model", "own_model", "model_name", "description", "targets"]
        fields += ["raters", "lead", "created_at", "finalised_at", "score", "coverage"]

    def create(self, validated_data: dict[str, Any]) -> Evaluation:
        raters = validated_data.pop("raters", [])
        evaluation = Evaluation(project=self.context["project"], **validated_data)
        return services.start_evaluation(evaluation, signed_in(self.context["request"]), raters)

    def update(self, instance: Evaluation, validated_data: dict[str, Any]) -> Evaluation:
        services.require_lead(self.context["project"], instance, signed_in(self.context["request"]))
        for name in ("release", "standard_model", "own_model"):
            if validated_data.pop(name, getattr(instance, name)) != getattr(instance, name):
                raise serializers.ValidationError({name: "This cannot change. Start a new evaluation."})
        raters = validated_data.pop("raters", None)
        return services.change_evaluation(instance, validated_data, raters)


class RatingSerializer(serializers.Serializer[Any]):
    score = serializers.FloatField(
        min_value=0,
        max_value=BEST,
        allow_null=True,
        default=None,
        help_text=", ".join(f"{score}: {word.lower()}" for score, (word, _) in ANCHORS.items()),
    )
    note = serializers.CharField(max_length=LONGEST_NOTE, allow_blank=True, default="")


class ScorecardSerializer(serializers.ModelSerializer[Scorecard]):
    ratings = serializers.DictField(child=RatingSerializer(), default=dict, help_text="By criterion's key.")
    submit = serializers.BooleanField(default=False, write_only=True)

    class Meta:
        model = Scorecard
        fields = ["ratings", "submit", "submitted_at", "revised_at"]
        read_only_fields = ["submitted_at", "revised_at"]


class EvaluationViewSet(ProjectViewSet[Evaluation]):
    """Evaluations of releases. Only its lead or a manager changes one, and nobody a finalised one."""

    queryset = Evaluation.objects.select_related("lead").prefetch_related("scorecards__rater")
    serializer_class = EvaluationSerializer
    filterset_fields = ["release"]

    def perform_destroy(self, instance: Evaluation) -> None:
        services.require_lead(self.project, instance, self.user)
        services.delete_evaluation(instance)

    @extend_schema(responses=dict)
    @action(detail=True)
    def result(self, request: Request, project: str, pk: int) -> Response:
        """The verdict, scores, coverage, ratings and earlier releases. A rater gets 403 until they have submitted."""
        report = Report(result_for(self.get_object(), self.user))
        lists = {"missed": report.missed, "unjudged": report.unjudged}
        keys = {name: [entry["key"] for entry in entries] for name, entries in lists.items()}
        return Response(report.result | keys | {"verdict": report.verdict})

    @action(detail=True, methods=["get", "post"], serializer_class=ScorecardSerializer)
    def scorecard(self, request: Request, project: str, pk: int) -> Response:
        """Your own ratings. Criteria that a POST leaves out keep what they had."""
        card = services.own_scorecard(self.get_object(), self.user)
        if request.method == "POST":
            sent = self.get_serializer(data=request.data)
            sent.is_valid(raise_exception=True)
            card = services.rate(card, **sent.validated_data)
        return Response(self.get_serializer(card).data)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def finalise(self, request: Request, project: str, pk: int) -> Response:
        """Store the result for good. Drafts that are not submitted are left out."""
        evaluation = self.get_object()
        services.require_lead(self.project, evaluation, self.user)
        return Response(self.get_serializer(services.finalise(evaluation)).data)


class BindingSerializer(ScopedModelSerializer[Binding]):
    class Meta:
        model = Binding
        fields = ["id", "evaluation", "criterion", "measure", "worst", "target"]

    def validate_evaluation(self, evaluation: Evaluation) -> Evaluation:
        if self.instance and evaluation != self.instance.evaluation:
            raise serializers.ValidationError("This cannot change.")
        return evaluation

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        measure = attrs.get("measure") or getattr(self.instance, "measure", None)
        sent = {name: attrs[name] for name in ("worst", "target") if attrs.get(name)}
        if measure and is_share(measure) and any(map(can_only_be_percentage, sent.values())):
            if mixed := [name for name, value in sent.items() if abs(value) < 2]:
                raise serializers.ValidationError(
                    {mixed[0]: "Send both as fractions, or both as percentages."}
                )
            attrs |= {name: value / 100 for name, value in sent.items()}
        return super().validate(attrs)

    def store(self, instance: Binding) -> None:
        services.require_lead(
            self.context["project"], instance.evaluation, signed_in(self.context["request"])
        )
        services.save_binding(instance)


class BindingViewSet(ProjectViewSet[Binding]):
    """Criteria that an evaluation scores from a measure: 0 at `worst`, 10 at `target`.

    A share is a fraction, as in the measure's own answers. Values from 2 to 100 are taken as percentages."""

    queryset = Binding.objects.all()
    serializer_class = BindingSerializer
    filterset_fields = ["evaluation"]

    def perform_destroy(self, instance: Binding) -> None:
        services.require_lead(self.project, instance.evaluation, self.user)
        services.delete_binding(instance)
