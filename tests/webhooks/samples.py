from apps.webhooks import payloads
from apps.webhooks.models import Webhook
from tests.projects.samples import PRIVATE_TEXT


def populate(cast):
    """It is off, so nothing is sent."""
    webhook = Webhook.objects.create(project=cast.project, name=PRIVATE_TEXT, active=False)
    payload = payloads.test_message(webhook)
    webhook.deliveries.create(event=payload["type"], payload=payload, status="failed", error=PRIVATE_TEXT)
