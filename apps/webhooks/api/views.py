from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.projects.models import Role
from apps.projects.scoped_api import ProjectAPIView, ProjectViewSet
from apps.webhooks import services
from apps.webhooks.api.serializers import DeliverySerializer, NewSecretSerializer, WebhookSerializer
from apps.webhooks.filters import DeliveryFilter
from apps.webhooks.models import Delivery, Webhook


class WebhookViewSet(ProjectViewSet[Webhook]):
    """Where the project's news goes, for managers. An address is never given back."""

    queryset = Webhook.objects.all()
    serializer_class = WebhookSerializer
    read_role = write_role = Role.MANAGER

    @extend_schema(request=None, responses={202: DeliverySerializer})
    @action(detail=True, methods=["post"])
    def test(self, request: Request, **kwargs: Any) -> Response:
        """Queues a test message. Its delivery shows how that went."""
        return Response(DeliverySerializer(services.send_test(self.get_object())).data, status=202)

    @extend_schema(request=None, responses=NewSecretSerializer)
    @action(detail=True, methods=["post"])
    def secret(self, request: Request, **kwargs: Any) -> Response:
        """Makes a new signing secret, which is used from now on."""
        return Response({"new_secret": services.replace_secret(self.get_object())})


class DeliveryViewSet(ProjectAPIView[Delivery], viewsets.ReadOnlyModelViewSet[Delivery]):
    """The log of the project's webhooks, newest first, for managers."""

    queryset = Delivery.objects.all()
    serializer_class = DeliverySerializer
    filterset_class = DeliveryFilter
    read_role = write_role = Role.MANAGER

    @extend_schema(request=None, responses={202: DeliverySerializer})
    @action(detail=True, methods=["post"])
    def redeliver(self, request: Request, **kwargs: Any) -> Response:
        """Queues the message again, as a new delivery with the same `message_id`."""
        return Response(DeliverySerializer(services.redeliver(self.get_object())).data, status=202)
