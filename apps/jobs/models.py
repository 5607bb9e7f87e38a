from django.db import models
from django.urls import reverse
from django.utils import timezone

from apps.accounts.models import User
from apps.projects.models import Project, Scoped


class Job(Scoped):
    class Status(models.TextChoices):
        QUEUED = "queued"
        RUNNING = "running"
        DONE = "done"
        FAILED = "failed"
        CANCELLED = "cancelled"

    ACTIVE = (Status.QUEUED, Status.RUNNING)

    project = models.ForeignKey(Project, models.CASCADE, related_name="jobs")
    kind = models.CharField(max_length=40)
    label = models.CharField(max_length=300)
    subject = models.CharField(max_length=100, blank=True, db_index=True, help_text="What it works on.")
    arguments = models.JSONField(default=dict)
    page = models.CharField(max_length=300, blank=True, help_text="The path at which its outcome is shown.")
    started_by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")

    status = models.CharField(max_length=10, choices=Status, default=Status.QUEUED, db_index=True)
    progress = models.FloatField(default=0, help_text="From 0 to 1.")
    step = models.CharField(max_length=200, blank=True)
    error = models.TextField(blank=True)
    result = models.JSONField(null=True)

    attempt = models.PositiveIntegerField(default=0, help_text="Only the latest attempt may write.")
    losses = models.PositiveIntegerField(default=0, help_text="How often its worker vanished.")
    created_at = models.DateTimeField(auto_now_add=True)
    due_at = models.DateTimeField(default=timezone.now)
    signalled_at = models.DateTimeField(default=timezone.now, help_text="The last message or heartbeat.")
    started_at = models.DateTimeField(null=True, help_text="Of the latest attempt.")
    finished_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.label

    def get_absolute_url(self) -> str:
        return reverse("jobs:job", args=[self.project.slug, self.pk])

    @property
    def is_active(self) -> bool:
        return self.status in self.ACTIVE

    @property
    def can_retry(self) -> bool:
        return self.status in (self.Status.FAILED, self.Status.CANCELLED)

    @property
    def tone(self) -> str:
        return {"done": "good", "failed": "bad", "cancelled": "warning"}.get(self.status, "neutral")


class Batch(models.Model):
    """The parts of a running job that any worker may do; see sharing.py.

    Its JSON is kept as text, because PostgreSQL's own type reorders keys and has no infinity.
    """

    job = models.ForeignKey(Job, models.CASCADE, related_name="+")
    kind = models.CharField(max_length=40)
    arguments = models.TextField()

    def __str__(self) -> str:
        return f"{self.kind} for job {self.job_id}"


class Part(models.Model):
    batch = models.ForeignKey(Batch, models.CASCADE, related_name="parts")
    name = models.CharField(max_length=100)
    taken = models.BooleanField(default=False)
    outcome = models.TextField(blank=True)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.name
