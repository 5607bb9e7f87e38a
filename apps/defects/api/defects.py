from functools import partial
from typing import Any

from django.db import transaction
from django.http import Http404, HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.fields import empty
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.models import signed_in
from apps.defects import bulk, bulk_edits, exports, history, regressions, services
from apps.defects.api.fields import LARGEST_ID, IdOrNameField, LabelsField
from apps.defects.custom.api import CustomValuesField
from apps.defects.custom.values import with_custom_values
from apps.defects.fields import LONGEST_TITLE, Kind, of_kind
from apps.defects.filters import DefectFilter
from apps.defects.locking import MAX_AT_ONCE
from apps.defects.models import Defect, TrashedDefect
from apps.defects.search import similar_defects
from apps.defects.sorting import ORDERS, in_order, with_ids
from apps.defects.trash import services as trash
from apps.projects.access import require
from apps.projects.models import Role
from apps.projects.scoped_api import ProjectViewSet, ScopedModelSerializer, UsernameField

NAMED = of_kind(Kind.ROW)


class NamesSerializer(serializers.Serializer[Defect]):
    def get_fields(self) -> dict[str, Any]:
        fields: dict[str, Any] = {name: serializers.CharField(allow_null=True) for name in NAMED}
        return fields | {name: serializers.StringRelatedField(many=True) for name in history.LISTS}


def _value_if_sent(field: "serializers.Field[Any, Any, Any, Any]", data: Any) -> Any:
    """A form that leaves out a list or a flag would otherwise clear it."""
    return type(field).get_value(field, data) if field.field_name in data else empty


def _mark_empty(defect: Any, lists: list[str]) -> None:
    """As if they had been prefetched, so that answering does not ask the database for them."""
    defect._prefetched_objects_cache = {
        name: defect._meta.get_field(name).related_model.objects.none() for name in lists
    }


class DefectSerializer(ScopedModelSerializer[Defect]):
    serializer_related_field = IdOrNameField
    assignee = UsernameField(required=False, allow_null=True)
    reporter = UsernameField(read_only=True, allow_null=True)
    labels = LabelsField(required=False, max_length=services.MAX_LABELS)
    custom_fields = CustomValuesField(source="*", required=False)
    failed_again = serializers.BooleanField(
        source="is_failing_again",
        read_only=True,
        help_text="Since it was closed, and nobody has dealt with that.",
    )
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
            "custom_fields",
            "failed_again",
            "names",
            "open",
            "counted",
            "version",
            "created_at",
            "updated_at",
        ]
        extra_kwargs = {
            "found_at": {"help_text": "Now if left out; null if unknown."},
            "description_format": {"help_text": "Markdown if a new defect leaves it out."},
        }

    def get_fields(self) -> dict[str, Any]:
        fields = super().get_fields()
        for name in fields.keys() & set(of_kind(Kind.ROWS, Kind.FLAG)):
            fields[name].get_value = partial(_value_if_sent, fields[name])
        return fields

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        return attrs  # the services apply the rules, to the row as it stands under their lock

    def save(self, **kwargs: Any) -> Defect:
        if "labels" not in self.validated_data:
            return super().save(**kwargs)
        with transaction.atomic():
            labels = services.labels_named(self.context["project"], self.validated_data["labels"])
            return super().save(**kwargs, labels=labels)

    def create(self, validated_data: dict[str, Any]) -> Defect:
        validated_data.pop("version", None)
        defect = Defect(project=self.context["project"], description_format=Defect.DescriptionFormat.MARKDOWN)
        services.fill(defect, validated_data)
        unknown = validated_data.get("found_at", "left out") is None
        services.create_defect(defect, signed_in(self.context["request"]), keep_unknown_dates=unknown)
        _mark_empty(defect, [name for name in history.LISTS if not validated_data.get(name)])
        return defect

    def update(self, instance: Defect, validated_data: dict[str, Any]) -> Defect:
        version = validated_data.pop("version", None)
        return services.change_defect(
            instance, signed_in(self.context["request"]), validated_data, version=version
        )


class RestoredDefectSerializer(DefectSerializer):
    notes = serializers.SerializerMethodField(help_text="What could not come back with it.")

    class Meta(DefectSerializer.Meta):
        fields = [*DefectSerializer.Meta.fields, "notes"]

    def get_notes(self, defect: Defect) -> list[str]:
        return list(self.context["notes"])


