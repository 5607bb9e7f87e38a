from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import parsers, viewsets
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.models import signed_in
from apps.assessments import library
from apps.assessments.api import shapes
from apps.assessments.api.serializers import FrameworkUploadSerializer
from apps.assessments.models import CustomFramework


class FrameworkViewSet(viewsets.GenericViewSet[Any]):
    """What a unit can be assessed against: the built-in frameworks, and any that were loaded from a table."""

    queryset = CustomFramework.objects.none()
    serializer_class = shapes.FrameworkHeading
    parser_classes = [parsers.MultiPartParser]
    lookup_field, lookup_url_kwarg, lookup_value_converter = "slug", "framework", "slug"

    def list(self, request: Request) -> Response:
        frameworks: Any = library.all_frameworks()
        return self.get_paginated_response(
            self.get_serializer(self.paginate_queryset(frameworks), many=True).data
        )

    @extend_schema(responses=shapes.FrameworkText)
    def retrieve(self, request: Request, framework: str) -> Response:
        return Response(shapes.FrameworkText(library.open_framework(framework)).data)

    @extend_schema(request=FrameworkUploadSerializer, responses={201: shapes.FrameworkText})
    def create(self, request: Request) -> Response:
        upload = FrameworkUploadSerializer(data=request.data)
        upload.is_valid(raise_exception=True)
        loaded = library.load_framework(owner=signed_in(request), **upload.validated_data)
        return Response(shapes.FrameworkText(loaded).data, status=201)

    def destroy(self, request: Request, framework: str) -> Response:
        library.remove_framework(framework, signed_in(request))
        return Response(status=204)
