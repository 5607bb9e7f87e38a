from collections.abc import Mapping, Sequence
from datetime import UTC, datetime, timedelta
from typing import Any, ClassVar, Self

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, URLValidator
from django.db import models
from django.db.models.functions import Lower
from django.urls import reverse
from django.utils import timezone

from apps.accounts.models import User
from apps.core.validators import not_negative
from apps.defects.fields import LONGEST_TEXT, LONGEST_TITLE
from apps.defects.models.categories import Cause, DefectType, Label, Severity
from apps.defects.words import WordIndex
from apps.projects.models import Component, Phase, Project, Release, Scoped, ScopedQuerySet

EARLIEST = datetime(1950, 1, 1, tzinfo=UTC)
CLOCK_SLACK = timedelta(days=1)  # a sender's clock or zone may be ahead of the server's


def has_happened(moment: datetime) -> None:
    if moment < EARLIEST:
        raise ValidationError(f"Enter a date from {EARLIEST.year} on.")
    if moment > timezone.now() + CLOCK_SLACK:
        raise ValidationError("This date is in the future.")


class DefectQuerySet(ScopedQuerySet["Defect"]):
    def counted(self) -> Self:
        """What analyses use: all but the invalid, duplicate and not-reproducible reports."""
        return self.exclude(resolution__in=Defect.NOT_COUNTED)

    def open(self) -> Self:
        return self.filter(status__in=Defect.OPEN_STATUSES)

    def closed(self) -> Self:
        return self.exclude(status__in=Defect.OPEN_STATUSES)

    def failing_again(self) -> Self:
        """As `Defect.is_failing_again`."""
        is_later = models.Q(failed_again_at__gt=models.F("closed_at")) | models.Q(closed_at=None)
        return self.closed().filter(is_later, failed_again_at__isnull=False)


DefectManager = models.Manager.from_queryset(DefectQuerySet)


