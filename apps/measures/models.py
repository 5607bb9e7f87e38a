import math
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models.functions import Length
from django.urls import reverse

from apps.accounts.models import User
from apps.calculators.declaring import Calculator, Output, find
from apps.defects.models import Severity
from apps.measures.catalogue import BY_COMPONENT, BY_SEVERITY, SLUGS, figures_of, measure_choices
from apps.projects.models import Component, Project, Release, Scoped

STORED_FORMAT = 1


class Severities(models.TextChoices):
    ALL = "all", "All severities"
    MINOR = "minor", "Minor and worse"
    MAJOR = "major", "Major and critical"
    CRITICAL = "critical", "Critical only"

    def includes(self, level: int | None) -> bool:
        return self == Severities.ALL or (level is not None and level <= Severity.Level[self.name])

    @property
    def levels(self) -> list[int]:
        """As live data sets take them: none for all."""
        return (
            []
            if self == Severities.ALL
            else [level for level in Severity.Level.values if self.includes(level)]
        )

    def check_for(self, measure: str) -> None:
        if self != Severities.ALL and measure not in BY_SEVERITY:
            raise ValidationError(
                {"severities": f"Only {', '.join(BY_SEVERITY)} can be narrowed by severity."}
            )


def check_component(measure: str, component: Component | None) -> None:
    if component and measure not in BY_COMPONENT:
        raise ValidationError(
            {"component": f"Only {', '.join(BY_COMPONENT)} can be narrowed to a component."}
        )


def narrowing_in_words(severities: str, component: Component | None) -> str:
    """What follows a measure's name."""
    parts = [component.name] if component else []
    parts += [] if severities == Severities.ALL else [Severities(severities).label.lower()]
    return f" ({', '.join(parts)})" if parts else ""


class TrackedMeasure(Scoped):
    """One figure of a measure that a project follows from release to release, and its target."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="tracked_measures")
    measure = models.CharField(max_length=20, choices=measure_choices)
    output = models.CharField(
        "figure",
        max_length=40,
        blank=True,
        help_text="Which of the measure's outputs. By default, its first.",
    )
    severities = models.CharField(max_length=10, choices=Severities, default=Severities.ALL)
    component = models.ForeignKey(
        Component,
        models.RESTRICT,
        null=True,
        blank=True,
        related_name="+",
        help_text="If not the whole product.",
    )
    at_least = models.FloatField("target: at least", null=True, blank=True)
    at_most = models.FloatField("target: at most", null=True, blank=True)
    purpose = models.TextField(blank=True, max_length=2000, help_text="Why the project follows it.")

    class Meta:
        ordering = [Length("measure"), "measure", "id"]
        constraints = [
            models.UniqueConstraint(
                fields=["project", "measure", "output", "severities"],
                condition=models.Q(component=None),
                name="track_a_figure_once",
                violation_error_message="The project already tracks this.",
            ),
            models.UniqueConstraint(
                fields=["project", "measure", "output", "severities", "component"],
                name="track_a_components_figure_once",
                violation_error_message="The project already tracks this.",
            ),
        ]

    def __str__(self) -> str:
        own = self.output == next(iter(figures_of(self.measure)))
        name = self.calculator.title if own else f"{self.calculator.title}: {self.figure.label}"
        return name + narrowing_in_words(self.severities, self.component)

    def save(self, *args: Any, **kwargs: Any) -> None:
        self.output = self.output or next(iter(figures_of(self.measure)))
        super().save(*args, **kwargs)

    def get_absolute_url(self) -> str:
        return reverse("measures:trend", args=[self.project.slug, self.pk])

    def clean(self) -> None:
        if self.measure not in SLUGS or self.severities not in Severities.values:
            return  # the fields have said so
        figures = figures_of(self.measure)
        self.output = self.output or next(iter(figures))
        if self.output not in figures:
            raise ValidationError({"output": f"Choose one of {', '.join(figures)}."})
        Severities(self.severities).check_for(self.measure)
        check_component(self.measure, self.component)
        for name in ("at_least", "at_most"):
            if (bound := getattr(self, name)) is not None and not abs(bound) < 1e100:
                raise ValidationError({name: "Enter a finite number."})
            if bound is not None and self.figure.kind == "share" and not -1 <= bound <= 1:
                raise ValidationError(
                    {name: "This figure is a share. Enter it like 0.9 (or, on a page, 90 %)."}
                )
        if self.at_least is not None and self.at_most is not None and self.at_least > self.at_most:
            raise ValidationError({"at_most": "This cannot be below the lower target."})

    @property
    def calculator(self) -> Calculator:
        return find(self.measure)

    @property
    def figure(self) -> Output:
        return figures_of(self.measure)[self.output]

    @property
    def has_target(self) -> bool:
        return self.at_least is not None or self.at_most is not None

    @property
    def target_text(self) -> str:
        least, most = map(self.figure.show, (self.at_least, self.at_most))
        if self.at_least is None:
            return "" if self.at_most is None else f"at most {most}"
        return f"at least {least}" if self.at_most is None else f"from {least} to {most}"

    def meets_target(self, value: float) -> bool:
        def in_order(low: float | None, high: float | None) -> bool:
            # 0.9 × 0.8 must meet a target of 0.72 from either side.
            return low is None or high is None or low <= high or math.isclose(low, high, rel_tol=1e-12)

        return in_order(self.at_least, value) and in_order(value, self.at_most)


class Measurement(Scoped):
    """A measure's value for a release, as someone recorded it. Write it through `services.record`."""

    project_path = "release__project"

    release = models.ForeignKey(Release, models.CASCADE, related_name="measurements")
    measure = models.CharField(max_length=20, choices=measure_choices)
    severities = models.CharField(max_length=10, choices=Severities, default=Severities.ALL)
    component = models.ForeignKey(Component, models.RESTRICT, null=True, blank=True, related_name="+")
    stored: "models.JSONField[Any, dict[str, Any]]" = models.JSONField(
        help_text="`format`, `inputs`, `results`, `units`, and `origins` of the inputs that came from the logs."
    )
    follows_logs = models.BooleanField(
        default=False, help_text="The inputs that have an origin stay up to date."
    )
    note = models.TextField(blank=True, max_length=2000)
    recorded_by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    recorded_at = models.DateTimeField(auto_now=True)

    class Meta:
        verbose_name = "recorded value"
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(
                fields=["release", "measure", "severities"],
                condition=models.Q(component=None),
                name="one_value_for_a_release",
            ),
            models.UniqueConstraint(
                fields=["release", "measure", "severities", "component"], name="one_value_for_a_component"
            ),
        ]

    def __str__(self) -> str:
        return f"{find(self.measure).title} of {self.release}"


class SourceScan(Scoped):
    """What was counted in a release's source archive. The archive itself is not kept."""

    project_path = "release__project"

    release = models.OneToOneField(Release, models.CASCADE, related_name="source_scan")
    name = models.CharField(max_length=255)
    exclude = models.TextField(blank=True)
    summary: "models.JSONField[Any, dict[str, Any]]" = models.JSONField()
    digests: "models.JSONField[Any, dict[str, str]]" = models.JSONField(
        help_text="Of each file, by its path."
    )
    uploaded_at = models.DateTimeField()

    class Meta:
        verbose_name = "source scan"
        ordering = ["id"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("measures:source", args=[self.release.project.slug, self.release_id])
