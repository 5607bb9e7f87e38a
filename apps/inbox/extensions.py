from typing import Any

from django.http import HttpRequest

from apps.accounts.models import signed_in
from apps.core.registry import panel
from apps.inbox.queries import MAX_UNREAD_SHOWN, unread_count


@panel("topbar", "inbox/bell.html", order=80, remembered=True)
def bell(request: HttpRequest, **slot: Any) -> dict[str, Any] | None:
    if not request.user.is_authenticated:
        return None
    count = unread_count(signed_in(request))
    return {"unread": f"{MAX_UNREAD_SHOWN}+" if count > MAX_UNREAD_SHOWN else count}
