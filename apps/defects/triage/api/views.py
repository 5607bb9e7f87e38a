from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import generics
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.models import signed_in
from apps.defects.triage import queries, services
from apps.defects.triage.api import serializers
from apps.defects.triage.models import SavedView
from apps.defects.triage.searching import MAX_RESULTS, DefectSearch
from apps.projects.access import READING_METHODS
from apps.projects.models import Project, Role
from apps.projects.scoped_api import ProjectViewSet


class SavedViewViewSet(ProjectViewSet[SavedView]):
    """Your own views of the defect list, and the shared ones. Put a view's `query` after `defects/?`."""

    queryset = SavedView.objects.all()
    serializer_class = serializers.SavedViewSerializer
    write_role = Role.VIEWER  # for their private views

    def filter_queryset(self, queryset: QuerySet[Any]) -> QuerySet[Any]:
        return queries.saved_views(self.project, self.user).select_related("owner")

    def get_object(self) -> SavedView:
        view = super().get_object()
        if self.request.method not in READING_METHODS:
            services.require_owner(view, self.user)
        return view

    def perform_destroy(self, instance: SavedView) -> None:
        services.delete_view(instance, self.user)

    @extend_schema(responses=serializers.ReadyMadeViewsSerializer)
    @action(detail=False, url_path="ready-made")
    def ready_made(self, request: Request, project: str) -> Response:
        """The views that every project has, with Blocking for each release under way."""
        views = [*queries.standard_views(self.user), *queries.blocking_views(self.project.releases.all())]
        return Response(serializers.ReadyMadeViewsSerializer({"results": views}).data)


class SearchAPIView(generics.GenericAPIView[Any]):
    serializer_class = serializers.SearchHitSerializer
    filter_backends = ()

    @extend_schema(
        parameters=[serializers.SearchQuerySerializer], responses=serializers.SearchHitSerializer(many=True)
    )
    def get(self, request: Request) -> Response:
        """Defects of all your projects by their words and comments, the best first, up to 1,000."""
        asked = serializers.SearchQuerySerializer(data=request.query_params)
        asked.is_valid(raise_exception=True)
        projects = Project.objects.for_user(signed_in(request))
        if slug := asked.validated_data["project"]:
            projects = projects.filter(slug=slug)
        search = DefectSearch(list(projects), asked.validated_data["q"])
        page = self.paginate_queryset(search.ranked()[:MAX_RESULTS]) or []
        return self.get_paginated_response(self.get_serializer(search.hits(page), many=True).data)
