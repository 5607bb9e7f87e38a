from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import generics, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.models import signed_in
from apps.inbox import queries, services
from apps.inbox.api.serializers import MailPreferencesSerializer, MarkedSerializer, NoticeSerializer
from apps.inbox.filters import NoticeFilter
from apps.inbox.models import Notice, NoticeQuerySet


class NoticeViewSet(viewsets.ReadOnlyModelViewSet[Notice]):
    """Your inbox, newest first."""

    queryset = Notice.objects.none()
    serializer_class = NoticeSerializer
    filterset_class = NoticeFilter
    lookup_value_converter = "int"

    def get_queryset(self) -> NoticeQuerySet:
        return Notice.objects.for_user(signed_in(self.request)).select_related("project", "actor")

    def mark(self, *, read: bool) -> Response:
        services.mark(self.get_queryset().filter(pk=self.get_object().pk), read=read)
        return Response(NoticeSerializer(self.get_object()).data)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def read(self, request: Request, pk: int) -> Response:
        """Mark it as read."""
        return self.mark(read=True)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def unread(self, request: Request, pk: int) -> Response:
        """Mark it as unread."""
        return self.mark(read=False)

    @extend_schema(request=None, responses=MarkedSerializer)
    @action(detail=False, methods=["post"], url_path="read-all")
    def read_all(self, request: Request) -> Response:
        """Mark every notice as read."""
        return Response({"marked": services.mark(self.get_queryset(), read=True)})


class MailPreferencesView(generics.GenericAPIView[Any]):
    """Which kinds of notice also come to you by mail."""

    serializer_class = MailPreferencesSerializer

    def get(self, request: Request) -> Response:
        return Response(queries.mail_preferences(signed_in(request)))

    def patch(self, request: Request) -> Response:
        serializer = self.get_serializer(data=request.data, partial=True)
        serializer.is_valid(raise_exception=True)
        services.set_mail_preferences(signed_in(request), serializer.validated_data)
        return self.get(request)
