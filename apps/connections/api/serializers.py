from typing import Any

from django.db import transaction
from rest_framework import serializers

from apps.accounts.models import signed_in
from apps.connections import services
from apps.connections.health import ConnectionStatus, health_of
from apps.connections.models import MAX_TOKEN_LENGTH, Connection, SyncedIssue
from apps.defects.importing.api import ColumnsField, ValuesField
from apps.defects.importing.reading.options import Options
from apps.projects.scoped_api import ScopedModelSerializer


class ConnectionSerializer(ScopedModelSerializer[Connection]):
    name = serializers.CharField(source="__str__", read_only=True)
    token = serializers.CharField(
        write_only=True,
        required=False,
        max_length=MAX_TOKEN_LENGTH,
        help_text="Needed for a new connection, and whenever `url` changes.",
    )
    columns = ColumnsField(write_only=True, required=False, help_text="As for an import.")
    values = ValuesField(write_only=True, required=False, help_text="As for an import.")
    status = serializers.ChoiceField(ConnectionStatus.choices, source="health.status", read_only=True)
    doubt = serializers.CharField(
        source="health.doubt",
        read_only=True,
        allow_null=True,
        help_text="Why no gate may pass on the defect log.",
    )
    remark = serializers.CharField(
        source="health.remark", read_only=True, allow_null=True, help_text="It blocks nothing."
    )

    class Meta:
        model = Connection
        read_only_fields = ["error", "synced_at", "next_sync_at", "job"]
        fields = [
            *(
                "id",
                "name",
                "tracker",
                "url",
                "remote_project",
                "token",
                "key_prefix",
                "paused",
                "columns",
                "values",
            ),
            *("status", "doubt", "remark", *read_only_fields),
        ]

    def to_representation(self, instance: Connection) -> dict[str, Any]:
        instance.health = health_of(instance)  # type: ignore[attr-defined]
        return super().to_representation(instance)

    def validate_url(self, url: str) -> str:
        return url.rstrip("/") or url

    def validate_tracker(self, tracker: str) -> str:
        if isinstance(self.instance, Connection) and tracker != self.instance.tracker:
            raise serializers.ValidationError("A connection keeps its tracker. Add another connection.")
        return tracker

    @transaction.atomic
    def update(self, instance: Connection, validated_data: dict[str, Any]) -> Connection:
        user, is_new = signed_in(self.context["request"]), instance.pk is None
        token, paused = (
            validated_data.get("token", ""),
            validated_data.pop("paused", False if is_new else None),
        )
        connection = self._filled(instance, validated_data)
        services.require_token(connection, token)
        if is_new:
            connection = services.add_connection(connection, token)
        else:
            connection = services.change_connection(connection, token, user)
        mapping: dict[str, Any] = {name: validated_data.get(name) for name in ("columns", "values")}
        if any(mapping.values()):
            connection = services.change_mapping(connection, Options.from_mapping(mapping), user)
        if paused and not connection.paused:
            return services.pause(connection, user)
        if paused is False and (connection.paused or connection.started_at is None):
            return services.resume(connection, user)
        return connection


class SyncRequestSerializer(serializers.Serializer[Any]):
    full = serializers.BooleanField(
        default=False, help_text="Read every issue again, not only those that changed."
    )


class TrackerIdentitySerializer(serializers.Serializer[Any]):
    account = serializers.CharField(allow_blank=True, help_text="Whose token it is, where the tracker says.")
    project = serializers.CharField()


class SyncedIssueSerializer(serializers.ModelSerializer[SyncedIssue]):
    class Meta:
        model = SyncedIssue
        fields = ["remote_id", "key", "number", "problem", "is_serious", "fate"]


class DeparturesDecisionSerializer(serializers.Serializer[Any]):
    count = serializers.IntegerField(
        min_value=0, help_text="How many you have seen listed. Another number is refused."
    )
    delete = serializers.BooleanField(help_text="Move their defects to the trash, or else keep them.")


class SettledCountSerializer(serializers.Serializer[Any]):
    count = serializers.IntegerField()
