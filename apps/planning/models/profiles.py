from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse

from apps.planning.models.fields import ZERO_OR_MORE
from apps.projects.models import Project, Scoped, unique_name

MOST_OPERATIONS = 2000
MOST_TESTS = 100_000  # cases or hours
LARGEST_SEED = 2**31 - 1


def _count(
    label: str, default: int, help_text: str = "", least: int = 0
) -> "models.PositiveIntegerField[int, int]":
    validators = [MinValueValidator(least), MaxValueValidator(MOST_TESTS)]
    return models.PositiveIntegerField(label, default=default, validators=validators, help_text=help_text)


class Profile(Scoped):
    project = models.ForeignKey(Project, models.CASCADE, related_name="profiles")
    name = models.CharField(max_length=100)
    description = models.TextField(blank=True, max_length=2000)
    mode_shares = models.JSONField(
        default=dict, blank=True, help_text="Time in each mode, in any one unit. Empty weighs modes equally."
    )
    test_cases = _count("test cases", 200, least=1)
    test_hours = _count("test hours", 100, least=1)
    critical_cases = _count("least cases if critical", 2, "For each critical operation, however rare.")
    critical_hours = _count("least hours if critical", 1, "For each critical operation, however rare.")
    seed = models.PositiveIntegerField(
        default=1,
        validators=[MaxValueValidator(LARGEST_SEED)],
        help_text="The same seed gives the same run order.",
    )

    class Meta:
        verbose_name = "operational profile"
        ordering = ["name", "id"]
        constraints = [unique_name("profile")]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("planning:profile", args=[self.project.slug, self.pk])


class Operation(Scoped):
    """An operation as one initiator invokes it in one mode."""

    project_path = "profile__project"

    profile = models.ForeignKey(Profile, models.CASCADE, related_name="operations")
    name = models.CharField(max_length=200)
    rate = models.FloatField(validators=ZERO_OR_MORE, help_text="Occurrences in an hour, or any one period.")
    mode = models.CharField(max_length=100, blank=True, help_text="A pattern of use, such as peak hours.")
    initiator = models.CharField(max_length=100, blank=True, help_text="Who or what starts it.")
    critical = models.BooleanField(default=False, help_text="It is tested however rare it is.")

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.name
