from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.connections import services
from apps.connections.api.serializers import (
    ConnectionSerializer,
    DeparturesDecisionSerializer,
    SettledCountSerializer,
    SyncedIssueSerializer,
    SyncRequestSerializer,
    TrackerIdentitySerializer,
)
from apps.connections.models import Connection, SyncedIssue
from apps.connections.queries import issues_of
from apps.jobs.api import JobSerializer
from apps.projects.models import Role
from apps.projects.scoped_api import ProjectViewSet


class ConnectionViewSet(ProjectViewSet[Connection]):
    """Read-only links to trackers. A new one starts its first sync at once, unless it is `paused`."""

    queryset = Connection.objects.select_related("project")
    serializer_class = ConnectionSerializer
    filter_backends = []
    write_role = Role.MANAGER

    def perform_destroy(self, instance: Connection) -> None:
        services.delete_connection(instance)

    @extend_schema(request=SyncRequestSerializer, responses={202: JobSerializer})
    @action(detail=True, methods=["post"], write_role=Role.MEMBER)
    def sync(self, request: Request, project: str, pk: int) -> Response:
        """Fetch what has changed. Once the job is `done`, SRel has every change from before this request."""
        connection, sent = self.get_object(), SyncRequestSerializer(data=request.data)
        sent.is_valid(raise_exception=True)
        job = services.request_sync(connection, self.user, in_full=sent.validated_data["full"])
        return Response(JobSerializer(job).data, status.HTTP_202_ACCEPTED)

    @extend_schema(request=None, responses=TrackerIdentitySerializer)
    @action(detail=True, methods=["post"])
    def test(self, request: Request, project: str, pk: int) -> Response:
        """Ask the tracker whether the token shows the project. If not, the answer is 400 with the cause."""
        return Response(TrackerIdentitySerializer(services.check_connection(self.get_object())).data)

    @extend_schema(responses=SyncedIssueSerializer(many=True))
    @action(detail=True)
    def problems(self, request: Request, project: str, pk: int) -> Response:
        """The issues that could not be read, or that hold a word that SRel does not know."""
        return self._listed(issues_of(self.get_object()).with_problems())

    @extend_schema(request=None, responses=SettledCountSerializer)
    @action(detail=True, methods=["post"], url_path="problems/dismiss")
    def dismiss(self, request: Request, project: str, pk: int) -> Response:
        """Go on without those issues, each until it next changes."""
        return Response({"count": services.dismiss_problems(self.get_object())})

    @extend_schema(responses=SyncedIssueSerializer(many=True))
    @action(detail=True)
    def departures(self, request: Request, project: str, pk: int) -> Response:
        """The issues that have left the tracker's defects, and whose defects wait for a manager's decision."""
        return self._listed(issues_of(self.get_object()).departed())

    @extend_schema(request=DeparturesDecisionSerializer, responses=SettledCountSerializer)
    @action(detail=True, methods=["post"], url_path="departures/settle")
    def settle(self, request: Request, project: str, pk: int) -> Response:
        """Move those defects to the trash, or keep them."""
        connection, sent = self.get_object(), DeparturesDecisionSerializer(data=request.data)
        sent.is_valid(raise_exception=True)
        count, delete = sent.validated_data["count"], sent.validated_data["delete"]
        return Response({"count": services.settle_departures(connection, self.user, count, delete=delete)})

    def _listed(self, issues: QuerySet[SyncedIssue]) -> Response:
        page: Any = self.paginate_queryset(issues)  # type: ignore[arg-type]
        return self.get_paginated_response(SyncedIssueSerializer(page, many=True).data)
