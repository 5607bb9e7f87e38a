from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.outlook.engine.results import TrackerOutlook
from apps.outlook.models import StoredOutlook
from apps.outlook.queries import stored_outlook
from apps.projects.models import Release
from apps.projects.scoped_api import ProjectAPIView


class OutlookSerializer(serializers.Serializer[StoredOutlook]):
    is_behind = serializers.BooleanField(help_text="The log has changed since, so ask again shortly.")
    computed_at = serializers.DateTimeField(source="read_at", allow_null=True)
    result = serializers.SerializerMethodField(
        help_text="As `srel outlook --json` prints it. Null if there is none."
    )

    def get_result(self, stored: StoredOutlook) -> TrackerOutlook | None:
        return stored.of(self.context.get("release"))


class ProjectOutlookAPIView(ProjectAPIView[Any]):
    serializer_class = OutlookSerializer

    @extend_schema(operation_id="projects_outlook_retrieve")
    def get(self, request: Request, project: str) -> Response:
        """When all open critical defects will be cleared, and how many defects will come in four weeks."""
        return Response(OutlookSerializer(stored_outlook(self.project)).data)


class ReleaseOutlookViewSet(ProjectAPIView[Release], viewsets.GenericViewSet[Release]):
    queryset = Release.objects.all()
    filter_backends = []

    @action(detail=True, serializer_class=OutlookSerializer)
    def outlook(self, request: Request, project: str, pk: int) -> Response:
        """When its blockers will be cleared, how many defects will come in four weeks, and how many will escape."""
        context = {"release": self.get_object()}
        return Response(OutlookSerializer(stored_outlook(self.project), context=context).data)
