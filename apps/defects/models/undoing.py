"""What is kept so that a deletion or a bulk edit can be taken back."""

from typing import Self

from django.db import models
from django.utils import timezone

from apps.accounts.models import User
from apps.defects.fields import LONGEST_TITLE
from apps.defects.models.categories import Severity
from apps.projects.models import Project, Release, Scoped, ScopedQuerySet


class TrashedDefectQuerySet(ScopedQuerySet["TrashedDefect"]):
    def restorable(self) -> Self:
        return self.filter(purged_at=None)


TrashedDefectManager = models.Manager.from_queryset(TrashedDefectQuerySet)


class TrashedDefect(Scoped):
    """A deleted defect. Its rows have left their tables, so no list or analysis can count it by mistake.

    Purging wipes its words and keeps the row, so that readiness can still say that a blocker was deleted."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="trashed_defects", db_index=False)
    defect_id = models.BigIntegerField(help_text="The id that the defect had.")
    number = models.PositiveIntegerField()
    title = models.CharField(max_length=LONGEST_TITLE, blank=True)
    external_key = models.CharField(max_length=200, blank=True)
    standing = models.CharField(max_length=60, help_text="Its status and resolution, in words.")
    level = models.PositiveSmallIntegerField(choices=Severity.Level, null=True, help_text="Of its severity.")
    blocked = models.ManyToManyField(
        Release, related_name="deleted_blockers", help_text="The releases under way that it was open against."
    )
    snapshot = models.JSONField(null=True, help_text="See trash/snapshots.py. Null once purged.")
    reason = models.CharField(max_length=200, blank=True)
    deleted_by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    deleted_at = models.DateTimeField(default=timezone.now)
    purged_at = models.DateTimeField(null=True)

    objects = TrashedDefectManager()  # type: ignore[misc]

    class Meta:
        verbose_name = "deleted defect"
        ordering = ["-deleted_at", "-number"]
        indexes = [models.Index(fields=["project", "defect_id"])]
        constraints = [models.UniqueConstraint(fields=["project", "number"], name="trashed_number_unique")]

    def __str__(self) -> str:
        return f"#{self.number} {self.title}".rstrip()


class BulkEdit(Scoped):
    project = models.ForeignKey(Project, models.CASCADE, related_name="bulk_edits")
    author = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)
    summary = models.TextField(help_text="What was asked for, in words.")
    changed = models.PositiveIntegerField(help_text="How many defects it changed.")
    record = models.JSONField(
        help_text="`format`, and `defects`: by number and field, the value before and after."
    )
    undone_by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    undone_at = models.DateTimeField(null=True)
    left_alone = models.JSONField(
        default=list, help_text="What undoing it did not put back: each has `number`, `field` and `reason`."
    )

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.summary