def _ids_field() -> serializers.ListField:
    ids = serializers.IntegerField(min_value=1, max_value=LARGEST_ID)
    return serializers.ListField(child=ids, min_length=1, max_length=MAX_AT_ONCE)


class DefectIdsSerializer(serializers.Serializer[Any]):
    ids = _ids_field()


class BulkDeletionSerializer(serializers.Serializer[Any]):
    deleted = serializers.IntegerField()


class BulkChangeSerializer(DefectSerializer):
    ids = _ids_field()
    add_labels = LabelsField(required=False, max_length=services.MAX_LABELS)
    remove_labels = LabelsField(required=False, max_length=services.MAX_LABELS)

    class Meta:
        model = Defect
        fields = ["ids", *bulk.FIELDS, bulk.ADD_LABELS, bulk.REMOVE_LABELS, "custom_fields"]

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if len(attrs) == 1:
            raise serializers.ValidationError(f"Send at least one of: {', '.join(self.Meta.fields[1:])}.")
        return attrs


class BulkOutcomeSerializer(serializers.Serializer[Any]):
    changed = serializers.IntegerField()
    bulk_edit = serializers.IntegerField(
        allow_null=True, help_text="Its id, to undo it. Null if nothing changed."
    )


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
        related: list[Any] = [*of_kind(Kind.ROW, Kind.ROWS, Kind.PERSON), with_custom_values()]
        if "sort" not in self.request.query_params:
            return super().paginate_queryset(queryset.prefetch_related(*related))
        ids: Any = super().paginate_queryset(queryset.values_list("pk", flat=True))
        return with_ids(Defect.objects.prefetch_related(*related), ids)

    def handle_exception(self, exc: Exception) -> Response:
        if isinstance(exc, services.ConflictError):
            return Response(
                ConflictSerializer({"detail": exc.message, "current": exc.current}).data, status=409
            )
        return super().handle_exception(exc)

    def perform_destroy(self, instance: Defect) -> None:
        require(self.project, Role.MANAGER)
        services.delete_defect(instance, self.user)

    @extend_schema(request=None, responses=RestoredDefectSerializer)
    @action(detail=True, methods=["post"], write_role=Role.MANAGER)
    def restore(self, request: Request, project: str, pk: int) -> Response:
        """Bring a deleted defect back from the trash, by the id that it had."""
        entries = TrashedDefect.objects.in_project(self.project).restorable().defer("snapshot")
        if (entry := entries.filter(defect_id=pk).first()) is None:
            raise Http404("No defect in the trash had this id.")
        restored = trash.restore_defects(self.project, [entry], self.user)
        context = self.get_serializer_context() | {"notes": restored.notes}
        return Response(RestoredDefectSerializer(restored.defects[0], context=context).data)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"], url_path="keep-closed")
    def keep_closed(self, request: Request, project: str, pk: int) -> Response:
        """Decline to reopen a closed defect that has failed again. To reopen it, set its status."""
        return Response(self.get_serializer(regressions.keep_closed(self.get_object(), self.user)).data)

    @extend_schema(responses=BulkDeletionSerializer)
    @action(
        detail=False,
        methods=["post"],
        url_path="bulk-delete",
        serializer_class=DefectIdsSerializer,
        write_role=Role.MANAGER,
    )
    def delete_many(self, request: Request, project: str) -> Response:
        """Move many defects to the trash: all of them, or none."""
        chosen = self.get_serializer(data=request.data)
        chosen.is_valid(raise_exception=True)
        entries = trash.delete_defects(self.project, set(chosen.validated_data["ids"]), self.user)
        return Response({"deleted": len(entries)})

    @extend_schema(responses=BulkOutcomeSerializer)
    @action(detail=False, methods=["post"], url_path="bulk", serializer_class=BulkChangeSerializer)
    def change_many(self, request: Request, project: str) -> Response:
        """Make one change to many defects: to all of them, or to none."""
        change = self.get_serializer(data=request.data)
        change.is_valid(raise_exception=True)
        values = dict(change.validated_data)
        edit = bulk_edits.edit(self.project, set(values.pop("ids")), self.user, values)
        return Response({"changed": edit.changed if edit else 0, "bulk_edit": edit and edit.pk})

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
