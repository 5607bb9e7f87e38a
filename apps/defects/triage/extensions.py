from typing import Any

from django.http import HttpRequest

from apps.core.registry import panel


@panel("head", "triage/head.html")
def for_signed_in_users(request: HttpRequest, **arguments: Any) -> dict[str, Any] | None:
    return {} if hasattr(request, "user") and request.user.is_authenticated else None
