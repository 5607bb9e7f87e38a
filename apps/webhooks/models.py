from uuid import uuid4

from django.db import models
from django.urls import reverse
from django.utils import timezone

from apps.core.encryption import CiphertextField, is_readable
from apps.projects.models import Project, Scoped, unique_name


class Event(models.TextChoices):
    VERDICT_CHANGED = "verdict.changed", "A verdict changes"
    CRITICAL_DEFECT = "defect.critical", "A critical defect is logged"
    SIGNED_OFF = "release.signed_off", "A release is signed off"
    SYNC_FAILED = "sync.failed", "A sync fails"
    TEST = "webhook.test", "Test"

    @classmethod
    def subscribable(cls) -> list[tuple[str, str]]:
        return [(event.value, event.label) for event in cls if event != cls.TEST]


def all_events() -> list[str]:
    return [value for value, _ in Event.subscribable()]


class Webhook(Scoped):
    """Where a project's news goes. Write it through `services`, which encrypts its secrets."""

    class Format(models.TextChoices):
        JSON = "json", "Signed JSON"
        SLACK = "slack", "Slack"
        MATTERMOST = "mattermost", "Mattermost"
        TEAMS = "teams", "Microsoft Teams"

    project = models.ForeignKey(Project, models.CASCADE, related_name="webhooks")
    name = models.CharField(max_length=100, help_text="Who reads it, such as “Release channel”.")
    format = models.CharField(max_length=12, choices=Format, default=Format.JSON)
    events = models.JSONField(default=all_events)
    active = models.BooleanField(
        default=True, help_text="While it is off, nothing is sent or kept for later."
    )
    host = models.CharField(max_length=255, blank=True, editable=False, help_text="Of its address.")
    encrypted_url = CiphertextField(blank=True, editable=False)  # whoever has a chat address can post to it
    encrypted_secret = CiphertextField(blank=True, editable=False)
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["id"]
        constraints = [unique_name("webhook")]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("webhooks:webhook", args=[self.project.slug, self.pk])

    @property
    def is_signed(self) -> bool:
        return self.format == self.Format.JSON

    @property
    def needs_url(self) -> bool:
        return not (self.encrypted_url and is_readable(self.encrypted_url))

    @property
    def needs_secret(self) -> bool:
        return self.is_signed and not (self.encrypted_secret and is_readable(self.encrypted_secret))

    @property
    def event_labels(self) -> list[str]:
        return [label for value, label in Event.subscribable() if value in self.events]


class Delivery(Scoped):
    """One message for one webhook, and how its latest attempt went."""

    class Status(models.TextChoices):
        PENDING = "pending", "Waiting"
        DELIVERED = "delivered"
        FAILED = "failed"

    project_path = "webhook__project"

    webhook = models.ForeignKey(Webhook, models.CASCADE, related_name="deliveries")
    message_id = models.UUIDField(
        default=uuid4, help_text="Sent as `webhook-id`, with every attempt and redelivery."
    )
    event = models.CharField(max_length=30, choices=Event)
    payload = models.JSONField(
        help_text="The message as signed JSON has it. A chat message is made from this."
    )
    manual = models.BooleanField(default=False, help_text="A test or a redelivery: tried once, out of turn.")
    status = models.CharField(max_length=10, choices=Status, default=Status.PENDING, db_index=True)
    attempts = models.PositiveSmallIntegerField(default=0)
    response_status = models.PositiveSmallIntegerField(null=True)
    error = models.TextField(blank=True)
    created_at = models.DateTimeField(default=timezone.now)
    attempted_at = models.DateTimeField(null=True)
    next_attempt_at = models.DateTimeField(null=True, default=timezone.now)

    class Meta:
        verbose_name_plural = "deliveries"
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"{self.event} {self.message_id}"

    @property
    def is_pending(self) -> bool:
        return self.status == self.Status.PENDING

    @property
    def tone(self) -> str:
        return {"delivered": "good", "failed": "bad"}.get(self.status, "warning" if self.error else "neutral")


class KnownCriticalDefects(Scoped):
    """A project's open critical defects when they were last looked at. Any other is news.

    The ids are no relation, which would keep an import from being undone.
    """

    project = models.OneToOneField(Project, models.CASCADE, primary_key=True, related_name="+")
    defect_ids = models.JSONField()
    checked_at = models.DateTimeField()

    class Meta:
        verbose_name_plural = "lists of known critical defects"

    def __str__(self) -> str:
        return f"Critical defects of {self.project}"
