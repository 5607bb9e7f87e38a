"""A selection of runs in a sentence and in charts."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date, timedelta

from django.db.models import Count, Q, QuerySet, Sum
from django.db.models.functions import TruncWeek

from apps.core.charts import Chart, Series
from apps.core.formatting import counted, significant
from apps.core.units import with_unit
from apps.testruns.exposure import HOURS
from apps.testruns.models import Case, CaseState, TestRun
from apps.testruns.queries import (
    daily_exposure,
    exposure_by_unit,
    failed_after_closing,
    merged_by_day,
    testing,
)

_DIAMONDS = {"marker": {"symbol": "diamond"}}
_DATE_AXIS = {"xaxis": {"type": "date", "tickformat": "%e %b<br>%Y", "hoverformat": "%e %b %Y"}}


@dataclass(frozen=True)
class Totals:
    runs: int
    exposure: dict[str, float]  # by unit
    failures: int | None
    effort_hours: float | None

    @property
    def exposure_in_words(self) -> str:
        return " and ".join(with_unit(significant(amount), unit) for unit, amount in self.exposure.items())

    def sentence(self, noun: str) -> str:
        exposure = f" over {self.exposure_in_words}" if self.exposure else ""
        failures = "" if self.failures is None else f", with {counted(self.failures, 'failure')}"
        return f"{counted(self.runs, noun)}{exposure}{failures}."


def totals(runs: QuerySet[TestRun]) -> Totals:
    sums = runs.aggregate(count=Count("pk"), failed=Sum("failures"), effort=Sum("effort_hours"))
    return Totals(sums["count"], exposure_by_unit(runs), sums["failed"], sums["effort"])


def sentences(runs: QuerySet[TestRun]) -> list[str]:
    """Testing and the field are never added together."""
    parts = {"test run": totals(testing(runs)), "field run": totals(runs.filter(kind=TestRun.Kind.FIELD))}
    return [part.sentence(noun) for noun, part in parts.items() if part.runs]


@dataclass(frozen=True)
class CaseTotals:
    failing: int
    without_defect: int  # of the failing ones
    flaky: int
    failed_after_closing: int


def case_totals(cases: QuerySet[Case]) -> CaseTotals:
    is_failing = Q(failures_in_a_row__gt=0)
    counts = cases.aggregate(
        failing=Count("pk", filter=is_failing),
        without_defect=Count("pk", filter=is_failing & Q(defect=None)),
        flaky=Count("pk", filter=Q(state=CaseState.FLAKY)),
    )
    return CaseTotals(**counts, failed_after_closing=failed_after_closing(cases).count())


def charts(runs: QuerySet[TestRun]) -> list[Chart]:
    tests = testing(runs)
    return [chart for chart in (_exposure_chart(tests), _results_chart(tests)) if chart]


def _exposure_chart(runs: QuerySet[TestRun]) -> Chart | None:
    units = exposure_by_unit(runs)
    if not units:
        return None
    unit = HOURS if HOURS in units else min(units)
    weeks: dict[date, float] = defaultdict(float)
    for day, amount in daily_exposure(merged_by_day(runs), unit).items():
        weeks[day - timedelta(day.weekday())] += amount
    series = Series("Testing", list(weeks), list(weeks.values()), "bars")
    return Chart("Testing each week", "Week", f"Testing ({unit})", [series], plotly=_DATE_AXIS)


def _results_chart(runs: QuerySet[TestRun]) -> Chart | None:
    weeks = (
        runs.values(week=TruncWeek("ran_on"))
        .order_by("week")
        .annotate(
            passed=Sum("cases_passed"),
            run=Sum("cases_run", filter=Q(cases_passed__isnull=False)),
            covered=Sum("lines_covered"),
            lines=Sum("lines_total", filter=Q(lines_covered__isnull=False)),
        )
    )
    passed = {row["week"]: 100 * row["passed"] / row["run"] for row in weeks if row["run"]}
    covered = {row["week"]: 100 * row["covered"] / row["lines"] for row in weeks if row["lines"]}
    series = [
        Series("Cases passed", list(passed), list(passed.values()), "points"),
        Series(
            "Lines covered",
            list(covered),
            list(covered.values()),
            "points",
            "second",
            plotly=_DIAMONDS,
        ),
    ]
    if not passed and not covered:
        return None
    shown = [line for line in series if line.x]
    return Chart("Results each week", "Week", "Share (%)", shown, plotly=_DATE_AXIS | {"showlegend": True})
