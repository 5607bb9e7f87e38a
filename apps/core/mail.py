"""Mail is stored with the write that causes it, and a worker sends it. So no request waits for a mail server."""

from collections.abc import Iterable
from typing import Any

from django.conf import settings
from django.template.loader import render_to_string

from apps.core.models import OutgoingMail


def send_after_commit(addresses: Iterable[str], subject: str, template: str, context: dict[str, Any]) -> None:
    """Send each address its own copy. The text template gets `base_url` for its links."""
    recipients = sorted(set(filter(None, addresses)))
    if settings.MAIL_ENABLED and recipients:
        body = render_to_string(template, context | {"base_url": settings.BASE_URL})
        for address in recipients:
            OutgoingMail.objects.create(address=address, subject=" ".join(subject.split()), body=body)
