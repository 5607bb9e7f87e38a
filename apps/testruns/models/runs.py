from copy import copy
from datetime import date, timedelta
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator
from django.db import models
from django.urls import reverse

from apps.accounts.models import User
from apps.core.units import tidy_unit
from apps.core.validators import not_negative, plausible_date
from apps.defects.models import Defect, Occurrence
from apps.projects.models import Component, Project, Release, Scoped, check_date_order
from apps.testruns.exposure import HOURS, in_common_unit
from apps.testruns.reports import FORMAT_LABELS

MAX_AMOUNT, MIN_EXPOSURE = 1e15, 1e-6
MAX_COUNT = 1_000_000_000
MAX_RUN_DAYS = 366


def amount_field(label: str, help_text: str) -> "models.FloatField[Any, float | None]":
    validators: list[Any] = [not_negative, MaxValueValidator(MAX_AMOUNT)]
    return models.FloatField(label, null=True, blank=True, validators=validators, help_text=help_text)


def count_field(help_text: str = "") -> "models.PositiveIntegerField[Any, int | None]":
    return models.PositiveIntegerField(
        null=True, blank=True, validators=[MaxValueValidator(MAX_COUNT)], help_text=help_text
    )


def share(part: int | None, whole: int | None) -> float | None:
    return part / whole if part is not None and whole else None


class Tallies(models.Model):
    """What a run or a report counted. None is unknown, and zero is a count."""

    cases_run = count_field("Without the skipped ones.")
    cases_passed = count_field()
    cases_skipped = count_field()
    lines_covered = count_field()
    lines_total = count_field()
    branches_covered = count_field()
    branches_total = count_field()

    class Meta:
        abstract = True

    @property
    def pass_rate(self) -> float | None:
        return share(self.cases_passed, self.cases_run)

    @property
    def line_coverage(self) -> float | None:
        return share(self.lines_covered, self.lines_total)

    @property
    def branch_coverage(self) -> float | None:
        return share(self.branches_covered, self.branches_total)


