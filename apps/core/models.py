from django.db import models
from django.utils import timezone


class Milestone(models.Model):
    """Something that happens once to an installation, such as loading the demo."""

    name = models.CharField(max_length=100, unique=True)
    reached_at = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return self.name


class OutgoingMail(models.Model):
    """One message to one address, until a worker has sent it."""

    address = models.TextField()
    subject = models.TextField()
    body = models.TextField()
    attempts = models.PositiveIntegerField(default=0)
    due_at = models.DateTimeField(default=timezone.now, db_index=True)

    def __str__(self) -> str:
        return f"{self.subject!r} to {self.address}"
