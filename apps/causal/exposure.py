"""How much opportunity there was to find defects in a period, from what the project has logged."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from django.db.models import Count, Q, Sum

from apps.causal.models import CausalAnalysis, Exposure
from apps.defects.models import Defect
from apps.inspections.models import Inspection
from apps.projects.models import Project, Release
from apps.testruns.exposure import HOURS, in_common_unit
from apps.testruns.models import TestRun
from apps.testruns.queries import clock_exposure

HowFound = Defect.HowFound


@dataclass(frozen=True)
class Period:
    first: date
    last: date

    @property
    def days(self) -> int:
        return max(0, (self.last - self.first).days + 1)

    def overlap(self, other: "Period") -> int:
        return Period(max(self.first, other.first), min(self.last, other.last)).days


# An amount, spread evenly over the days of its period. It is None where the log does not state it.
Entry = tuple[Period, float | None]


@dataclass(frozen=True)
class Source:
    unit: str  # in the plural; "{size}" is the project's size unit
    description: str
    entries: Callable[[Project], Iterator[Entry]] | None = None
    entries_name: str = ""
    route: str = ""  # where it is entered
    not_found_by: tuple[str, ...] = ()  # defects that this exposure has no part in finding


@dataclass(frozen=True)
class Ledger:
    entries: list[Entry] = field(default_factory=list)

    @property
    def first_day(self) -> date | None:
        return min((period.first for period, amount in self.entries if amount), default=None)

    def total(self, period: Period) -> float | None:
        shares = (amount * period.overlap(own) / own.days for own, amount in self.entries if amount)
        total = sum(shares)
        return total if 1e-9 < total < 1e30 else None  # beyond these it is a slip, and rates would overflow

    def gaps(self, *periods: Period) -> int:
        return sum(amount is None and any(map(own.overlap, periods)) for own, amount in self.entries)


def _test_runs(project: Project, *columns: Any) -> Iterator[tuple[Period, list[Any]]]:
    runs = TestRun.objects.in_project(project).exclude(kind=TestRun.Kind.FIELD).order_by()
    for first, last, *values in runs.values_list("ran_on", "ended_on", *columns):
        yield Period(first, last or first), values


def _test_time(project: Project) -> Iterator[Entry]:
    for period, (exposure, unit) in _test_runs(project, clock_exposure(project), "unit"):
        hours, common = in_common_unit(exposure or 0, unit)
        yield period, hours if exposure is not None and common == HOURS else None


def _effort(project: Project) -> Iterator[Entry]:
    for period, (hours,) in _test_runs(project, "effort_hours"):
        yield period, hours
    inspections = Inspection.objects.in_project(project).order_by().values("pk", "held_on", "meeting_hours")
    for row in inspections.annotate(
        people=Count("participants"),
        unstated=Count("participants", filter=Q(participants__preparation_hours=None)),
        preparation=Sum("participants__preparation_hours"),
    ):
        day = Period(row["held_on"], row["held_on"])
        yield day, (row["preparation"] or 0) + row["people"] * (row["meeting_hours"] or 0)
        if row["unstated"] or not row["people"] or row["meeting_hours"] is None:
            yield day, None


def _days_of(release: Release, last: date | None, amount: float | None) -> Entry:
    if release.starts_on and last and release.starts_on <= last:
        return Period(release.starts_on, last), amount
    return Period(release.starts_on or date.min, last or date.max), None


def _size(project: Project) -> Iterator[Entry]:
    for release in project.releases.all():
        last = release.ended_on or (release.planned_on and max(release.planned_on, project.today()))
        yield _days_of(release, last, release.changed_size or release.size)


def _release_effort(project: Project) -> Iterator[Entry]:
    for release in project.releases.all():
        yield _days_of(release, release.ended_on or project.today(), release.effort)


SOURCES = {
    Exposure.DAYS: Source("days", "Every calendar day counts alike."),
    Exposure.TEST_TIME: Source(
        "test hours",
        "The execution time of the test runs. Defects found by inspection, by static analysis or in the field "
        "are left out.",
        _test_time,
        "test runs",
        "testruns:runs",
        (HowFound.INSPECTION, HowFound.ANALYSIS, HowFound.FIELD),
    ),
    Exposure.EFFORT: Source(
        "person-hours",
        "The effort of the test runs and inspections. Defects found in the field are left out.",
        _effort,
        "test runs and inspections",
        "testruns:runs",
        (HowFound.FIELD,),
    ),
    Exposure.RELEASE_EFFORT: Source(
        "person-months",
        "Each release's effort, spread evenly from its start to its release date, or to today.",
        _release_effort,
        "releases",
        "projects:releases",
    ),
    Exposure.SIZE: Source(
        "{size}",
        "Each release's new and changed size, spread evenly from its start to its release date.",
        _size,
        "releases",
        "projects:releases",
    ),
    Exposure.ENTERED: Source("", "The figures that were entered for the two periods."),
}


def unit_of(analysis: CausalAnalysis, exposure: Exposure) -> str:
    return SOURCES[exposure].unit.format(size=analysis.project.size_unit) or analysis.exposure_unit
