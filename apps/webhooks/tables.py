import django_tables2 as tables
from django.utils.safestring import SafeString

from apps.core.listing import Table
from apps.core.templatetags.srel import status
from apps.webhooks.models import Webhook
from apps.webhooks.queries import health_of


class WebhookTable(Table):
    name = tables.Column(linkify=True)
    health = tables.Column("Status", empty_values=(), orderable=False)
    format = tables.Column()
    host = tables.Column()
    events = tables.Column("Sends when", orderable=False, attrs={"td": {"class": "wordy"}})

    def render_health(self, record: Webhook) -> SafeString:
        health = health_of(record)
        return status(health.tone, health.label)

    def render_events(self, record: Webhook) -> str:
        return ", ".join(record.event_labels).capitalize()
