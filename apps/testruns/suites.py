"""The latest result of each of a release's test suites."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

from django.db.models import Count, Max, QuerySet, Sum
from django.db.models.functions import Coalesce

from apps.projects.models import Release
from apps.testruns.case_samples import share_within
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
        if later := next((later for later in suites[key] if later.replaces(result)), None):
            later.is_regular = True
        else:
            suites[key].append(result)
    results = [result for latest in suites.values() for result in latest]
    current = [
        result for result in results if result.is_regular or (until - result.day).days < PASS_RATE_DAYS
    ]
    return sorted(current, key=lambda result: (result.share, -result.day.toordinal()))


def _results(release: Release, runs: QuerySet[Any]) -> Iterator[tuple[tuple[object, ...], SuiteResult]]:
    """The latest first, each with what it must share with another to be of the same suite."""
    parts = _parts_by_run(release, runs)
    fields = ("pk", "last", "cases_run", "cases_passed", "name", "operation", "kind", "component_id")
    for run in runs.order_by("-last", "-pk").values_list(*fields, named=True):
        for result in _suites_of(run, parts[run.pk]):
            yield (result.job.casefold(), run.operation, run.kind, run.component_id), result


def _parts_by_run(release: Release, runs: QuerySet[Any]) -> dict[int, list[dict[str, Any]]]:
    """Each run's reports, added up by suite."""
    failing = release.test_cases.filter(failures_in_a_row__gt=0, is_outside_case=False)
    with_open_failures = set(failing.values_list("last_failure__run", "last_failure__report__suite_number"))
    breakages = CaseResult.objects.filter(case__release=release, case__is_outside_case=True)
    broken = set(breakages.values_list("run", "report__suite_number"))
    rows: Any = (
        Report.objects.filter(run__in=runs.values("pk"))
        .values("run", "suite_number", "job")
        .annotate(ran=Sum("cases_run"), passed=Sum("cases_passed"), sample=Max("case_sample"))
        .annotate(files=Count("pk"), file=Max("name"))
        .order_by("suite_number")
    )
    parts = defaultdict(list)
    for row in rows:
        key = row["run"], row["suite_number"]
        parts[row["run"]].append(row | {"is_open": key in with_open_failures, "is_broken": key in broken})
    return parts


def _suites_of(run: Any, parts: list[dict[str, Any]]) -> Iterator[SuiteResult]:
    """A build's reports are judged apart, unless somebody has since corrected the run's counts."""
    unnamed, counts = run.operation or f"{run.kind.capitalize()} tests", (run.cases_run, run.cases_passed)
    suites = [part for part in parts if part["suite_number"] and part["ran"]]
    if (sum(part["ran"] for part in suites), sum(part["passed"] for part in suites)) != counts:
        yield SuiteResult(
            run.pk, run.name or unnamed, run.last, *counts, bool(parts), run.cases_run, run.name
        )
        return
    for part in suites:
        name, file = part["job"] or unnamed, part["file"] if part["files"] == 1 else ""
        yield SuiteResult(
            run.pk,
            f"{name} ({file})" if file and len(suites) > 1 else name,
            run.last,
            part["ran"],
            part["passed"],
            is_regular=True,
            cases_in_run=run.cases_run,
            job=part["job"],
            case_sample=part["sample"],
            has_open_failures=part["is_open"],
            is_broken=part["is_broken"],
            file=file,
        )
