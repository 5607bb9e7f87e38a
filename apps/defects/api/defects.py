from functools import partial
from typing import Any

from django.db import transaction
from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.fields import empty
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.models import signed_in
from apps.defects import bulk, exports, history, services
from apps.defects.api.fields import LARGEST_ID, IdOrNameField, LabelsField
from apps.defects.fields import LONGEST_TITLE, Kind, of_kind
from apps.defects.filters import DefectFilter
from apps.defects.models import Defect
from apps.defects.search import similar_defects
from apps.defects.sorting import ORDERS, in_order
from apps.projects.access import require
from apps.projects.models import Role
from apps.projects.scoped_api import ProjectViewSet, ScopedModelSerializer, UsernameField

NAMED = of_kind(Kind.ROW)


class NamesSerializer(serializers.Serializer[Defect]):
    def get_fields(self) -> dict[str, Any]:
        fields: dict[str, Any] = {name: serializers.CharField(allow_null=True) for name in NAMED}
        return fields | {name: serializers.StringRelatedField(many=True) for name in history.LISTS}


def _list_if_sent(field: "serializers.Field[Any, Any, Any, Any]", data: Any) -> Any:
    """A form that leaves a list out would otherwise empty it."""
    return type(field).get_value(field, data) if field.field_name in data else empty


class DefectSerializer(ScopedModelSerializer[Defect]):
    serializer_related_field = IdOrNameField
    assignee = UsernameField(required=False, allow_null=True)
    reporter = UsernameField(read_only=True, allow_null=True)
    labels = LabelsField(required=False, max_length=services.MAX_LABELS)
    names = NamesSerializer(source="*", read_only=True, help_text="The names that go with the ids.")
    open = serializers.BooleanField(source="is_open", read_only=True)
    counted = serializers.BooleanField(source="is_counted", read_only=True, help_text="Analyses use it.")
    version = serializers.IntegerField(
        required=False, help_text="Send the version that you read to get 409 if it has changed since."
    )

    class Meta:
        model = Defect
        fields = [
            "id",
            "number",
            *history.FIELDS,
            "names",
            "open",
            "counted",
            "version",
            "created_at",
            "updated_at",
        ]
        extra_kwargs = {"found_at": {"help_text": "Now if left out; null if unknown."}}

    def get_fields(self) -> dict[str, Any]:
        fields = super().get_fields()
        for name in fields.keys() & set(history.LISTS):
            fields[name].get_value = partial(_list_if_sent, fields[name])
        return fields

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        return attrs  # the services apply the rules, to the row as it stands under their lock

    @transaction.atomic
    def save(self, **kwargs: Any) -> Defect:
        if "labels" in self.validated_data:
            kwargs["labels"] = services.labels_named(self.context["project"], self.validated_data["labels"])
        return super().save(**kwargs)

    def create(self, validated_data: dict[str, Any]) -> Defect:
        validated_data.pop("version", None)
        defect = Defect(project=self.context["project"], description_format=Defect.DescriptionFormat.MARKDOWN)
        services.fill(defect, validated_data)
        unknown = validated_data.get("found_at", "left out") is None
        return services.create_defect(defect, signed_in(self.context["request"]), keep_unknown_dates=unknown)

    def update(self, instance: Defect, validated_data: dict[str, Any]) -> Defect:
        version = validated_data.pop("version", None)
        return services.change_defect(
            instance, signed_in(self.context["request"]), validated_data, version=version
        )


class BulkChangeSerializer(DefectSerializer):
    ids = serializers.ListField(
        child=serializers.IntegerField(min_value=1, max_value=LARGEST_ID),
        min_length=1,
        max_length=bulk.MOST_AT_ONCE,
    )

    class Meta:
        model = Defect
        fields = ["ids", *bulk.FIELDS]

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if len(attrs) == 1:
            raise serializers.ValidationError(f"Send at least one of: {', '.join(bulk.FIELDS)}.")
        return attrs


class BulkOutcomeSerializer(serializers.Serializer[Any]):
    changed = serializers.IntegerField()


class ConflictSerializer(serializers.Serializer[Any]):
    detail = serializers.CharField()
    current = DefectSerializer()


class SimilarQuerySerializer(serializers.Serializer[Any]):
    title = serializers.CharField(max_length=LONGEST_TITLE, default="", allow_blank=True)


class HintSerializer(serializers.ModelSerializer[Defect]):
    class Meta:
        model = Defect
        fields = ["id", "number", "title", "status", "resolution"]


class SimilarDefectsSerializer(serializers.Serializer[Any]):
    results = HintSerializer(many=True)


class SortSerializer(serializers.Serializer[Any]):
    sort = serializers.ChoiceField(ORDERS, default="-number")


_may_conflict = extend_schema(responses={200: DefectSerializer, 409: ConflictSerializer})


@extend_schema_view(
    list=extend_schema(parameters=[SortSerializer]), update=_may_conflict, partial_update=_may_conflict
)
class DefectViewSet(ProjectViewSet[Defect]):
    """The defect log. A title is enough to log one. Categories are given by id or by name.

    A filter's value may be repeated for "any of these"; `null` asks for defects without one.
    """

    queryset = Defect.objects.all()
    serializer_class = DefectSerializer
    filterset_class = DefectFilter

    def filter_queryset(self, queryset: Any) -> Any:
        order = SortSerializer(data=self.request.query_params)
        order.is_valid(raise_exception=True)
        defects: Any = super().filter_queryset(queryset)
        return in_order(defects, order.validated_data["sort"])

    def paginate_queryset(self, queryset: Any) -> Any:
        return super().paginate_queryset(
            queryset.prefetch_related(*of_kind(Kind.ROW, Kind.ROWS, Kind.PERSON))
        )

    def handle_exception(self, exc: Exception) -> Response:
        if isinstance(exc, services.ConflictError):
            return Response(
                ConflictSerializer({"detail": exc.message, "current": exc.current}).data, status=409
            )
        return super().handle_exception(exc)

    def perform_destroy(self, instance: Defect) -> None:
        require(self.project, Role.MANAGER)
        services.delete_defect(instance)

    @extend_schema(responses=BulkOutcomeSerializer)
    @action(detail=False, methods=["post"], url_path="bulk", serializer_class=BulkChangeSerializer)
    def change_many(self, request: Request, project: str) -> Response:
        """Make one change to many defects: to all of them, or to none."""
        change = self.get_serializer(data=request.data)
        change.is_valid(raise_exception=True)
        values = dict(change.validated_data)
        return Response(
            {"changed": bulk.change_defects(self.project, set(values.pop("ids")), self.user, values)}
        )

    @extend_schema(parameters=[SimilarQuerySerializer], responses=SimilarDefectsSerializer)
    @action(detail=False)
    def similar(self, request: Request, project: str) -> Response:
        """The likely duplicates of a defect with this title, the closest first."""
        query = SimilarQuerySerializer(data=request.query_params)
        query.is_valid(raise_exception=True)
        hints = similar_defects(self.project, query.validated_data["title"])
        return Response(SimilarDefectsSerializer({"results": hints}).data)

    @extend_schema(
        parameters=[SortSerializer, OpenApiParameter("file_format", str, "path", enum=["csv", "xlsx"])],
        responses={(200, "*/*"): OpenApiTypes.BINARY},
        filters=True,
    )
    @action(detail=False, url_path="export.<slug:file_format>")
    def export(self, request: Request, project: str, file_format: str) -> HttpResponse:
        """The matching defects as a file that can be imported again."""
        defects: Any = self.filter_queryset(self.get_queryset())
        return exports.download(self.project, defects, file_format)
