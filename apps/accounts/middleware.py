from collections.abc import Callable
from typing import Any
from urllib.parse import urlsplit

from django.contrib.auth.middleware import LoginRequiredMiddleware
from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse, HttpResponseBase, HttpResponseRedirect
from django.utils import timezone
from django.utils.http import url_has_allowed_host_and_scheme


class SignInRequiredMiddleware(LoginRequiredMiddleware):
    """Every page needs a signed-in user unless it is marked otherwise."""

    def handle_no_permission(self, request: HttpRequest, view_func: Any) -> HttpResponseRedirect:
        response = redirect_to_login(_where_to_return(request, view_func))
        if "HX-Request" in request.headers:
            # The user may be typing, so the page stays; static/js/page.js offers the way to sign in.
            response.status_code = 401
        return response

    def process_response(self, request: HttpRequest, response: HttpResponseBase) -> HttpResponseBase:
        """Where the cookies went with the sign-in, a form is refused for its CSRF token before it comes here."""
        view = request.resolver_match and request.resolver_match.func
        needs_sign_in = view and getattr(view, "login_required", True)
        if response.status_code == 403 and needs_sign_in and not request.user.is_authenticated:
            return self.handle_no_permission(request, view)
        return response


def _where_to_return(request: HttpRequest, view_func: Any) -> str:
    """To the page that holds the form, which an address that only takes posts is not."""
    referrer = request.headers.get("Referer", "")
    is_page = hasattr(getattr(view_func, "view_class", None), "get") and "HX-Request" not in request.headers
    if not is_page and url_has_allowed_host_and_scheme(referrer, request.get_host()):
        return urlsplit(referrer)._replace(scheme="", netloc="").geturl()
    return request.get_full_path()


class TimeZoneMiddleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        in_browser = request.user.is_authenticated and not request.path.startswith("/api/")
        with timezone.override(getattr(request.user, "zone", None) if in_browser else None):
            return self.get_response(request)
