"""Limits on how fast one client may send requests.

Each web process counts for itself, in memory: counting costs no write, and goes on when the broker is down.
"""

import math
import time
from collections.abc import Callable

from django.conf import settings
from django.core.cache import cache
from django.http import HttpRequest, HttpResponse
from django.urls import reverse

from apps.accounts.models import ApiToken
from apps.core.views import refusal

_WINDOW_SECONDS = 60


def client_address(request: HttpRequest) -> str:
    """Behind a proxy, the address that the proxy itself added; a client can write anything before it."""
    forwarded = request.headers.get("X-Forwarded-For", "") if settings.BEHIND_PROXY else ""
    return forwarded.rpartition(",")[2].strip()[:45] or str(request.META.get("REMOTE_ADDR", ""))


class RateLimitMiddleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        if request.path == "/healthz":
            return self.get_response(request)
        client, limit = _client_and_limit(request)
        window, elapsed = divmod(time.time(), _WINDOW_SECONDS)
        key = f"requests:{window:.0f}:{ApiToken.digest_of(client)}"
        cache.add(key, 0, 2 * _WINDOW_SECONDS)
        if cache.incr(key) <= limit:
            return self.get_response(request)
        wait = math.ceil(_WINDOW_SECONDS - elapsed)
        message = f"The limit is {limit:,} such requests a minute. Try again in {wait} s."
        response = refusal(request, 429, "Too many requests", message)
        response["Retry-After"] = str(wait)
        return response


def _client_and_limit(request: HttpRequest) -> tuple[str, int]:
    if request.method == "POST" and request.path == reverse("accounts:password_reset"):
        return f"reset {client_address(request)}", settings.PASSWORD_RESETS_A_MINUTE
    if request.user.is_authenticated:
        return f"user {request.user.pk}", settings.REQUESTS_A_MINUTE
    if request.path.startswith("/api/") and (token := request.headers.get("Authorization")):
        return f"token {token}", settings.REQUESTS_A_MINUTE
    return f"address {client_address(request)}", settings.ANONYMOUS_REQUESTS_A_MINUTE
