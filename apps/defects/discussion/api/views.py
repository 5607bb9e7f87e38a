from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from apps.defects.discussion import queries, services
from apps.defects.models import Defect
from apps.projects.models import Role
from apps.projects.scoped_api import ProjectAPIView


class WatchSerializer(serializers.Serializer[Any]):
    watching = serializers.BooleanField(help_text="Whether you do.")
    watchers = serializers.ListField(
        child=serializers.CharField(), read_only=True, help_text="Their usernames."
    )


class WatchView(ProjectAPIView[Defect]):
    """Who is told of a defect's comments and changes."""

    queryset = Defect.objects.all()
    serializer_class = WatchSerializer
    write_role = Role.VIEWER

    def get(self, request: Request, project: str, pk: int) -> Response:
        watchers = queries.watchers_of(self.get_object())
        return Response({"watching": self.user in watchers, "watchers": [user.username for user in watchers]})

    @extend_schema(description="Start or stop watching it yourself.")
    def put(self, request: Request, project: str, pk: int) -> Response:
        defect, sent = self.get_object(), self.get_serializer(data=request.data)
        sent.is_valid(raise_exception=True)
        services.set_watching(defect, self.user, sent.validated_data["watching"])
        return self.get(request, project, pk)
