from collections.abc import Callable

from django.conf import settings
from django.http import HttpRequest, HttpResponse

from apps.core.views import health, refusal


class HealthMiddleware:
    """Comes first, since a load balancer asks by an address that is not among the allowed hosts."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        is_check = request.path == "/healthz" and request.method in ("GET", "HEAD")
        return health(request) if is_check else self.get_response(request)


class RequestGuardMiddleware:
    """Refuses, before reading it, a request that no view could take."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        length = request.headers.get("Content-Length", "")
        if length.isdecimal() and int(length) > settings.MAX_REQUEST_BYTES:
            limit = settings.MAX_REQUEST_BYTES // 2**20
            return refusal(request, 413, "Too large", f"A request may be {limit} MB at most.")
        if "\0" in request.path or "%00" in request.META.get("QUERY_STRING", ""):
            return refusal(request, 400, "Bad address", "The address holds a null character.")
        return self.get_response(request)
