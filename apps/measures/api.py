from typing import Any

from django.http import Http404
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import generics
from rest_framework.decorators import action
from rest_framework.parsers import JSONParser, MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from apps.calculators.declaring import find
from apps.measures import queries, serializers, services
from apps.measures.catalogue import SLUGS, categories_of, number_of
from apps.measures.filling import FILLERS, Evidence
from apps.measures.models import Severities, SourceScan, TrackedMeasure, check_component
from apps.measures.values import present_value
from apps.projects.models import Release, Role
from apps.projects.scoped_api import ProjectAPIView, ProjectViewSet
from apps.projects.services import delete_row


class Catalogue(generics.ListAPIView[Any]):
    """The 39 measures of IEEE 982.1, with their categories."""

    serializer_class = serializers.CatalogueSerializer
    filter_backends = []

    @extend_schema(operation_id="measures_catalogue")
    def get(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        return self.list(request)

    def get_queryset(self) -> Any:
        return [
            find(slug).describe()
            | {
                "number": number_of(slug),
                "categories": [c.slug for c in categories_of(slug)],
                "fills_itself": slug in FILLERS,
            }
            for slug in SLUGS
        ]


class TrackedMeasureViewSet(ProjectViewSet[TrackedMeasure]):
    """The measures that the project follows, and their targets."""

    queryset = TrackedMeasure.objects.select_related("component")
    serializer_class = serializers.TrackedMeasureSerializer
    write_role = Role.MANAGER

    @extend_schema(responses=serializers.ReadingSerializer(many=True))
    @action(detail=True)
    def trend(self, request: Request, **kwargs: Any) -> Response:
        """Its value in each of the latest 20 releases, oldest first."""
        return _listed(self, queries.trend(self.get_object()))


def _listed(view: generics.GenericAPIView[Any], readings: list[queries.Reading]) -> Response:
    return view.get_paginated_response(
        serializers.ReadingSerializer(view.paginate_queryset(readings), many=True).data
    )


class ReleaseReadings(ProjectAPIView[Release]):
    queryset = Release.objects.all()
    serializer_class = serializers.ReadingSerializer

    @extend_schema(operation_id="releases_measures_list", responses=serializers.ReadingSerializer(many=True))
    def get(self, request: Request, **kwargs: Any) -> Response:
        """Every tracked measure's value for the release, against its target."""
        return _listed(self, queries.readings(self.get_object()))


@extend_schema(
    parameters=[
        OpenApiParameter("measure", str, OpenApiParameter.PATH, enum=SLUGS),
        serializers.NarrowingSerializer,
    ]
)
class ReleaseValue(ProjectAPIView[Release]):
    queryset = Release.objects.all()
    serializer_class = serializers.ValueSerializer
    parser_classes = [JSONParser]

    def subject(self) -> tuple[Evidence, str, str]:
        release, measure = self.get_object(), self.kwargs["measure"]
        if measure not in SLUGS:
            raise Http404("There is no such measure.")
        query = serializers.NarrowingSerializer(
            data=self.request.query_params, context=self.get_serializer_context()
        )
        query.is_valid(raise_exception=True)
        severities = Severities(query.validated_data["severities"])
        severities.check_for(measure)
        component = query.validated_data.get("component")
        check_component(measure, component)
        return Evidence(release, component), measure, severities.value

    def get(self, request: Request, **kwargs: Any) -> Response:
        """Any measure's present value for the release, with its inputs and where they came from."""
        return Response(self.get_serializer(present_value(*self.subject())).data)

    @extend_schema(request=serializers.RecordSerializer)
    def put(self, request: Request, **kwargs: Any) -> Response:
        """Record a value, in place of any earlier one."""
        evidence, measure, severities = self.subject()
        body = serializers.RecordSerializer(data=request.data)
        body.is_valid(raise_exception=True)
        sent = body.validated_data
        services.record(
            evidence.release,
            measure,
            sent["inputs"],
            self.user,
            follow=sent["follows_logs"],
            severities=severities,
            component=evidence.component,
            note=sent["note"],
        )
        return self.get(request)

    def delete(self, request: Request, **kwargs: Any) -> Response:
        """Remove the recorded value."""
        evidence, measure, severities = self.subject()
        if (measure, severities) not in evidence.measurements:
            raise Http404("No value is recorded.")
        delete_row(evidence.measurements[measure, severities])
        return Response(status=204)


class ReleaseSource(ProjectAPIView[Release]):
    queryset = Release.objects.all()
    serializer_class = serializers.SourceSerializer
    parser_classes = [MultiPartParser]

    def get(self, request: Request, **kwargs: Any) -> Response:
        """What was counted in the release's source archive."""
        release = self.get_object()
        job, scan = services.latest_scan_job(release), Evidence(release).scan
        state = {
            "status": job.status if job else None,
            "progress": job.progress if job else None,
            "error": job.error or None if job else None,
            "name": scan.name if scan else None,
            "result": scan.summary if scan else None,
        }
        return Response(self.get_serializer(state).data)

    @extend_schema(request=serializers.SourceUploadSerializer, responses={202: serializers.SourceSerializer})
    def post(self, request: Request, **kwargs: Any) -> Response:
        """Upload a zip or tar archive. It is counted in the background."""
        release, body = self.get_object(), serializers.SourceUploadSerializer(data=request.data)
        body.is_valid(raise_exception=True)
        services.queue_scan(release, body.validated_data["file"], body.validated_data["exclude"], self.user)
        return Response(self.get(request).data, status=202)

    def delete(self, request: Request, **kwargs: Any) -> Response:
        """Remove the counts."""
        delete_row(generics.get_object_or_404(SourceScan.objects.all(), release=self.get_object()))
        return Response(status=204)