class TestRun(Scoped, Tallies):
    __test__ = False  # pytest would take it for a class of tests

    class Kind(models.TextChoices):
        FEATURE = "feature"
        LOAD = "load"
        REGRESSION = "regression"
        CERTIFICATION = "certification"
        FIELD = "field"

    project = models.ForeignKey(Project, models.CASCADE, related_name="test_runs")
    release = models.ForeignKey(Release, models.SET_NULL, null=True, blank=True, related_name="test_runs")
    component = models.ForeignKey(
        Component,
        models.SET_NULL,
        null=True,
        blank=True,
        related_name="test_runs",
        help_text="Only if the run tested one component alone.",
    )
    kind = models.CharField(
        max_length=20, choices=Kind, default=Kind.FEATURE, help_text="A field run is a period of real use."
    )
    name = models.CharField(max_length=200, blank=True)
    operation = models.CharField(
        max_length=200, blank=True, help_text="As named in the operational profile, if it tested just one."
    )
    build = models.CharField(
        max_length=200, blank=True, help_text="Reports that are posted for this build are added to the run."
    )
    ran_on = models.DateField("date", validators=[plausible_date])
    ended_on = models.DateField(
        "last day", null=True, blank=True, validators=[plausible_date], help_text="If it took several days."
    )
    exposure = amount_field("exposure", "How much the software ran: execution time, or natural units.")
    unit = models.CharField(
        max_length=40, default=HOURS, help_text="Hours, minutes, seconds, or your own, such as transactions."
    )
    undeclared_exposure = models.FloatField(
        null=True,
        editable=False,
        help_text="The part of the exposure that came with CI reports which nobody declared to be system tests.",
    )
    effort_hours = amount_field("effort (hours)", "Everyone's time, added up.")
    downtime_hours = amount_field("downtime (hours)", "Time out of service through failures.")
    failures = count_field("How often the software failed, repeats included.")
    notes = models.TextField(blank=True, max_length=10_000)
    created_by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-ran_on", "-id"]
        indexes = [models.Index(fields=["project", "ran_on"])]

    def __str__(self) -> str:
        return self.name or f"{self.get_kind_display()} run of {self.ran_on.day} {self.ran_on:%b %Y}"

    def get_absolute_url(self) -> str:
        return reverse("testruns:run", args=[self.project.slug, self.pk])

    @property
    def last_day(self) -> date:
        return self.ended_on or self.ran_on

    @property
    def is_red(self) -> bool | None:
        """None if nothing says whether it failed."""
        if self.failures or (self.cases_passed is not None and self.cases_passed < (self.cases_run or 0)):
            return True
        return False if self.cases_passed or (self.failures == 0 and self.cases_run != 0) else None

    @property
    def common_exposure(self) -> tuple[float, str] | None:
        """The exposure in hours, or in its natural unit."""
        return None if self.exposure is None else in_common_unit(self.exposure, self.unit)

    def as_on_clock(self, ci_time_counts: bool) -> "TestRun | None":
        """The run with only the exposure that moves a release's clock, or None if it is off the clock.
        A run whose exposure was simply not entered is testing all the same."""
        if ci_time_counts or self.undeclared_exposure is None:
            return (
                None
                if self.exposure == 0 or (self.lines_total and self.exposure is None and not self.cases_run)
                else self
            )
        declared = copy(self)
        declared.exposure = round((self.exposure or 0) - self.undeclared_exposure, 6)
        return declared if declared.exposure > 0 else None

    @property
    def is_on_clock(self) -> bool:
        return self.as_on_clock(self.project.ci_time_counts) is not None

    def exposure_in(self, common_unit: str) -> float:
        """What it adds to a clock of that unit."""
        amount, unit = self.common_exposure or (0, common_unit)
        return amount if unit == common_unit else 0

    def clean(self) -> None:
        self.unit = tidy_unit(self.unit).lower()[:40] or HOURS
        self._check_dates()
        if self.exposure and self.exposure < MIN_EXPOSURE:
            raise ValidationError({"exposure": f"Enter zero, or at least {MIN_EXPOSURE:f}."})
        self._check_part("cases_passed", "cases_run")
        self._check_part("lines_covered", "lines_total")
        self._check_part("branches_covered", "branches_total")
        if self.pk:
            self._check_linked_failures()

    def _check_linked_failures(self) -> None:
        linked = self.linked_failures.aggregate(count=models.Count("pk"), last=models.Max("after"))
        if linked["count"] > (self.failures or 0):
            raise ValidationError({"failures": f"Enter at least {linked['count']}: so many have a defect."})
        if (linked["last"] or 0) > (self.exposure or 0):
            raise ValidationError({"exposure": f"One of the run's failures came after {linked['last']:g}."})

    def _check_dates(self) -> None:
        check_date_order(self, "ran_on", "ended_on")
        # A day's leeway, for people whose own day is ahead of the project's.
        tomorrow = self.project.today() + timedelta(1)
        for name in ("ran_on", "ended_on"):
            if (day := getattr(self, name)) and day > tomorrow:
                raise ValidationError({name: "This is in the future. Log a run once it has happened."})
        if self.ran_on and (self.last_day - self.ran_on).days >= MAX_RUN_DAYS:
            raise ValidationError({"ended_on": f"A run may last {MAX_RUN_DAYS} days. Log it in parts."})

    def _check_part(self, part_field: str, whole_field: str) -> None:
        part, whole = getattr(self, part_field), getattr(self, whole_field)
        if part is not None and whole is None:
            raise ValidationError({whole_field: f"This is needed with {part_field.replace('_', ' ')}."})
        if part is not None and part > whole:
            raise ValidationError({part_field: f"This cannot be more than {whole_field.replace('_', ' ')}."})


class Failure(Scoped):
    """One of a run's failures, tied to the defect that caused it."""

    project_path = "run__project"

    run = models.ForeignKey(TestRun, models.CASCADE, related_name="linked_failures")
    defect = models.ForeignKey(Defect, models.CASCADE, related_name="run_failures")
    occurrence = models.OneToOneField(
        Occurrence,
        models.CASCADE,
        null=True,
        editable=False,
        related_name="run_failure",
        help_text="None for the failure by which the defect was found.",
    )
    after = amount_field("after", "Exposure from the start of the run to the failure, in the run's unit.")

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(
                fields=["defect"], condition=models.Q(occurrence=None), name="one_first_failure_of_a_defect"
            )
        ]

    def __str__(self) -> str:
        return str(self.defect)

    @property
    def is_repeat(self) -> bool:
        return self.occurrence_id is not None


class Report(Scoped, Tallies):
    """What a posted file said. The file is not kept; its digest tells when it comes again."""

    project_path = "run__project"

    run = models.ForeignKey(TestRun, models.CASCADE, related_name="reports")
    name = models.CharField(max_length=255)
    format = models.CharField(max_length=20)
    digest = models.CharField(max_length=64, db_index=True)
    seconds = models.FloatField(null=True)
    failed_cases = models.JSONField(
        default=list, help_text="The first names, in reports without `case_results`."
    )
    job = models.CharField(max_length=200, blank=True, help_text="The name under which it was posted.")
    suite_number = models.PositiveIntegerField(
        null=True, help_text="Within the run. Several files may share one."
    )
    case_sample = models.TextField(blank=True, help_text="Hashes of a few cases that passed.")
    warnings = models.JSONField(default=list)
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.name

    @property
    def format_label(self) -> str:
        return FORMAT_LABELS.get(self.format, self.format)

    @property
    def has_more_failed_cases(self) -> bool:
        return (self.cases_run or 0) - (self.cases_passed or 0) > len(self.failed_cases)
