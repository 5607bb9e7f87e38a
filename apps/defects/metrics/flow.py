"""Arrivals, closures and the backlog over time."""

from collections import Counter
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta

from dateutil.relativedelta import relativedelta
from django.db.models import Count, Max, Min, Q
from django.utils import timezone

from apps.core.errors import InputError
from apps.defects.metrics.buckets import Bucket
from apps.defects.models import Defect, DefectQuerySet
from apps.projects.models import Project

PERIODS = {
    "day": relativedelta(days=1),
    "week": relativedelta(weeks=1),
    "month": relativedelta(months=1),
    "quarter": relativedelta(months=3),
    "year": relativedelta(years=1),
}
READABLE_PERIODS = 80
MOST_PERIODS = 800
RECENT = timedelta(days=28)


@dataclass(frozen=True)
class Step:
    starts_on: date
    ends_on: date
    arrivals: int
    closures: int
    backlog: int  # at its end


@dataclass(frozen=True)
class Flow:
    period: str
    steps: list[Step]
    total: int
    open: int
    recent_arrivals: int  # in the last 28 days
    recent_closures: int
    without_date_found: int
    without_date_closed: int  # closed, but nobody knows when


def flow(project: Project, defects: DefectQuerySet, period: str = "") -> Flow:
    """Without a `period`, the shortest that gives a readable chart."""
    is_open, since = Q(status__in=Defect.OPEN_STATUSES), timezone.now() - RECENT
    facts = defects.aggregate(
        total=Count("*"),
        open=Count("status", filter=is_open),
        recent_arrivals=Count("found_at", filter=Q(found_at__gte=since)),
        recent_closures=Count("closed_at", filter=Q(closed_at__gte=since)),
        without_date_found=Count("status", filter=Q(found_at=None)),
        without_date_closed=Count("status", filter=Q(closed_at=None) & ~is_open),
        **{f"{end.name}_{field}": end(field) for end in (Min, Max) for field in ("found_at", "closed_at")},
    )
    ends = [facts.pop(name) for name in list(facts) if name.endswith("_at")]
    days = [moment.astimezone(project.zone).date() for moment in ends if moment]
    if not days:
        return Flow(period or "week", [], **facts)
    first, last = min(days), max([*days, project.today()] if facts["open"] else days)
    period = period or next((name for name in PERIODS if _fits(name, first, last, READABLE_PERIODS)), "year")
    if not _fits(period, first, last, MOST_PERIODS):
        message = f"That makes more than {MOST_PERIODS} {period}s. Choose a longer period, or fewer dates."
        raise InputError(message, field="period")
    return Flow(period, _steps(project, defects, _starts(period, first, last)), **facts)


def recent_weeks(project: Project, defects: DefectQuerySet, last: date, weeks: int) -> list[Step]:
    """Stretches of seven days that end with `last`, so that none is partial."""
    starts = [last + timedelta(1 - 7 * back) for back in range(weeks + 1, -1, -1)]
    since = start_of(project, starts[1])
    alive = Q(status__in=Defect.OPEN_STATUSES) | Q(closed_at__gte=since) | Q(found_at__gte=since)
    return _steps(project, defects.filter(alive), starts)[1:]  # the first step holds all that is older


def start_of(project: Project, day: date) -> datetime:
    return datetime.combine(day, time.min, project.zone)


def _fits(period: str, first: date, last: date, most: int) -> bool:
    return last < first + PERIODS[period] * most


def _starts(period: str, first: date, last: date) -> list[date]:
    """The first day of each period, and of the one after the last. Weeks begin on Monday."""
    starts = [
        {
            "day": first,
            "week": first - timedelta(first.weekday()),
            "month": first.replace(day=1),
            "quarter": first.replace(day=1, month=first.month - (first.month - 1) % 3),
            "year": first.replace(day=1, month=1),
        }[period]
    ]
    while starts[-1] <= last:
        starts.append(starts[-1] + PERIODS[period])
    return starts


def _steps(project: Project, defects: DefectQuerySet, starts: list[date]) -> list[Step]:
    edges = [start_of(project, day) for day in starts[1:]]
    groups = (
        defects.order_by()
        .annotate(arrived=Bucket("found_at", edges), left=Bucket("closed_at", edges))
        .values_list("arrived", "left", "status")
        .annotate(count=Count("*"))
    )
    arrivals: Counter[int] = Counter()
    closures: Counter[int] = Counter()
    growth: Counter[int] = Counter()
    for arrived, left, status, count in groups:
        arrivals[arrived] += count
        closures[left] += count
        # Without both dates a closed defect would sit in the backlog for ever, or leave one it never joined.
        if arrived is not None and status in Defect.OPEN_STATUSES:
            growth[arrived] += count
        elif arrived is not None and left is not None:
            growth[arrived] += count
            growth[max(arrived, left)] -= count
    steps, backlog = [], 0
    for index, start in enumerate(starts[:-1]):
        backlog += growth[index]
        steps.append(Step(start, starts[index + 1] - timedelta(1), arrivals[index], closures[index], backlog))
    return steps
