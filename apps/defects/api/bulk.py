from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.defects import bulk_edits
from apps.defects.models import BulkEdit
from apps.projects.scoped_api import ProjectAPIView, UsernameField


class LeftAloneSerializer(serializers.Serializer[Any]):
    number = serializers.IntegerField()
    field = serializers.CharField(help_text="Empty for the whole defect.")
    reason = serializers.CharField()


class BulkEditSerializer(serializers.ModelSerializer[BulkEdit]):
    author = UsernameField(read_only=True, allow_null=True)
    undone_by = UsernameField(read_only=True, allow_null=True)
    left_alone = LeftAloneSerializer(many=True, help_text="What undoing it did not put back.")

    class Meta:
        model = BulkEdit
        fields = ["id", "author", "created_at", "summary", "changed", "undone_by", "undone_at", "left_alone"]


class BulkEditViewSet(ProjectAPIView[BulkEdit], viewsets.ReadOnlyModelViewSet[BulkEdit]):
    """The project's latest bulk edits."""

    queryset = BulkEdit.objects.defer("record").select_related("author", "undone_by")
    serializer_class = BulkEditSerializer

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def undo(self, request: Request, project: str, pk: int) -> Response:
        """Put back every field that nobody has changed since. For its author or a manager."""
        return Response(self.get_serializer(bulk_edits.undo(self.get_object(), self.user, self.project)).data)
