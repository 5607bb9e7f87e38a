"""The lists by which each project classifies its defects."""

from django.core.validators import MaxValueValidator
from django.db import models
from django.db.models.functions import Lower

from apps.core.validators import positive
from apps.projects.models import Project, Scoped, unique_name


class Category(Scoped):
    name = models.CharField(max_length=100)
    description = models.CharField(max_length=300, blank=True, help_text="When to choose it.")

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return self.name


class Severity(Category):
    class Level(models.IntegerChoices):
        """The scale that gates and measures use, whatever a project calls its severities."""

        CRITICAL = 1
        MAJOR = 2
        MINOR = 3
        TRIVIAL = 4

    project = models.ForeignKey(Project, models.CASCADE, related_name="severities")
    level = models.PositiveSmallIntegerField(
        choices=Level, default=Level.MINOR, help_text="How release gates and measures treat it."
    )
    weight = models.FloatField(
        default=1,
        validators=[positive, MaxValueValidator(1_000_000)],
        help_text="What one such defect counts for where defects are weighted by severity.",
    )

    class Meta:
        verbose_name_plural = "severities"
        ordering = ["level", "-weight", "id"]
        constraints = [unique_name("severity")]


class DefectType(Category):
    project = models.ForeignKey(Project, models.CASCADE, related_name="defect_types")

    class Meta:
        ordering = [Lower("name")]
        constraints = [unique_name("defect_type")]


class Label(Category):
    project = models.ForeignKey(Project, models.CASCADE, related_name="labels")

    class Meta:
        ordering = [Lower("name")]
        constraints = [unique_name("label")]


class Cause(Category):
    project = models.ForeignKey(Project, models.CASCADE, related_name="defect_causes")

    class Meta:
        ordering = [Lower("name")]
        constraints = [unique_name("defect_cause")]
