"""The latest result of each of a release's test suites."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

from django.db.models import Max, QuerySet
from django.db.models.functions import Coalesce

from apps.projects.models import Release
from apps.testruns.case_samples import merged, share_within
from apps.testruns.models import CaseResult, Report
from apps.testruns.queries import PASS_RATE_DAYS, testing

REGULAR_SUITE_DAYS = 30
_SIZE_RATIO = 2
_SAME_CASES = 0.75


@dataclass
class SuiteResult:
    run: int
    name: str
    day: date
    cases_run: int
    cases_passed: int
    is_regular: bool  # it comes from CI, or has run before
    cases_in_run: int
    job: str
    case_sample: str | None = None  # None where the cases' names are not known
    has_open_failures: bool = False  # some of its failed cases have not run since
    is_broken: bool = False  # a fixture or the runner failed
    file: str = ""

    @property
    def share(self) -> float:
        return self.cases_passed / self.cases_run

    def replaces(self, earlier: "SuiteResult") -> bool:
        """CI jobs often post without a name. Within a week, one of quite another size is taken for another
        suite, so that neither a rerun of three cases nor a large green suite hides a red one. Failed cases that
        have not run since give way only to a suite of the same cases, from which they were then removed."""
        if self.run == earlier.run:
            return False
        is_comparable = (
            _are_alike(self.cases_run, earlier.cases_run) or (self.day - earlier.day).days >= PASS_RATE_DAYS
        )
        if earlier.has_open_failures and self.case_sample is not None:
            return is_comparable and share_within(earlier.case_sample or "", self.case_sample) >= _SAME_CASES
        if earlier.is_broken:  # its size says little, so it waits for the same report
            is_same_job = bool(self.job) or _are_alike(self.cases_in_run, earlier.cases_in_run)
            is_same_report = is_same_job and self.file == earlier.file
            return is_comparable or (is_same_report and self.cases_run >= earlier.cases_run)
        knows_names = self.case_sample is not None and earlier.case_sample is not None
        return is_comparable or (knows_names and _are_alike(self.cases_in_run, earlier.cases_in_run))


def _are_alike(size: int, other: int) -> bool:
    return max(size, other) <= _SIZE_RATIO * min(size, other)


def latest_results(release: Release) -> list[SuiteResult]:
    """The worst first. A suite is a kind, name, component and operation. A one-off session counts for a week
    of further testing, and a regular suite for a month."""
    runs = testing(release.test_runs.filter(cases_run__gt=0, cases_passed__isnull=False))
    runs = runs.annotate(last=Coalesce("ended_on", "ran_on"))
    until = runs.aggregate(until=Max("last"))["until"]
    if until is None:
        return []
    suites: dict[tuple[object, ...], list[SuiteResult]] = defaultdict(list)
    for key, result in _results(release, runs.filter(last__gt=until - timedelta(REGULAR_SUITE_DAYS))):
        replacing = [later for later in suites[key] if later.replaces(result)]
        for later in replacing:
            later.is_regular = True
        if not replacing:
            suites[key].append(result)
    results = [result for latest in suites.values() for result in latest]
    current = [
        result for result in results if result.is_regular or (until - result.day).days < PASS_RATE_DAYS
    ]
    return sorted(current, key=lambda result: (result.share, -result.day.toordinal()))


def _results(release: Release, runs: QuerySet[Any]) -> Iterator[tuple[tuple[object, ...], SuiteResult]]:
    """The latest first, each with what it must share with another to be of the same suite."""
    reports: dict[int, list[Any]] = defaultdict(list)
    columns = ("pk", "run_id", "name", "job", "suite_number", "cases_run", "cases_passed", "case_sample")
    for report in Report.objects.filter(run__in=runs.values("pk")).values_list(*columns, named=True):
        reports[report.run_id].append(report)
    still_failing = release.test_cases.filter(failures_in_a_row__gt=0, is_outside_case=False)
    open_reports = set(still_failing.values_list("last_failure__report", flat=True))
    breakages = CaseResult.objects.filter(case__release=release, case__is_outside_case=True)
    broken_reports = set(breakages.values_list("report", flat=True))
    fields = ("pk", "last", "cases_run", "cases_passed", "name", "operation", "kind", "component_id")
    for run in runs.order_by("-last", "-pk").values_list(*fields, named=True):
        for result in _suites_of(run, reports[run.pk], open_reports, broken_reports):
            yield (result.job.casefold(), run.operation, run.kind, run.component_id), result


def _suites_of(
    run: Any, reports: list[Any], open_reports: set[int], broken_reports: set[int]
) -> Iterator[SuiteResult]:
    """A build's reports are judged apart, unless somebody has since corrected the run's counts."""
    unnamed = run.operation or f"{run.kind.capitalize()} tests"
    parts: dict[int, list[Any]] = defaultdict(list)
    for report in reports:
        if report.cases_run and report.suite_number:
            parts[report.suite_number].append(report)
    if _counts([report for files in parts.values() for report in files]) != (run.cases_run, run.cases_passed):
        counts = run.cases_run, run.cases_passed
        yield SuiteResult(
            run.pk, run.name or unnamed, run.last, *counts, bool(reports), run.cases_run, run.name
        )
        return
    for files in parts.values():
        job, is_one_of_several = files[0].job, len(parts) > 1 and len(files) == 1
        yield SuiteResult(
            run.pk,
            f"{job or unnamed} ({files[0].name})" if is_one_of_several else job or unnamed,
            run.last,
            *_counts(files),
            is_regular=True,
            cases_in_run=run.cases_run,
            job=job,
            case_sample=merged(file.case_sample for file in files)
            if len(files) > 1
            else files[0].case_sample,
            has_open_failures=any(file.pk in open_reports for file in files),
            is_broken=any(file.pk in broken_reports for file in files),
            file=files[0].name if len(files) == 1 else "",
        )


def _counts(reports: list[Any]) -> tuple[int, int]:
    return sum(report.cases_run for report in reports), sum(report.cases_passed for report in reports)
