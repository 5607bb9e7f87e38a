"""Sends the stored mail, each message alone, and tries again later what a server could not take."""

import logging
import time
from datetime import timedelta
from smtplib import SMTPDataError, SMTPRecipientsRefused

from django.core.mail import send_mail
from django.db.models import F, QuerySet
from django.utils import timezone

from apps.core.models import OutgoingMail
from apps.jobs.broker import send_message
from apps.jobs.registry import Queue, periodic

logger = logging.getLogger(__name__)

MAIL_TASK_NAME = "srel.send_mail"
RETRY_MINUTES = (1, 5, 15, 60, 240, 1080)
TURN_SECONDS = 10  # after which other work gets the worker


@periodic(seconds=3)
def wake_for_mail() -> None:
    if _due().exists():
        send_message(MAIL_TASK_NAME, [], Queue.OUTGOING)


def send_due_mail() -> None:
    turn_ends = time.monotonic() + TURN_SECONDS
    while time.monotonic() < turn_ends and (mail := _due().order_by("due_at", "pk").first()):
        if not _claim(mail):
            continue
        try:
            send_mail(mail.subject, mail.body, None, [mail.address])
        except (SMTPRecipientsRefused, SMTPDataError, ValueError) as error:
            _failed(mail, error, for_good=_is_final(error))
        except OSError as error:  # the server itself, for which each further message would wait again
            _failed(mail, error)
            for waiting in _due():
                if _claim(waiting):
                    _failed(waiting, error)
        else:
            mail.delete()


def _due() -> QuerySet[OutgoingMail]:
    return OutgoingMail.objects.filter(due_at__lte=timezone.now())


def _claim(mail: OutgoingMail) -> bool:
    """Sets the next attempt before making this one, so that a worker's death loses nothing."""
    pause = timedelta(minutes=RETRY_MINUTES[min(mail.attempts, len(RETRY_MINUTES) - 1)])
    unclaimed = OutgoingMail.objects.filter(pk=mail.pk, attempts=mail.attempts)
    return bool(unclaimed.update(attempts=F("attempts") + 1, due_at=timezone.now() + pause))


def _is_final(error: Exception) -> bool:
    """SMTP's codes from 500 up mean never, and those below not now."""
    if isinstance(error, SMTPRecipientsRefused):
        return all(code >= 500 for code, _ in error.recipients.values())
    return not isinstance(error, SMTPDataError) or error.smtp_code >= 500


def _failed(mail: OutgoingMail, error: Exception, *, for_good: bool = False) -> None:
    if for_good or mail.attempts >= len(RETRY_MINUTES):
        logger.warning("Gave up sending %s: %s", mail, error)
        mail.delete()
    else:
        logger.warning("Could not send %s, and will try again: %s", mail, error)
