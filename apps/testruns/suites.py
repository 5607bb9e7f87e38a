"""The latest result of each of a release's test suites."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

from django.db.models import Exists, Max, OuterRef
from django.db.models.functions import Coalesce

from apps.projects.models import Release
from apps.testruns.models import Report, TestRun
from apps.testruns.queries import PASS_RATE_DAYS, testing

REGULAR_SUITE_DAYS = 30
_SIZE_RATIO = 2


@dataclass
class SuiteResult:
    run: int
    name: str
    day: date
    cases_run: int
    cases_passed: int
    is_regular: bool  # it comes from CI, or has run before

    @property
    def share(self) -> float:
        return self.cases_passed / self.cases_run

    def replaces(self, day: date, cases_run: int) -> bool:
        """CI jobs often post without a name. Within a week, one of quite another size is taken for another
        suite, so that neither a rerun of three cases nor a large green suite hides a red one."""
        small, large = sorted((cases_run, self.cases_run))
        return large <= _SIZE_RATIO * small or (self.day - day).days >= PASS_RATE_DAYS


def latest_results(release: Release) -> list[SuiteResult]:
    """The worst first. A suite is a kind, name, component and operation. A one-off session counts for a week
    of further testing, and a regular suite for a month."""
    runs = testing(release.test_runs.filter(cases_run__gt=0, cases_passed__isnull=False))
    runs = runs.annotate(last=Coalesce("ended_on", "ran_on"))
    until = runs.aggregate(until=Max("last"))["until"]
    if until is None:
        return []
    rows: Any = (
        runs.filter(last__gt=until - timedelta(REGULAR_SUITE_DAYS))
        .annotate(posted=Exists(Report.objects.filter(run=OuterRef("pk"))))
        .order_by("-last", "-pk")
        .values_list(
            "pk", "last", "cases_run", "cases_passed", "posted", "name", "operation", "kind", "component"
        )
    )
    suites: dict[tuple[object, ...], list[SuiteResult]] = {}
    for pk, day, cases_run, cases_passed, posted, name, operation, kind, component in rows:
        latest = suites.setdefault((name.casefold(), operation, kind, component), [])
        if later := next((result for result in latest if result.replaces(day, cases_run)), None):
            later.is_regular = True
        else:
            label = name or operation or f"{TestRun.Kind(kind).label} tests"
            latest.append(SuiteResult(pk, label, day, cases_run, cases_passed, posted))
    results = [result for latest in suites.values() for result in latest]
    current = [
        result for result in results if result.is_regular or (until - result.day).days < PASS_RATE_DAYS
    ]
    return sorted(current, key=lambda result: (result.share, -result.day.toordinal()))
