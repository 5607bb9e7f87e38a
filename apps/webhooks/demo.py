from datetime import timedelta

from django.utils import timezone

from apps.projects.demo import Demo
from apps.webhooks import payloads
from apps.webhooks.models import Delivery, Webhook
from apps.webhooks.queries import open_critical_defects


def load(demo: Demo) -> None:
    """The webhook is off and has no address, so the demo contacts nothing. Its log is made up."""
    project = demo.simulated
    webhook = Webhook.objects.create(
        project=project, name="Release channel (simulated)", format=Webhook.Format.SLACK, active=False
    )
    defects = open_critical_defects(project.pk).order_by("number")[:2]
    log = [
        (payloads.test_message(webhook), 200, ""),
        (payloads.test_message(webhook), 503, "chat.example.com answered 503 Service Unavailable."),
        *((payloads.critical_defects(project, [defect], 1), 200, "") for defect in defects),
    ]
    for place, (payload, response_status, error) in enumerate(log):
        moment = timezone.now() - timedelta(days=len(log) - place)
        webhook.deliveries.create(
            event=payload["type"],
            payload=payload | {"timestamp": moment.isoformat(timespec="seconds")},
            status=Delivery.Status.FAILED if error else Delivery.Status.DELIVERED,
            attempts=1,
            response_status=response_status,
            error=error,
            created_at=moment,
            attempted_at=moment,
            next_attempt_at=None,
        )
