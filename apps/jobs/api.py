from drf_spectacular.utils import extend_schema
from rest_framework import serializers, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.jobs import services
from apps.jobs.models import Job
from apps.jobs.views import JobFilter
from apps.projects.scoped_api import ProjectAPIView, UsernameField


class JobSerializer(serializers.ModelSerializer[Job]):
    started_by = UsernameField(read_only=True, allow_null=True)

    class Meta:
        model = Job
        fields = [
            *("id", "kind", "label", "status", "progress", "step", "error", "result"),
            *("started_by", "created_at", "finished_at"),
        ]


class JobViewSet(ProjectAPIView[Job], viewsets.ReadOnlyModelViewSet[Job]):
    """Background work, newest first."""

    queryset = Job.objects.select_related("started_by")
    serializer_class = JobSerializer
    filterset_class = JobFilter

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def cancel(self, request: Request, project: str, pk: int) -> Response:
        """Stop a queued or running job. Nothing of it is kept."""
        services.cancel(job := self.get_object())
        return Response(JobSerializer(job).data)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def retry(self, request: Request, project: str, pk: int) -> Response:
        """Queue a failed or cancelled job again."""
        services.retry(job := self.get_object())
        return Response(JobSerializer(job).data)
