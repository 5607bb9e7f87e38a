from collections.abc import Mapping

from django.contrib import messages
from django.http import HttpRequest
from django.template.loader import render_to_string


def tell_with_undo(
    request: HttpRequest, text: str, url: str, values: Mapping[str, str] | None = None
) -> None:
    """A message with a button that posts `values` to `url`."""
    context = {"text": text, "url": url, "values": values or {}}
    messages.success(request, render_to_string("defects/undo_message.html", context, request))
