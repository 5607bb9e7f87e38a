"""What the test runs add up to, for pages and for the apps above."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta

from django.db.models import F, Max, Min, Q, QuerySet, Sum
from django.db.models.expressions import CombinedExpression
from django.db.models.functions import Coalesce

from apps.defects.models import Defect
from apps.projects.models import Project, Release
from apps.testruns.exposure import HOURS, in_common_unit, totals_by_unit
from apps.testruns.models import Case, CaseState, TestRun

PASS_RATE_DAYS = 7
PACE_DAYS, FEWEST_PACE_DAYS = 28, 7


def testing(runs: QuerySet[TestRun]) -> QuerySet[TestRun]:
    return runs.exclude(kind=TestRun.Kind.FIELD)


def failed_after_closing(cases: QuerySet[Case]) -> QuerySet[Case]:
    """What `Case.failed_after_closing` says, for queries."""
    later = Q(defect__closed_at=None) | Q(last_failed_at__gt=F("defect__closed_at"))
    tied = cases.exclude(defect=None).exclude(state=CaseState.FIXED)
    return tied.exclude(defect__status__in=Defect.OPEN_STATUSES).filter(later)


def exposure_by_unit(runs: QuerySet[TestRun]) -> dict[str, float]:
    """Execution time comes under "hours"."""
    rows = runs.order_by().values("unit").annotate(total=Sum("exposure")).values_list("total", "unit")
    return totals_by_unit(rows)


def clock_exposure(project: Project) -> F | CombinedExpression:
    """What `TestRun.as_on_clock` keeps of a run's exposure, for queries."""
    return F("exposure") if project.ci_time_counts else F("exposure") - Coalesce("undeclared_exposure", 0.0)


def merged_by_day(
    runs: QuerySet[TestRun], exposure: F | CombinedExpression | str = "exposure"
) -> list[TestRun]:
    """Unsaved runs that hold only dates and exposure, as CI may post hundreds a day."""
    rows = runs.order_by().values("ran_on", "ended_on", "unit").annotate(total=Sum(exposure))
    return [
        TestRun(ran_on=row["ran_on"], ended_on=row["ended_on"], unit=row["unit"], exposure=row["total"])
        for row in rows
    ]


def daily_exposure(runs: Iterable[TestRun], unit: str) -> dict[date, float]:
    """Exposure in this unit for each day that has any, in order. A longer run is spread evenly over its days."""
    days: dict[date, float] = defaultdict(float)
    for run in runs:
        if amount := run.exposure_in(unit):
            length = (run.last_day - run.ran_on).days + 1
            for offset in range(length):
                days[run.ran_on + timedelta(offset)] += amount / length
    return dict(sorted(days.items()))


@dataclass(frozen=True)
class PassRate:
    cases_run: int
    cases_passed: int
    since: date
    until: date

    @property
    def share(self) -> float:
        return self.cases_passed / self.cases_run


def pass_rate(release: Release) -> PassRate | None:
    return pass_rate_of(release.test_runs.all())


def pass_rate_of(runs: QuerySet[TestRun]) -> PassRate | None:
    """Over the week that ends with the latest run of cases: failures that were fixed long ago do not hold it
    down, and one small run cannot lift it."""
    runs = testing(runs.filter(cases_run__gt=0, cases_passed__isnull=False))
    runs = runs.annotate(last=Coalesce("ended_on", "ran_on"))
    until = runs.aggregate(until=Max("last"))["until"]
    if until is None:
        return None
    week = runs.filter(last__gt=until - timedelta(PASS_RATE_DAYS))
    totals = week.aggregate(run=Sum("cases_run"), passed=Sum("cases_passed"), since=Min("ran_on"))
    return PassRate(totals["run"], totals["passed"], totals["since"], until)


def latest_coverage(release: Release) -> TestRun | None:
    """The latest run that measured the whole product; see its `line_coverage` and `branch_coverage`."""
    return latest_coverage_of(release.test_runs.filter(component=None))


def latest_coverage_of(runs: QuerySet[TestRun]) -> TestRun | None:
    return testing(runs.filter(lines_total__gt=0, lines_covered__isnull=False)).first()


@dataclass(frozen=True)
class Pace:
    unit: str
    exposure: float
    since: date
    until: date
    days_tested: int

    @property
    def per_calendar_day(self) -> float:
        return self.exposure / ((self.until - self.since).days + 1)

    @property
    def per_week(self) -> float:
        return 7 * self.per_calendar_day

    @property
    def per_day_tested(self) -> float:
        return self.exposure / self.days_tested


def recent_pace(release: Release, unit: str = HOURS) -> Pace | None:
    """The testing of the last four weeks, or since it began if that is later. None if there was none."""
    one, common = in_common_unit(1, unit)
    runs, today = testing(release.test_runs.all()), release.project.today()
    window = today - timedelta(PACE_DAYS)
    lately = Q(ran_on__gte=window) | Q(ended_on__gte=window)
    on_clock = clock_exposure(release.project)
    runs = runs.alias(on_clock=on_clock).filter(on_clock__gt=0)
    days = daily_exposure(merged_by_day(runs.filter(lately), on_clock), common)
    if not days:
        return None
    began = window if exposure_by_unit(runs.exclude(lately)).get(common) else min(days)
    until = today if today in days else today - timedelta(1)  # today's testing may be yet to come
    since = max(until - timedelta(PACE_DAYS - 1), min(began, until - timedelta(FEWEST_PACE_DAYS - 1)))
    recent = [amount for day, amount in days.items() if since <= day <= until]
    return Pace(unit, sum(recent) / one, since, until, len(recent)) if recent else None
