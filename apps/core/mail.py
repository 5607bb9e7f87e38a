"""Mail is a courtesy: without a server, or when it fails, the work goes on."""

import logging
from collections.abc import Iterable
from smtplib import SMTPDataError, SMTPRecipientsRefused
from typing import Any

from django.conf import settings
from django.core.mail import send_mail
from django.db import transaction
from django.template.loader import render_to_string

logger = logging.getLogger(__name__)


def send_after_commit(addresses: Iterable[str], subject: str, template: str, context: dict[str, Any]) -> None:
    """Send each address its own copy. The text template gets `base_url` for its links."""
    recipients = sorted(set(filter(None, addresses)))
    if not (settings.MAIL_ENABLED and recipients):
        return
    body = render_to_string(template, context | {"base_url": settings.BASE_URL})
    one_line = " ".join(subject.split())

    def send() -> None:
        for address in recipients:
            try:
                send_mail(one_line, body, None, [address])
            except (SMTPRecipientsRefused, SMTPDataError, ValueError) as error:
                logger.warning("Could not send %r to %s: %s", one_line, address, error)
            except OSError as error:  # the server itself, for which each further message would wait again
                logger.warning("Could not send %r: %s", one_line, error)
                return

    transaction.on_commit(send)
