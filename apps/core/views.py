import sys

from django.contrib.auth.decorators import login_not_required
from django.db import DatabaseError, connection
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.template.loader import render_to_string
from django.views.decorators.http import require_safe

from apps.core import disk


@login_not_required
@require_safe
def health(request: HttpRequest) -> HttpResponse:
    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1")
    except DatabaseError:
        return JsonResponse({"status": "the database is not answering"}, status=503)
    if disk.is_full():
        return JsonResponse({"status": "disk full"}, status=503)
    return JsonResponse({"status": "ok"})


def refusal(request: HttpRequest, status: int, title: str, message: str) -> HttpResponse:
    if request.path.startswith("/api/"):
        return JsonResponse({"detail": message}, status=status)
    return render(request, "core/refusal.html", {"title": title, "message": message}, status=status)


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    message = "There is nothing at this address, or it belongs to a project that you are not a member of."
    return refusal(request, 404, "Not found", message)


def server_error(request: HttpRequest) -> HttpResponse:
    """Django calls this while it handles the error. The page asks nothing of the database."""
    problem, status = (disk.FULL, 507) if disk.is_from_a_full_disk(sys.exception()) else ("", 500)
    if request.path.startswith("/api/"):
        detail = problem or "Something went wrong in SRel. The server's log has the details."
        return JsonResponse({"detail": detail}, status=status)
    return HttpResponse(render_to_string("500.html", {"problem": problem}), status=status)
