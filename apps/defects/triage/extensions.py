from typing import Any

from django.apps import AppConfig
from django.db import connections
from django.db.backends.signals import connection_created
from django.db.models.signals import post_migrate
from django.dispatch import receiver
from django.http import HttpRequest

from apps.core.registry import panel
from apps.defects import word_index


@receiver(connection_created)
def prepare_for_indexing(connection: Any, **kwargs: Any) -> None:
    word_index.add_function(connection)


@receiver(post_migrate)
def build_word_index(app_config: AppConfig, using: str, **kwargs: Any) -> None:
    if app_config.label == "defects":
        word_index.build_if_missing(connections[using])


@panel("head", "triage/head.html")
def for_signed_in_users(request: HttpRequest, **arguments: Any) -> dict[str, Any] | None:
    return {} if hasattr(request, "user") and request.user.is_authenticated else None
