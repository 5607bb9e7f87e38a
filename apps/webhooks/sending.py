"""Sends what is due, and decides when to try again."""

import json
from datetime import timedelta
from http.client import responses
from typing import NamedTuple

import standardwebhooks
from django.conf import settings
from django.db import transaction
from django.utils import timezone
from requests import Response

from apps.core.encryption import UnreadableSecretError, decrypt
from apps.core.outgoing import OutgoingError, OutgoingSession
from apps.jobs.models import Job
from apps.jobs.running import JobRun
from apps.webhooks import services
from apps.webhooks.formats import body_for
from apps.webhooks.models import Delivery, Webhook
from apps.webhooks.queries import next_due

TIMEOUT_SECONDS = 10
MAX_REPLY_BYTES = 1_000_000
RETRY_SECONDS = (5, 60, 300, 1800, 3600, 7200, 14_400)
MAX_RETRY_AFTER_SECONDS = 3600
MAX_AGE = timedelta(days=1)
_TEMPORARY_STATUSES = (408, 425, 429)  # besides 5xx
_GONE = 410


class Attempt(NamedTuple):
    error: str = ""
    response_status: int | None = None
    temporary: bool = False
    retry_after: int = 0


def request_due_deliveries() -> None:
    """No job waits for a retry, so none that is lost or cancelled can strand a message."""
    waiting = Delivery.objects.filter(status=Delivery.Status.PENDING).values("webhook")
    for webhook in Webhook.objects.filter(pk__in=waiting).select_related("project"):
        if next_due(webhook) and not _running_jobs(webhook):
            services.request_delivery(webhook)


def run_delivery(run: JobRun) -> None:
    """Makes one attempt, and then gives other webhooks their turn."""
    webhook = run.job.project.webhooks.filter(pk=run.job.arguments["webhook"]).first()
    if webhook is None or _running_jobs(webhook) - {run.job.pk} or not (delivery := next_due(webhook)):
        return
    if timezone.now() - delivery.created_at > MAX_AGE:
        attempt = Attempt("It could not be sent within a day, and is out of date.")
    else:
        attempt = _post(webhook, delivery)
    _record(webhook, delivery, attempt)
    if next_due(webhook):
        run.continue_later()


def _running_jobs(webhook: Webhook) -> set[int]:
    jobs = Job.objects.filter(subject=services.job_subject(webhook), status=Job.Status.RUNNING)
    return set(jobs.values_list("pk", flat=True))


def _post(webhook: Webhook, delivery: Delivery) -> Attempt:
    body = json.dumps(body_for(webhook, delivery.payload), sort_keys=True).encode()
    message_id, now = str(delivery.message_id), timezone.now()
    headers = {"Content-Type": "application/json", "webhook-id": message_id}
    try:
        if webhook.is_signed:
            signer = standardwebhooks.Webhook(decrypt(webhook.encrypted_secret))
            headers["webhook-timestamp"] = str(int(now.timestamp()))
            headers["webhook-signature"] = signer.sign(message_id, now, body)
        with OutgoingSession(
            settings.PRIVATE_HOSTS, seconds=TIMEOUT_SECONDS, max_bytes=MAX_REPLY_BYTES
        ) as session:
            reply = session.post(decrypt(webhook.encrypted_url), body, headers=headers, allow_redirects=False)
    except UnreadableSecretError as error:
        return Attempt(error.message, temporary=True)
    except OutgoingError as error:
        return Attempt(error.message, temporary=error.temporary)
    return _read_reply(webhook.host, reply)


def _read_reply(host: str, reply: Response) -> Attempt:
    """Only the status is kept. An error page may quote the secret address, or show what is on a private host."""
    status = reply.status_code
    if 200 <= status < 300:
        return Attempt(response_status=status)
    error = f"{host} answered {status} {responses.get(status, '')}".rstrip() + "."
    if status < 400:
        error += " SRel follows no redirect, so enter the final address."
    elif status == _GONE:
        error += " So the webhook has been switched off."
    asked = reply.headers.get("Retry-After", "")[:9]
    retry_after = min(int(asked), MAX_RETRY_AFTER_SECONDS) if asked.isdecimal() else 0
    return Attempt(error, status, status >= 500 or status in _TEMPORARY_STATUSES, retry_after)


@transaction.atomic
def _record(webhook: Webhook, delivery: Delivery, attempt: Attempt) -> None:
    """Also for a job that was cancelled meanwhile, since the message has gone out all the same."""
    now, next_attempt_at = timezone.now(), None
    status = Delivery.Status.FAILED if attempt.error else Delivery.Status.DELIVERED
    row = Delivery.objects.filter(pk=delivery.pk)
    if attempt.temporary and not delivery.manual and delivery.attempts < len(RETRY_SECONDS):
        status, row = (
            Delivery.Status.PENDING,
            row.filter(status=Delivery.Status.PENDING),
        )  # unless switched off
        next_attempt_at = now + timedelta(seconds=max(RETRY_SECONDS[delivery.attempts], attempt.retry_after))
    row.update(
        status=status,
        attempts=delivery.attempts + 1,
        attempted_at=now,
        next_attempt_at=next_attempt_at,
        response_status=attempt.response_status,
        error=attempt.error,
    )
    if attempt.response_status == _GONE:
        services.switch_off(webhook)
    elif delivery.manual and not attempt.error:
        services.retry_now(webhook)
