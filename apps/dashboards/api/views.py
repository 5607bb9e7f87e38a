from types import SimpleNamespace
from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import generics, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.models import signed_in
from apps.dashboards import queries
from apps.dashboards.activity import activity_of
from apps.dashboards.api import serializers
from apps.projects.models import Release
from apps.projects.scoped_api import ProjectAPIView


class HomeDashboardAPIView(generics.GenericAPIView[Any]):
    serializer_class = serializers.HomeDashboardSerializer

    @extend_schema(operation_id="home_dashboard_retrieve")
    def get(self, request: Request) -> Response:
        """The releases under way in all your projects, and your own work."""
        return Response(self.get_serializer(queries.home_dashboard(signed_in(request))).data)


class ProjectDashboardAPIView(ProjectAPIView[Any]):
    serializer_class = serializers.ProjectDashboardSerializer

    def get(self, request: Request, project: str) -> Response:
        """What the project's overview shows."""
        return Response(self.get_serializer(queries.project_dashboard(self.project)).data)


class ReleaseDashboardViewSet(ProjectAPIView[Release], viewsets.GenericViewSet[Release]):
    queryset = Release.objects.select_related("project")
    filter_backends = []

    @action(detail=True, serializer_class=serializers.ReleaseTabsSerializer)
    def dashboard(self, request: Request, project: str, pk: int) -> Response:
        """The release's figures and gates, the defects found in it, and its latest builds."""
        release = self.get_object()
        shown = SimpleNamespace(
            **vars(queries.release_dashboard(release)),
            activity=activity_of(self.project, release),
            builds=queries.latest_builds(self.project, release),
        )
        return Response(self.get_serializer(shown).data)