class Defect(Scoped):
    """A fault in the product. Write it through `services`, which numbers it and keeps its history."""

    class Status(models.TextChoices):
        OPEN = "open", "Open"
        IN_PROGRESS = "in-progress", "In progress"
        RESOLVED = "resolved", "Resolved"
        CLOSED = "closed", "Closed"

    class Resolution(models.TextChoices):
        FIXED = "fixed", "Fixed"
        WONT_FIX = "wont-fix", "Will not be fixed"
        DUPLICATE = "duplicate", "Duplicate"
        INVALID = "invalid", "Invalid"
        NOT_REPRODUCIBLE = "not-reproducible", "Not reproducible"

    class HowFound(models.TextChoices):
        INSPECTION = "inspection", "Inspection or review"
        ANALYSIS = "static-analysis", "Static analysis"
        TEST = "test", "Test"
        FIELD = "field", "Use in the field"
        OTHER = "other", "Other"

    class DescriptionFormat(models.TextChoices):
        PLAIN = "plain", "Plain text"
        MARKDOWN = "markdown", "Markdown"

    OPEN_STATUSES: ClassVar = (Status.OPEN, Status.IN_PROGRESS)
    NOT_COUNTED: ClassVar = (Resolution.DUPLICATE, Resolution.INVALID, Resolution.NOT_REPRODUCIBLE)

    # Every index slows an import, so a relation has one only where it picks out few rows.
    project = models.ForeignKey(Project, models.CASCADE, related_name="defects", db_index=False)
    number = models.PositiveIntegerField(editable=False, help_text="Within the project; never reused.")
    title = models.CharField(max_length=LONGEST_TITLE)
    description = models.TextField(blank=True, max_length=LONGEST_TEXT)
    description_format = models.CharField(
        max_length=10,
        choices=DescriptionFormat,
        default=DescriptionFormat.PLAIN,
        db_default=DescriptionFormat.PLAIN,
    )
    status = models.CharField(max_length=12, choices=Status, default=Status.OPEN)
    resolution = models.CharField(max_length=16, choices=Resolution, blank=True)
    duplicate_of = models.ForeignKey(
        "self", models.SET_NULL, null=True, blank=True, related_name="duplicates"
    )
    severity = models.ForeignKey(
        Severity, models.SET_NULL, null=True, blank=True, db_index=False, related_name="defects"
    )
    type = models.ForeignKey(
        DefectType, models.SET_NULL, null=True, blank=True, db_index=False, related_name="defects"
    )
    cause = models.ForeignKey(
        Cause, models.SET_NULL, null=True, blank=True, db_index=False, related_name="defects"
    )
    component = models.ForeignKey(Component, models.SET_NULL, null=True, blank=True, related_name="defects")
    release = models.ForeignKey(
        Release,
        models.SET_NULL,
        null=True,
        blank=True,
        related_name="defects",
        help_text="Where it was found.",
    )
    target_release = models.ForeignKey(
        Release,
        models.SET_NULL,
        null=True,
        blank=True,
        related_name="targeted_defects",
        help_text="Where it is to be fixed. It blocks no release before that one.",
    )
    also_affects = models.ManyToManyField(
        Release, blank=True, related_name="affecting_defects", help_text="Other releases known to have it."
    )
    also_fixed_in = models.ManyToManyField(
        Release,
        blank=True,
        related_name="further_fixes",
        help_text="A tracker's fix versions after the first.",
    )
    phase_injected = models.ForeignKey(
        Phase, models.SET_NULL, null=True, blank=True, db_index=False, related_name="defects_injected"
    )
    phase_found = models.ForeignKey(
        Phase, models.SET_NULL, null=True, blank=True, db_index=False, related_name="defects_found"
    )
    how_found = models.CharField(max_length=16, choices=HowFound, blank=True)
    reporter = models.ForeignKey(
        User, models.SET_NULL, null=True, blank=True, db_index=False, related_name="reported_defects"
    )
    assignee = models.ForeignKey(
        User, models.SET_NULL, null=True, blank=True, related_name="assigned_defects"
    )
    reporter_name = models.CharField(
        max_length=200, blank=True, help_text="As the tracker gives it, for somebody who is no member."
    )
    assignee_name = models.CharField(
        max_length=200, blank=True, help_text="As the tracker gives it, for somebody who is no member."
    )
    labels = models.ManyToManyField(Label, blank=True, related_name="defects")
    fix_hours = models.FloatField(
        "fix effort (hours)", null=True, blank=True, validators=[not_negative, MaxValueValidator(100_000)]
    )
    found_at = models.DateTimeField("found", null=True, blank=True, validators=[has_happened])
    closed_at = models.DateTimeField("closed", null=True, blank=True, validators=[has_happened])
    external_key = models.CharField(
        max_length=200, blank=True, help_text="Its key in another tracker. Imports match on it."
    )
    external_url = models.URLField(
        "external link", max_length=1000, blank=True, validators=[URLValidator(["http", "https"])]
    )
    tracker_priority = models.CharField(
        max_length=100,
        blank=True,
        help_text="The tracker's own word, from which an import took the severity.",
    )
    regression = models.BooleanField(
        default=False, db_default=False, help_text="It came back after it had been fixed."
    )
    failed_again_at = models.DateTimeField(
        null=True,
        editable=False,
        help_text="Its latest failure since it was closed, until somebody reopens it or keeps it closed.",
    )
    version = models.PositiveIntegerField(default=1, editable=False, help_text="Rises with every change.")
    created_at = models.DateTimeField(default=timezone.now, editable=False)
    updated_at = models.DateTimeField(default=timezone.now, editable=False)

    objects = DefectManager()  # type: ignore[misc]

    class Meta:
        ordering = ["-number"]
        indexes = [
            # It holds all that the metrics read, which spares them the rows with their long texts.
            models.Index(
                fields=[
                    "project",
                    "found_at",
                    "closed_at",
                    "status",
                    "resolution",
                    "severity",
                    "type",
                    "cause",
                    "component",
                    "release",
                    "phase_injected",
                    "phase_found",
                    "fix_hours",
                ],
                name="defect_by_date_found",
            ),
            models.Index(
                models.F("project"), Lower("title"), models.F("number").desc(), name="defect_by_title"
            ),
            # Counts of what is open against a release, which every verdict needs, read this alone. So does
            # sorting by any of its fields.
            models.Index(
                fields=[
                    "project",
                    "status",
                    "severity",
                    "release",
                    "target_release",
                    "component",
                    "resolution",
                    "found_at",
                    "closed_at",
                    "id",
                    "number",
                ],
                name="defect_by_status",
            ),
            # Every tracker has components, so this is the usual Pareto chart. Equal entries are stored once.
            models.Index(
                fields=["project", "component"],
                condition=~models.Q(resolution__in=["duplicate", "invalid", "not-reproducible"]),
                name="defect_counted_by_component",
            ),
            models.Index(fields=["project", "closed_at"], name="defect_by_date_closed"),
            models.Index(
                fields=["project"],
                condition=models.Q(failed_again_at__isnull=False),
                name="defect_failed_again",
            ),
            WordIndex(fields=["title", "description", "external_key"], name="defect_words"),
        ]
        constraints = [
            models.UniqueConstraint(fields=["project", "number"], name="defect_number_unique"),
            models.UniqueConstraint(
                fields=["project", "external_key"],
                condition=~models.Q(external_key=""),
                name="defect_external_key_unique",
                violation_error_message="Another defect has this external key.",
            ),
        ]

    def __str__(self) -> str:
        return f"#{self.number} {self.title}"

    def get_absolute_url(self) -> str:
        return reverse("defects:detail", args=[self.project.slug, self.number])

    # Many-to-many values that the next write through `services` is to store, by field. Replace, never change.
    unsaved_lists: Mapping[str, Sequence[Any]] = {}
    unsaved_custom: Mapping[str, str] = {}  # likewise for custom fields, by their `field_name`

    @property
    def is_open(self) -> bool:
        return self.status in self.OPEN_STATUSES

    @property
    def is_failing_again(self) -> bool:
        """It has failed since it was closed, and nobody has decided yet whether to reopen it."""
        if self.is_open or self.failed_again_at is None:
            return False
        return self.closed_at is None or self.failed_again_at > self.closed_at

    @property
    def custom_entries(self) -> list[tuple[Any, Any]]:
        """The project's custom fields, each with its value or None. An archived one only if it has a value."""
        fields = list(self.project.custom_fields.all())
        texts = dict(self.custom_values.values_list("field", "text")) if fields else {}
        shown = (field for field in fields if field.pk in texts or not field.archived)
        return [(field, field.definition.typed(texts.get(field.pk, ""))) for field in shown]

    @property
    def standing(self) -> str:
        """Its status and, once it has one, its resolution."""
        status = self.get_status_display()
        return f"{status}: {self.get_resolution_display().lower()}" if self.resolution else status

    @property
    def tone(self) -> str:
        if self.is_open:
            return "warning"
        return "good" if self.resolution == self.Resolution.FIXED else "neutral"

    @property
    def is_counted(self) -> bool:
        return self.resolution not in self.NOT_COUNTED


class NumberCounter(Scoped):
    """The last defect number given out in a project."""

    project = models.OneToOneField(Project, models.CASCADE, primary_key=True, related_name="+")
    last = models.PositiveIntegerField(default=0)

    def __str__(self) -> str:
        return str(self.last)
