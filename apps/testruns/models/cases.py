"""Test cases that have failed. One that has always passed has no row."""

from datetime import date, datetime

from django.db import models
from django.urls import reverse

from apps.defects.models import Defect
from apps.projects.models import Project, Release, Scoped
from apps.testruns.models.runs import Failure, Report, TestRun
from apps.testruns.reports.results import MAX_NAME_LENGTH

FLAKY_DAYS = 14
STEADY_FAILURES = 3  # so many in a row are no flakiness


class CaseState(models.TextChoices):
    NEW = "new", "New"
    STILL_FAILING = "still-failing", "Still failing"
    FLAKY = "flaky", "Flaky"
    FIXED = "fixed", "Fixed"


_TONES: dict[str, str] = {CaseState.FLAKY: "warning", CaseState.FIXED: "good"}


def _is_after_closing(defect: Defect | None, moment: datetime | None) -> bool:
    if defect is None or defect.is_open or moment is None:
        return False
    return defect.closed_at is None or moment > defect.closed_at


class Case(Scoped):
    """A test in one release and one CI job, as it may fail on one branch or platform and pass on another."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="test_cases", db_index=False)
    release = models.ForeignKey(Release, models.SET_NULL, null=True, related_name="test_cases")
    job = models.CharField(max_length=200, blank=True, help_text="The name under which it was posted.")
    name = models.CharField(max_length=MAX_NAME_LENGTH)
    is_outside_case = models.BooleanField(
        default=False, help_text="It stands for a broken fixture or runner."
    )
    defect = models.ForeignKey(
        Defect,
        models.SET_NULL,
        null=True,
        related_name="test_cases",
        help_text="Its failures attach to this.",
    )
    # The rest follows from its results, through `advance`.
    state = models.CharField(max_length=15, choices=CaseState, default=CaseState.NEW)
    failures = models.PositiveIntegerField(default=0, help_text="Those that passed on a rerun included.")
    failures_in_a_row = models.PositiveIntegerField(
        default=0, help_text="Zero if its latest result is a pass."
    )
    failing_since = models.DateField(null=True, help_text="When its latest stretch of failures began.")
    last_failed_at = models.DateTimeField(null=True)
    last_failure = models.ForeignKey("CaseResult", models.SET_NULL, null=True, related_name="+")
    last_flaky_on = models.DateField(null=True)
    last_result_on = models.DateField(null=True)

    HISTORY_FIELDS = (
        *("state", "failures", "failures_in_a_row", "failing_since", "last_failed_at", "last_failure"),
        *("last_flaky_on", "last_result_on"),
    )

    class Meta:
        ordering = ["-last_failed_at", "name", "id"]
        indexes = [models.Index(fields=["project", "name"]), models.Index(fields=["project", "state"])]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("testruns:case", args=[self.project.slug, self.pk])

    @property
    def tone(self) -> str:
        return _TONES.get(self.state, "bad")

    @property
    def failed_after_closing(self) -> bool:
        return self.state != CaseState.FIXED and _is_after_closing(self.defect, self.last_failed_at)

    def is_flaky_on(self, day: date) -> bool:
        return self.last_flaky_on is not None and (day - self.last_flaky_on).days < FLAKY_DAYS

    def is_changed_by_pass_on(self, day: date) -> bool:
        """Only such a pass is stored."""
        if self.last_result_on is None or day < self.last_result_on:
            return False
        return self.failures_in_a_row > 0 or (self.state == CaseState.FLAKY and not self.is_flaky_on(day))

    def forget_history(self) -> None:
        for name in self.HISTORY_FIELDS:
            setattr(self, name, getattr(Case(), name))

    def advance(self, result: "CaseResult") -> None:
        """Takes the next result, and gives it the state that the case is then in."""
        day = result.ran_on
        if result.outcome != CaseResult.Outcome.PASSED:
            self.failures += 1
            self.last_failure, self.last_failed_at = result, result.ran_at
        if result.outcome == CaseResult.Outcome.PASSED_ON_RERUN:
            self.last_flaky_on = day
        if result.outcome != CaseResult.Outcome.FAILED:
            self.failures_in_a_row = 0
            self.state = CaseState.FLAKY if self.is_flaky_on(day) else CaseState.FIXED
        else:
            self._fail_on(day)
        result.state, self.last_result_on = self.state, day

    def _fail_on(self, day: date) -> None:
        if not self.failures_in_a_row:
            if self.failing_since and (day - self.failing_since).days < FLAKY_DAYS:
                self.last_flaky_on = day
            self.failing_since = day
        self.failures_in_a_row += 1
        if self.failures_in_a_row >= STEADY_FAILURES:
            self.last_flaky_on = None
        if self.is_flaky_on(day):
            self.state = CaseState.FLAKY
        else:
            self.state = CaseState.NEW if self.failures_in_a_row == 1 else CaseState.STILL_FAILING


class CaseResult(Scoped):
    """A case's failure in a run, or the pass that ended its failures."""

    project_path = "case__project"

    class Outcome(models.TextChoices):
        FAILED = "failed", "Failed"
        PASSED_ON_RERUN = "passed-on-rerun", "Passed on a rerun"
        PASSED = "passed", "Passed"

    case = models.ForeignKey(Case, models.CASCADE, related_name="results", db_index=False)
    run = models.ForeignKey(TestRun, models.CASCADE, related_name="case_results")
    report = models.ForeignKey(Report, models.CASCADE, null=True, related_name="case_results")
    ran_on = models.DateField(help_text="The run's last day.")
    ran_at = models.DateTimeField(help_text="When it was posted or, for an earlier day, noon.")
    outcome = models.CharField(max_length=15, choices=Outcome)
    state = models.CharField(max_length=15, choices=CaseState, help_text="Of the case, after this result.")
    message = models.TextField(blank=True)
    trace = models.TextField(blank=True)
    defect = models.ForeignKey(Defect, models.SET_NULL, null=True, related_name="case_results")
    failure = models.OneToOneField(Failure, models.SET_NULL, null=True, related_name="case_result")

    class Meta:
        ordering = ["-ran_on", "-run_id", "id"]
        indexes = [models.Index(fields=["case", "ran_on", "run"])]

    def __str__(self) -> str:
        return f"{self.case}: {self.get_outcome_display().lower()}"

    @property
    def tone(self) -> str:
        return _TONES.get(self.state, "bad")

    @property
    def is_pass(self) -> bool:
        return self.outcome == self.Outcome.PASSED

    @property
    def failed_after_closing(self) -> bool:
        return _is_after_closing(self.defect, self.ran_at)
