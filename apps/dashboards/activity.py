"""What a defect log has lately seen: arrivals against closures, and the components where the risk lies."""

from collections import Counter
from datetime import date, timedelta
from typing import TypedDict

from django.db.models import Count, Max

from apps.connections.queries import last_copied
from apps.core.ages import FRESH_FOR_DAYS
from apps.defects.metrics.flow import recent_weeks, start_of
from apps.defects.models import Defect, DefectQuerySet, Severity
from apps.projects.caching import cached
from apps.projects.models import Project, Release
from apps.readiness.summary import TREND_WEEKS

MAX_COMPONENTS = 6


class Week(TypedDict):
    starts_on: date
    ends_on: date
    arrivals: int
    closures: int


class ComponentRisk(TypedDict):
    id: int
    name: str
    critical: int
    major: int
    open: int


class Activity(TypedDict):
    as_of: date  # the last day of which the log tells
    is_current: bool  # whether that is today
    weeks: list[Week]
    critical_this_week: int
    components: list[ComponentRisk]  # by open critical defects, then major ones, then all


def activity_of(project: Project, release: Release | None = None) -> Activity | None:
    """Of the project, or of the defects found in one release. None where there are no dated defects."""
    return cached(project, ("activity", release and release.pk), lambda: _activity(project, release))


def _activity(project: Project, release: Release | None) -> Activity | None:
    defects = Defect.objects.in_project(project).counted().order_by()
    defects = defects.filter(release=release) if release else defects
    if (as_of := _known_until(project)) is None or not defects.exists():
        return None
    weeks = recent_weeks(project, defects, as_of, TREND_WEEKS)
    levels = dict(project.severities.values_list("pk", "level"))
    critical = [pk for pk, level in levels.items() if level == Severity.Level.CRITICAL]
    this_week = defects.filter(
        found_at__gte=start_of(project, weeks[-1].starts_on),
        found_at__lt=start_of(project, as_of + timedelta(1)),
    )
    return Activity(
        as_of=as_of,
        is_current=as_of == project.today(),
        weeks=[
            Week(
                starts_on=week.starts_on, ends_on=week.ends_on, arrivals=week.arrivals, closures=week.closures
            )
            for week in weeks
        ],
        critical_this_week=this_week.filter(severity__in=critical).count(),
        components=_riskiest(project, defects, levels),
    )


def _known_until(project: Project) -> date | None:
    """The weeks after an import or the last sync, or after a log was given up, are unknown and not quiet."""
    defects = Defect.objects.in_project(project)
    moments = [defects.aggregate(last=Max(field))["last"] for field in ("found_at", "closed_at")]
    if not any(moments):
        return None
    last_entry: date = max(filter(None, moments)).astimezone(project.zone).date()
    copied, today = last_copied(project), project.today()
    day = max(last_entry, copied.astimezone(project.zone).date()) if copied else today
    return min(today, last_entry if (day - last_entry).days > FRESH_FOR_DAYS else day)


def _riskiest(project: Project, defects: DefectQuerySet, levels: dict[int, int]) -> list[ComponentRisk]:
    by_level: Counter[tuple[int, int | None]] = Counter()
    totals: Counter[int] = Counter()
    groups = defects.open().exclude(component=None).values_list("component", "severity")
    for component, severity, count in groups.annotate(count=Count("*")):
        by_level[component, levels.get(severity)] += count
        totals[component] += count
    risks = [
        ComponentRisk(
            id=pk,
            name=name,
            critical=by_level[pk, Severity.Level.CRITICAL],
            major=by_level[pk, Severity.Level.MAJOR],
            open=totals[pk],
        )
        for pk, name in project.components.values_list("pk", "name")
        if totals[pk]
    ]
    return sorted(risks, key=lambda risk: (-risk["critical"], -risk["major"], -risk["open"]))[:MAX_COMPONENTS]
