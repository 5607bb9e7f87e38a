from typing import Self

from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone

from apps.accounts.models import User
from apps.projects.models import Membership, Project

MAX_TEXT_LENGTH = 500


class Kind(models.TextChoices):
    ASSIGNED = "assigned", "A defect is assigned to you"
    MENTION = "mention", "Someone mentions you"
    COMMENT = "comment", "Someone comments on a defect that you watch"
    CHANGE = "change", "A defect that you watch changes status, severity, assignee or target release"
    ACTION = "action", "You are given an action"
    ASSESSMENT = "assessment", "You are added to an assessment"
    VERDICT = "verdict", "A release's verdict changes, in a project that you manage"
    SYNC = "sync", "A tracker's connection needs attention, in a project that you manage"


MAILED_BY_DEFAULT = frozenset(Kind) - {Kind.CHANGE}
_ICONS: dict[str, str] = {
    Kind.ASSIGNED: "user-check",
    Kind.MENTION: "at-sign",
    Kind.COMMENT: "message-square",
    Kind.CHANGE: "circle-dot",
    Kind.ACTION: "list-checks",
    Kind.ASSESSMENT: "clipboard-list",
    Kind.VERDICT: "flag",
    Kind.SYNC: "refresh-cw",
}


class NoticeQuerySet(models.QuerySet["Notice"]):
    def for_user(self, user: User) -> Self:
        """Whoever leaves a project no longer sees what they were told of it."""
        memberships = Membership.objects.filter(user_id=user.pk)  # a deleted project has none
        projects = Project.objects.values("pk") if user.is_superuser else memberships.values("project")
        return self.filter(Q(project=None) | Q(project__in=projects), recipient_id=user.pk)

    def unread(self) -> Self:
        return self.filter(read_at=None)


class Notice(models.Model):
    """One line of one person's inbox."""

    recipient = models.ForeignKey(User, models.CASCADE, related_name="notices")
    project = models.ForeignKey(Project, models.CASCADE, null=True, related_name="+")
    actor = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    kind = models.CharField(max_length=20, choices=Kind)
    text = models.CharField(max_length=MAX_TEXT_LENGTH)
    excerpt = models.CharField(
        max_length=MAX_TEXT_LENGTH, blank=True, help_text="Such as the start of the comment."
    )
    link = models.TextField(help_text="The path of the page that it is about.")
    created_at = models.DateTimeField(default=timezone.now, db_index=True)
    read_at = models.DateTimeField(null=True)

    objects = NoticeQuerySet.as_manager()

    class Meta:
        ordering = ["-id"]
        indexes = [models.Index(fields=["recipient"], condition=Q(read_at=None), name="unread_notices")]

    def __str__(self) -> str:
        return self.text

    def get_absolute_url(self) -> str:
        return reverse("inbox:notice", args=[self.pk])

    @property
    def icon(self) -> str:
        return _ICONS[self.kind]


class MailPreference(models.Model):
    """Without a row, `MAILED_BY_DEFAULT` decides."""

    user = models.ForeignKey(User, models.CASCADE, related_name="+")
    kind = models.CharField(max_length=20, choices=Kind)
    by_mail = models.BooleanField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["user", "kind"], name="one_mail_preference_a_kind")]

    def __str__(self) -> str:
        return f"{self.user}: {self.kind}"
