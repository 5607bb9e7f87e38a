from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.contrib.auth.middleware import LoginRequiredMiddleware
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.shortcuts import resolve_url
from django.utils import timezone


class SignInRequiredMiddleware(LoginRequiredMiddleware):
    """Every page needs a signed-in user unless it is marked otherwise."""

    def handle_no_permission(self, request: HttpRequest, view_func: Any) -> HttpResponseRedirect:
        response = super().handle_no_permission(request, view_func)
        if "HX-Request" in request.headers:
            # Followed as usual, the redirect would put the sign-in page inside a fragment.
            response.status_code = 401
            response["HX-Redirect"] = resolve_url(settings.LOGIN_URL)
        return response


class TimeZoneMiddleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        in_browser = request.user.is_authenticated and not request.path.startswith("/api/")
        with timezone.override(getattr(request.user, "zone", None) if in_browser else None):
            return self.get_response(request)
