import secrets
from base64 import b64encode

from django.db import transaction
from django.utils import timezone

from apps.core.encryption import encrypt
from apps.core.errors import InputError
from apps.core.outgoing_addresses import origin_of
from apps.jobs.services import enqueue
from apps.projects.services import save_row
from apps.webhooks import payloads
from apps.webhooks.models import Delivery, Event, KnownCriticalDefects, Webhook
from apps.webhooks.queries import next_due, open_critical_defects, pending, subscribers
from apps.webhooks.validators import SECRET_PREFIX

DELIVERY_JOB = "webhook-delivery"
MAX_WEBHOOKS = 20  # of one project
MAX_MANUAL_WAITING = 5


@transaction.atomic
def save_webhook(webhook: Webhook, url: str = "", secret: str = "") -> str | None:
    """An empty `url` or `secret` keeps the stored one. Returns the signing secret if one had to be made."""
    if webhook.pk is None and webhook.project.webhooks.count() >= MAX_WEBHOOKS:
        raise InputError(f"A project can have {MAX_WEBHOOKS} webhooks at most.")
    if url:
        webhook.encrypted_url, webhook.host = encrypt(url), origin_of(url).host
    elif webhook.needs_url and (webhook.active or webhook.pk is None):
        raise InputError("Enter the address.", field="url")
    made = _make_secret() if webhook.needs_secret and not secret else None
    if new_secret := secret or made:
        webhook.encrypted_secret = encrypt(new_secret)
    was_watching = bool(subscribers(webhook.project_id, Event.CRITICAL_DEFECT))
    save_row(webhook)
    if not was_watching and subscribers(webhook.project_id, Event.CRITICAL_DEFECT):
        _start_watching(webhook.project_id)
    if not webhook.active:
        switch_off(webhook)
    elif url or secret:
        retry_now(webhook)
    return made


def _make_secret() -> str:
    return SECRET_PREFIX + b64encode(secrets.token_bytes(32)).decode()


def _start_watching(project_id: int) -> None:
    """What is critical already is no news."""
    ids = list(open_critical_defects(project_id).values_list("pk", flat=True))
    KnownCriticalDefects(project_id=project_id, defect_ids=ids, checked_at=timezone.now()).save()


def replace_secret(webhook: Webhook) -> str:
    if not webhook.is_signed:
        raise InputError("Only signed JSON has a signing secret.")
    secret = _make_secret()
    Webhook.objects.filter(pk=webhook.pk).update(encrypted_secret=encrypt(secret))
    return secret


def switch_off(webhook: Webhook) -> None:
    Webhook.objects.filter(pk=webhook.pk).update(active=False)
    pending(webhook).update(
        status=Delivery.Status.FAILED, error="The webhook was switched off.", next_attempt_at=None
    )


def retry_now(webhook: Webhook) -> None:
    if pending(webhook).update(next_attempt_at=timezone.now()):
        request_delivery(webhook)


@transaction.atomic
def publish(project_id: int, payload: payloads.Payload) -> None:
    for webhook in subscribers(project_id, payload["type"]):
        webhook.deliveries.create(event=payload["type"], payload=payload)
        if next_due(webhook):
            request_delivery(webhook)


def send_test(webhook: Webhook) -> Delivery:
    return _send_manually(Delivery(webhook=webhook, event=Event.TEST, payload=payloads.test_message(webhook)))


def redeliver(earlier: Delivery) -> Delivery:
    if earlier.is_pending:
        raise InputError("This message is still waiting. A test that arrives has it tried again at once.")
    return _send_manually(
        Delivery(
            webhook=earlier.webhook,
            event=earlier.event,
            payload=earlier.payload,
            message_id=earlier.message_id,
        )
    )


@transaction.atomic
def _send_manually(delivery: Delivery) -> Delivery:
    if not delivery.webhook.active:
        raise InputError("This webhook is switched off. Switch it on first.")
    if pending(delivery.webhook).filter(manual=True).count() >= MAX_MANUAL_WAITING:
        raise InputError("Wait until the tests and redeliveries before this one have been tried.")
    delivery.manual = True
    delivery.save()
    request_delivery(delivery.webhook)
    return delivery


def request_delivery(webhook: Webhook) -> None:
    """Every member sees the project's jobs, so the job says nothing about the webhook."""
    label, arguments = "Delivery to a webhook", {"webhook": webhook.pk}
    enqueue(DELIVERY_JOB, webhook.project, label, arguments=arguments, subject=job_subject(webhook))


def job_subject(webhook: Webhook) -> str:
    return f"webhook-{webhook.pk}"
