from typing import Any

from rest_framework import serializers

from apps.projects.scoped_api import ScopedModelSerializer
from apps.webhooks import services
from apps.webhooks.models import Delivery, Event, Webhook
from apps.webhooks.validators import validate_secret, validate_url


class WebhookSerializer(ScopedModelSerializer[Webhook]):
    url = serializers.CharField(
        write_only=True, required=False, validators=[validate_url], help_text="Needed for a new webhook."
    )
    secret = serializers.CharField(
        write_only=True,
        required=False,
        validators=[validate_secret],
        help_text="For `json`. Without one, SRel keeps the present one or makes one.",
    )
    new_secret = serializers.SerializerMethodField(help_text="Only in the answer to the write that made it.")
    events = serializers.ListField(
        child=serializers.ChoiceField(Event.subscribable()),
        allow_empty=False,
        required=False,
        help_text="All of them, unless given.",
    )
    active = serializers.BooleanField(default=True)
    needs_url = serializers.BooleanField(
        read_only=True, help_text="As after a restore without the secret key."
    )
    _made_secret: str | None = None

    class Meta:
        model = Webhook
        fields = [
            "id",
            "name",
            "format",
            "url",
            "host",
            "needs_url",
            "secret",
            "new_secret",
            "events",
            "active",
            "created_at",
        ]

    def get_new_secret(self, webhook: Webhook) -> str | None:
        return self._made_secret

    def validate_events(self, events: list[str]) -> list[str]:
        return list(dict.fromkeys(events))

    def store(self, instance: Webhook) -> None:
        given = self.validated_data
        self._made_secret = services.save_webhook(instance, given.get("url", ""), given.get("secret", ""))


class NewSecretSerializer(serializers.Serializer[Any]):
    new_secret = serializers.CharField(help_text="Shown once.")


class DeliverySerializer(serializers.ModelSerializer[Delivery]):
    class Meta:
        model = Delivery
        fields = [
            *("id", "webhook", "message_id", "event", "payload", "manual", "status", "attempts"),
            *("response_status", "error", "created_at", "attempted_at", "next_attempt_at"),
        ]
