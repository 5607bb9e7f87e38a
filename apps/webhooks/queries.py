from typing import NamedTuple

from django.db.models import OuterRef, QuerySet, Subquery
from django.utils import timezone

from apps.defects.models import Defect, Severity
from apps.webhooks.models import Delivery, Event, Webhook


def subscribers(project_id: int, event: Event) -> list[Webhook]:
    webhooks = Webhook.objects.filter(project=project_id, active=True).select_related("project")
    return [webhook for webhook in webhooks if event in webhook.events]


def pending(webhook: Webhook) -> QuerySet[Delivery]:
    return webhook.deliveries.filter(status=Delivery.Status.PENDING)


def next_due(webhook: Webhook) -> Delivery | None:
    """Messages keep their order, so that an old "ready" cannot arrive after the "not ready" that ended it."""
    first = pending(webhook).order_by("-manual", "pk").first()
    return first if first and first.next_attempt_at and first.next_attempt_at <= timezone.now() else None


def open_critical_defects(project_id: int) -> QuerySet[Defect]:
    critical = Severity.objects.filter(project=project_id, level=Severity.Level.CRITICAL)
    return Defect.objects.filter(project=project_id, severity__in=critical).open().order_by()


def with_last_attempt(webhooks: QuerySet[Webhook]) -> QuerySet[Webhook]:
    """For `health_of`."""
    attempts = Delivery.objects.filter(webhook=OuterRef("pk"), attempted_at__isnull=False)
    return webhooks.annotate(
        last_error=Subquery(attempts.order_by("-attempted_at", "-pk").values("error")[:1])
    )


class Health(NamedTuple):
    tone: str
    label: str
    sentence: str


def health_of(webhook: Webhook) -> Health:
    error = webhook.last_error  # type: ignore[attr-defined]
    if not webhook.active:
        return Health("neutral", "Off", "It is switched off, and sends nothing.")
    if webhook.needs_url or webhook.needs_secret:
        return Health(
            "bad",
            "Needs its secrets",
            "Its address or signing secret cannot be read with this installation's secret key, as happens "
            "after a restore. Edit it and enter them again.",
        )
    if error is None:
        return Health("unknown", "Not tried", "Nothing has been sent yet. Send a test to see that it works.")
    return (
        Health("bad", "Failing", error)
        if error
        else Health("good", "Working", "The last message was delivered.")
    )
