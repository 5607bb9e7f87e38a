from typing import Any

from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers, status, viewsets
from rest_framework.decorators import action
from rest_framework.parsers import JSONParser, MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from apps.core.tables.delimited import DELIMITERS
from apps.defects.importing.models import JOB_KIND
from apps.defects.importing.reading.fields import FIELDS
from apps.defects.importing.reading.options import LONGEST_PREFIX, MAPPED_VALUES, Options
from apps.defects.importing.reading.table import LIMITS
from apps.defects.importing.reading.tracker import all_trackers
from apps.defects.importing.services import start_import
from apps.defects.importing.undoing import undo_import
from apps.jobs.api import JobSerializer
from apps.jobs.models import Job
from apps.projects.scoped_api import ProjectAPIView
from apps.projects.services import stage_upload

_CHOICES = {"type": "object", "additionalProperties": {"type": "string", "nullable": True}}


def _is_choices(value: object) -> bool:
    return isinstance(value, dict) and all(isinstance(choice, str | None) for choice in value.values())


@extend_schema_field(_CHOICES)
class ColumnsField(serializers.JSONField):
    def to_internal_value(self, data: Any) -> Any:
        if not _is_choices(columns := super().to_internal_value(data)):
            raise serializers.ValidationError('Send a heading for each field, as in {"title": "Headline"}.')
        return columns


@extend_schema_field({"type": "object", "additionalProperties": _CHOICES})
class ValuesField(serializers.JSONField):
    def to_internal_value(self, data: Any) -> Any:
        values = super().to_internal_value(data)
        if not (isinstance(values, dict) and all(map(_is_choices, values.values()))):
            raise serializers.ValidationError(
                'Send meanings for each field, as in {"severity": {"A": "Major"}}.'
            )
        return values


class DefectImportSerializer(serializers.Serializer[Any]):
    """Send the export as `file` or as `text`. In the mapping, `""` leaves a thing out and `null` leaves it to SRel."""

    file = serializers.FileField(required=False)
    text = serializers.CharField(required=False, trim_whitespace=False)
    dry_run = serializers.BooleanField(
        default=False, help_text="Report what would happen, and store no defect."
    )
    restore_deleted = serializers.BooleanField(
        default=False, help_text="Bring back the file's defects that were deleted in SRel."
    )
    tracker = serializers.ChoiceField(list(all_trackers()), required=False, help_text="If not recognised.")
    columns = ColumnsField(required=False, help_text=f"A heading for any of: {', '.join(FIELDS)}.")
    values = ValuesField(
        required=False, help_text=f"What values mean, for any of: {', '.join(MAPPED_VALUES)}."
    )
    key_prefix = serializers.CharField(
        required=False,
        allow_blank=True,
        max_length=LONGEST_PREFIX,
        help_text="Keeps two trackers' keys apart.",
    )
    forget = serializers.BooleanField(default=False, help_text="Drop the mapping that the project remembers.")
    date_order = serializers.ChoiceField(["dmy", "mdy"], required=False)
    decimal = serializers.ChoiceField(["point", "comma"], required=False)
    sheet = serializers.CharField(required=False, max_length=200)
    delimiter = serializers.ChoiceField(list(DELIMITERS), required=False)
    encoding = serializers.CharField(required=False, max_length=40, help_text="Such as `cp1251`.")

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if ("file" in attrs) == ("text" in attrs):
            raise serializers.ValidationError({"file": "Send `file` or `text`, one or the other."})
        LIMITS.check_file(attrs["file"].size if "file" in attrs else 0)
        return attrs


class ImportViewSet(ProjectAPIView[Job], viewsets.ReadOnlyModelViewSet[Job]):
    """Imports of defects, newest first. `result` holds the counts or, after a failure, the rows at fault."""

    queryset = Job.objects.filter(kind=JOB_KIND).select_related("started_by")
    serializer_class = JobSerializer
    parser_classes = [MultiPartParser, JSONParser]

    @extend_schema(request=DefectImportSerializer, responses={202: JobSerializer})
    def create(self, request: Request, project: str) -> Response:
        """Queue an import. Ask for it by its `id` until its `status` is `done` or `failed`."""
        serializer = DefectImportSerializer(data=request.data)
        serializer.is_valid(raise_exception=True)
        given = serializer.validated_data
        options = Options.from_mapping(given)
        file = given.get("file")
        name, content = (file.name, file.read()) if file else ("text", given["text"].encode())
        upload = stage_upload(self.project, self.user, name, content)
        job = start_import(
            upload, options, self.user, dry_run=given["dry_run"], restore_deleted=given["restore_deleted"]
        )
        return Response(JobSerializer(job).data, status.HTTP_202_ACCEPTED)

    @extend_schema(request=None, responses=JobSerializer)
    @action(detail=True, methods=["post"])
    def undo(self, request: Request, project: str, pk: int) -> Response:
        """Take back the latest import that changed anything. What people have done since stays."""
        return Response(JobSerializer(undo_import(self.get_object(), self.user, self.project)).data)
