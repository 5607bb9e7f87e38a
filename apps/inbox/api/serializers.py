from typing import Any

from rest_framework import serializers

from apps.inbox.models import Kind, Notice
from apps.projects.models import Project
from apps.projects.scoped_api import UsernameField


class NoticeSerializer(serializers.ModelSerializer[Notice]):
    project = serializers.SlugRelatedField[Project](slug_field="slug", read_only=True, allow_null=True)
    actor = UsernameField(read_only=True, allow_null=True)

    class Meta:
        model = Notice
        fields = ["id", "kind", "project", "actor", "text", "excerpt", "link", "created_at", "read_at"]


class MarkedSerializer(serializers.Serializer[Any]):
    marked = serializers.IntegerField(help_text="How many notices were unread.")


class MailPreferencesSerializer(serializers.Serializer[Any]):
    def get_fields(self) -> dict[str, Any]:
        return {kind.value: serializers.BooleanField(help_text=kind.label) for kind in Kind}
