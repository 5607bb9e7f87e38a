from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse

from apps.core.formatting import exact, percent
from apps.defects.models import Severity
from apps.planning.formulas.objectives import (
    intensity_for_availability,
    intensity_for_reliability,
    plain_unit,
)
from apps.planning.models.fields import ZERO_OR_MORE, optional_number, proper_share, share_up_to_one
from apps.projects.models import Release, Scoped, unique_name
from apps.reliability.models import Dataset
from apps.reliability.units import Units
from apps.testruns.exposure import HOURS

MOST_PARTS = 50


class Scope(models.TextChoices):
    """Which failures count. Each takes in the more severe ones."""

    ALL = "all", "All failures"
    CRITICAL = "critical", "Critical failures"
    MAJOR = "major", "Major and critical failures"
    MINOR = "minor", "Minor, major and critical failures"

    @property
    def levels(self) -> list[int]:
        return [] if self is Scope.ALL else list(range(1, Severity.Level[self.name] + 1))


class OfRelease(Scoped):
    project_path = "release__project"
    release: "models.ForeignKey[Release, Release]"

    class Meta:
        abstract = True

    def get_absolute_url(self) -> str:
        return reverse("planning:objectives", args=[self.release.project.slug, self.release.pk])


class InUnit(models.Model):
    unit = models.CharField(
        max_length=40, default=HOURS, help_text="Hours of execution, or your own unit, such as transactions."
    )

    class Meta:
        abstract = True

    def save(self, *args: Any, **kwargs: Any) -> None:
        self.unit = plain_unit(self.unit)[:40]
        super().save(*args, **kwargs)

    @property
    def units(self) -> Units:
        return Units(self.unit)

    def in_words(self, failures: float, exposure: float) -> str:
        amount = f"{exact(failures)} failure{'s' * (failures != 1)}"
        return (
            f"{amount} per {self.units.singular}" if exposure == 1 else f"{amount} in {self.span(exposure)}"
        )

    def span(self, time: float) -> str:
        return f"{time:,.15g} {self.units.singular if time == 1 else self.unit}"


class Objective(OfRelease, InUnit):
    """Write it through `services.objectives`, which keeps it the same as its data set's."""

    class Form(models.TextChoices):
        INTENSITY = "intensity", "Failure intensity"
        RELIABILITY = "reliability", "Reliability over a mission time"
        MTTF = "mttf", "Mean time to failure"
        AVAILABILITY = "availability", "Availability"

    FIELDS_OF = {
        "intensity": ("failures", "exposure"),
        "reliability": ("reliability", "mission_time"),
        "mttf": ("mttf",),
        "availability": ("availability", "downtime"),
    }

    release = models.ForeignKey(Release, models.CASCADE, related_name="objectives")
    severity = models.CharField("applies to", max_length=10, choices=Scope, default=Scope.ALL)
    stated_as = models.CharField(max_length=20, choices=Form, default=Form.INTENSITY)
    failures = optional_number("at most this many failures")
    exposure = optional_number("in this many units", "Empty means 1.")
    reliability = optional_number("reliability", "The chance of no failure, such as 0.95.", [proper_share])
    mission_time = optional_number("mission time", "How long it must run without failing, in the unit.")
    mttf = optional_number("mean time to failure", "In the unit.")
    availability = optional_number(
        "availability", "The share of time in service, such as 0.999.", [proper_share]
    )
    downtime = optional_number("downtime for each failure", "In the unit: 6 minutes are 0.1 hours.")
    dataset = models.ForeignKey(
        Dataset,
        models.RESTRICT,
        related_name="release_objectives",
        verbose_name="data set",
        help_text="The failure data that it is judged by. By default, the release's live data set.",
    )
    is_inherited = models.BooleanField(
        default=False,
        editable=False,
        help_text="It came from the release before, and gives way to one that is set.",
    )
    # What the data set held when the two last agreed, which tells which of them has changed since.
    agreed_objective = models.FloatField(null=True, editable=False)
    agreed_unit = models.CharField(max_length=40, blank=True, editable=False)

    class Meta:
        ordering = ["release_id", "severity"]
        constraints = [
            models.UniqueConstraint(
                fields=["release", "severity"],
                name="one_objective_for_a_severity",
                violation_error_message="This release already has an objective for those failures.",
            )
        ]

    def __str__(self) -> str:
        return f"{self.get_severity_display()}: {self.statement}"

    def clean(self) -> None:
        needed = self.FIELDS_OF.get(self.stated_as, ())
        if missing := [name for name in needed if getattr(self, name) is None and name != "exposure"]:
            raise ValidationError(
                dict.fromkeys(missing, "This is needed for an objective stated in this way.")
            )

    def forget_other_forms(self) -> None:
        self.exposure = self.exposure or 1
        for form, names in self.FIELDS_OF.items():
            for name in names if form != self.stated_as else ():
                setattr(self, name, None)

    @property
    def _numbers(self) -> list[float]:
        return [getattr(self, name) for name in self.FIELDS_OF[self.stated_as]]

    @property
    def intensity(self) -> float:
        """Failures for each `unit`."""
        first, *rest = self._numbers
        match self.stated_as:
            case self.Form.RELIABILITY:
                return intensity_for_reliability(first, *rest)
            case self.Form.AVAILABILITY:
                return intensity_for_availability(first, *rest)
            case self.Form.MTTF:
                return 1 / first
        return first / rest[0]

    @property
    def statement(self) -> str:
        first, *rest = self._numbers
        match self.stated_as:
            case self.Form.RELIABILITY:
                return f"a {percent(first)} chance of {self.span(*rest)} without a failure"
            case self.Form.AVAILABILITY:
                return f"{percent(first)} availability, with {self.span(*rest)} down for each failure"
            case self.Form.MTTF:
                return f"a mean time to failure of {self.span(first)}"
        return f"at most {self.in_words(first, *rest)}"


class Part(OfRelease, InUnit):
    """A part of a release whose intensity is known on its own: from a data set, or as a figure."""

    class Kind(models.TextChoices):
        COMPONENT = "component", "Component in series: its failures add to the system's"
        GROUP = "operation-group", "Operation group: it counts by its share of the use"

    release = models.ForeignKey(Release, models.CASCADE, related_name="parts")
    name = models.CharField(max_length=200)
    kind = models.CharField(max_length=20, choices=Kind, default=Kind.COMPONENT)
    share = optional_number("share of the use", "For an operation group, such as 0.3.", [share_up_to_one])
    dataset = models.ForeignKey(
        Dataset, models.RESTRICT, null=True, blank=True, related_name="+", verbose_name="data set"
    )
    intensity = optional_number(
        "failure intensity",
        "Failures for each unit, if it has no data set: a supplier's figure, say.",
        ZERO_OR_MORE,
    )

    class Meta:
        verbose_name = "system part"
        ordering = ["release_id", "kind", "name"]
        constraints = [unique_name("part", "release")]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("planning:system", args=[self.release.project.slug, self.release_id])

    def clean(self) -> None:
        if (self.dataset_id is None) == (self.intensity is None):
            raise ValidationError({"intensity": "Choose a data set or enter an intensity, but not both."})
        if self.kind == self.Kind.GROUP and self.share is None:
            raise ValidationError({"share": "An operation group needs its share of the use."})
        if self.kind == self.Kind.COMPONENT and self.share is not None:
            raise ValidationError({"share": "A component in series counts in full. Leave this empty."})
        if Part.objects.filter(release=self.release_id).exclude(pk=self.pk).count() >= MOST_PARTS:
            raise ValidationError(f"A release may have {MOST_PARTS} parts.")
