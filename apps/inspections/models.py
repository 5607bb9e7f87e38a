from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse

from apps.accounts.models import User
from apps.core.validators import not_negative, plausible_date, positive
from apps.defects.models import Defect
from apps.projects.models import Component, Phase, Project, Release, Scoped

FEWEST_HOURS, MOST_HOURS = 0.001, 10_000
MOST_PARTICIPANTS = 30
SMALLEST_SIZE, LARGEST_SIZE = 0.001, 1e9


def at_least_a_moment(hours: float) -> None:
    if 0 < hours < FEWEST_HOURS:
        raise ValidationError(f"Enter zero, or at least {FEWEST_HOURS} hours.")


def hours_field(label: str, help_text: str = "") -> "models.FloatField[Any, float | None]":
    validators: list[Any] = [not_negative, at_least_a_moment, MaxValueValidator(MOST_HOURS)]
    return models.FloatField(label, null=True, blank=True, validators=validators, help_text=help_text)


class Inspection(Scoped):
    class Kind(models.TextChoices):
        REQUIREMENTS = "requirements"
        DESIGN = "design"
        CODE = "code"
        TESTS = "tests", "Test plan or cases"
        DOCUMENT = "document", "Other document"

    class SizeUnit(models.TextChoices):
        LINES = "lines", "lines"
        PAGES = "pages", "pages"
        ITEMS = "items", "items"

    class Outcome(models.TextChoices):
        OPEN = "open", "Not decided yet"
        ACCEPTED = "accepted"
        REWORK = "rework", "Accepted after rework"
        REINSPECT = "reinspect", "To be inspected again"

    project = models.ForeignKey(Project, models.CASCADE, related_name="inspections")
    work_product = models.CharField(max_length=200, help_text="The document or code that is inspected.")
    kind = models.CharField(max_length=20, choices=Kind, default=Kind.CODE)
    held_on = models.DateField("date", validators=[plausible_date])
    release = models.ForeignKey(Release, models.SET_NULL, null=True, blank=True, related_name="inspections")
    component = models.ForeignKey(
        Component, models.SET_NULL, null=True, blank=True, related_name="inspections"
    )
    phase = models.ForeignKey(
        Phase,
        models.SET_NULL,
        null=True,
        blank=True,
        related_name="inspections",
        help_text="Findings are logged as found in this phase.",
    )
    size = models.FloatField(
        null=True,
        blank=True,
        validators=[positive, MinValueValidator(SMALLEST_SIZE), MaxValueValidator(LARGEST_SIZE)],
    )
    size_unit = models.CharField(
        max_length=10,
        choices=SizeUnit,
        default=SizeUnit.LINES,
        help_text="Items are requirements, test cases or diagrams.",
    )
    meeting_hours = hours_field("meeting (hours)", "How long it lasted; 0 if there was none.")
    outcome = models.CharField(
        max_length=10,
        choices=Outcome,
        default=Outcome.OPEN,
        help_text="An inspection joins the project's history once this is decided.",
    )
    notes = models.TextField(blank=True, max_length=10_000)
    created_by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-held_on", "-id"]

    def __str__(self) -> str:
        return self.work_product

    def get_absolute_url(self) -> str:
        return reverse("inspections:inspection", args=[self.project.slug, self.pk])

    @property
    def is_complete(self) -> bool:
        return self.outcome != self.Outcome.OPEN


class Participant(Scoped):
    project_path = "inspection__project"

    class Role(models.TextChoices):
        INSPECTOR = "inspector"
        MODERATOR = "moderator"
        AUTHOR = "author"
        READER = "reader"
        RECORDER = "recorder"

    inspection = models.ForeignKey(Inspection, models.CASCADE, related_name="participants")
    user = models.ForeignKey(User, models.SET_NULL, null=True, blank=True, related_name="+")
    name = models.CharField(max_length=150, blank=True, help_text="For someone without an account.")
    role = models.CharField(max_length=10, choices=Role, default=Role.INSPECTOR)
    preparation_hours = hours_field("preparation (hours)")

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return str(self.user or self.name)

    def clean(self) -> None:
        if not self.user and not self.name:
            raise ValidationError({"name": "Choose a member or enter a name."})


class Finding(Scoped):
    """A defect that an inspection found, and who saw it on their own before the meeting."""

    project_path = "inspection__project"

    inspection = models.ForeignKey(Inspection, models.CASCADE, related_name="findings")
    defect = models.OneToOneField(Defect, models.CASCADE, related_name="finding")
    found_by = models.ManyToManyField(Participant, blank=True, related_name="findings")

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return str(self.defect)
