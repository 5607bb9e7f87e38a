from typing import Any

from django.http import HttpRequest

from apps.core.drafts import KEPT_FOR_DAYS
from apps.core.registry import panel


@panel("head", "core/drafts.html")
def drafts(request: HttpRequest, **slot: Any) -> dict[str, Any] | None:
    return {"days": KEPT_FOR_DAYS} if request.user.is_authenticated else None
