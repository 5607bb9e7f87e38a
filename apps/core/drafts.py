"""Tells static/js/drafts.js that a form was saved, so that it can forget the draft."""

import re
from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect

KEPT_FOR_DAYS = 14
_DRAFT_ID = re.compile(r"[a-z0-9]{1,20}")


class SavedDraftMiddleware:
    """A form that is saved redirects, with no error among its messages. Comes after the messages' middleware."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        response = self.get_response(request)
        if isinstance(response, HttpResponseRedirect) and request.user.is_authenticated:
            draft = request.POST.get("_draft", "")
            if _DRAFT_ID.fullmatch(draft) and not _has_error_message(request):
                seconds, secure = KEPT_FOR_DAYS * 24 * 3600, request.is_secure()
                response.set_cookie(f"saved-draft-{draft}", "1", seconds, secure=secure, samesite="Lax")
        return response


def _has_error_message(request: HttpRequest) -> bool:
    storage: Any = messages.get_messages(request)
    found = any(message.level >= messages.ERROR for message in storage)
    storage.used = False  # they are still to be shown
    return found
