from typing import Any

from django.conf import settings
from django.http import HttpRequest

from apps.accounts.models import User
from apps.core.registry import panel
from apps.sign_on.models import current_identities
from apps.sign_on.services import can_sign_in_unlinked


@panel("sign-in", "sign_on/button.html")
def button(request: HttpRequest, next: str) -> dict[str, Any] | None:
    return {"provider": settings.OIDC_NAME} if settings.OIDC_ISSUER else None


@panel("account", "sign_on/identity.html")
def identity(request: HttpRequest, person: User) -> dict[str, Any] | None:
    if not settings.OIDC_ISSUER:
        return None
    is_own = person == request.user
    return {
        "provider": settings.OIDC_NAME,
        "identity": current_identities().filter(user=person).first(),
        "is_own": is_own,
        "may_unlink": not is_own or can_sign_in_unlinked(person),
    }
