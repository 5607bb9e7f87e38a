"""Carries every draw of the testing still needed through to a date."""

from dataclasses import replace
from datetime import date
from functools import cached_property

import numpy as np

from apps.core.errors import InputError
from apps.planning.forecast import resources
from apps.planning.forecast.pace import Pace, pace_of
from apps.planning.forecast.resources import Course
from apps.planning.forecast.results import Forecast, WhatIf
from apps.planning.formulas.calendar_time import Supply
from apps.planning.formulas.estimates import Estimate
from apps.planning.formulas.systems import Array, paired
from apps.planning.formulas.working_calendar import YEARS_AHEAD, WorkingCalendar, days_from
from apps.planning.models import Calendar, Plan, Resource, Scope
from apps.planning.standing import Standing, objective_standings
from apps.projects.models import Release
from apps.reliability.engine.outlook import Outlook

AS_PLANNED = WhatIf()
_CHANCE_POINTS = 60
_WIDEST_FIRST: list[str] = [Scope.ALL, Scope.MINOR, Scope.MAJOR, Scope.CRITICAL]
_NO_GROWTH = "The failure data show no clear reliability growth, so they cannot tell when it will be reached."
_TOO_FAR = "At the present rate of growth it is too far off to tell, and may never be reached."


class Forecaster:
    """Reads a release's evidence and plan once, and then answers any number of what-ifs.

    `ratio` aims below the objectives: 0.5 asks when the intensity will be half of what they allow.
    """

    def __init__(self, release: Release, ratio: float = 1, standings: list[Standing] | None = None) -> None:
        self.release, self.ratio = release, ratio
        self.plan = Plan.of(release)
        self.standings = objective_standings(release, self.plan) if standings is None else standings
        estimated = (standing for standing in self.standings if standing.evidence.outlook)
        self.known = sorted(estimated, key=lambda standing: _WIDEST_FIRST.index(standing.objective.severity))
        self.by_pace = self.plan.method == Plan.Method.PACE
        self.today = release.project.today()
        self._needs: dict[float, list[Array]] = {}
        self._courses: dict[float, Course] = {}

    @cached_property
    def calendar(self) -> WorkingCalendar:
        return Calendar.of(self.release.project).working()

    @cached_property
    def _resources(self) -> list[Resource]:
        return list(Resource.objects.filter(release=self.release))

    @cached_property
    def levers(self) -> dict[str, float]:
        """What a what-if can change about the work, with its present value."""
        counts = {row.kind: row.available for row in self._resources}
        team = counts.pop(Resource.Kind.TEAM, None)
        if self.plan.method == Plan.Method.RESOURCES:
            return {resources.CHANGED_BY[kind]: counts[kind] for kind in Resource.Kind if kind in counts}
        testers = team or (counts.get(Resource.Kind.IDENTIFICATION) if self.by_pace else None)
        return ({"testers": testers} if testers else {}) | ({"speed": 1} if self.by_pace else {})

    def forecast(self, what_if: WhatIf = AS_PLANNED, *, in_full: bool = False) -> Forecast:
        """`in_full` adds the chances by date and the workload. Raises InputError only for the what-if."""
        self._check(what_if)
        frame = Forecast(self.plan.method, self.ratio, what_if.deadline or self.release.planned_on)
        if reason := self._why_none():
            return replace(frame, missing=reason)
        frame = self._with_evidence(frame, what_if)
        try:
            days, basis = self.days(what_if)
        except InputError as error:
            # No pace is needed to say that it is there already.
            days = np.where(paired(self._needed(what_if)).any(axis=0), np.inf, 0)
            there = self._with_dates(frame, days)
            return there if there.is_reached else replace(frame, missing=error.message)
        frame = self._with_dates(replace(frame, basis=basis), days)
        if not in_full or frame.missing == _NO_GROWTH:
            return frame
        supplies = None if self.by_pace else resources.changed(self._supplies, what_if)
        workload = self._course(what_if).workload(supplies, self.calendar) if supplies else None
        return replace(frame, chances=self._chances(days, frame.deadline), workload=workload)

    def days(self, what_if: WhatIf = AS_PLANNED) -> tuple[Array, str]:
        """Draws of the days from today until every objective is reached, and what they rest on."""
        if self.by_pace:
            speed = (what_if.speed or 1) * (
                what_if.testers / self.levers["testers"] if what_if.testers else 1
            )
            needs = zip(self._paces, self._needed(what_if), strict=True)
            days = paired([pace.days_to_finish(need, speed) for pace, need in needs]).max(axis=0)
            return days, self._paces[0].basis
        supplies = resources.changed(self._supplies, what_if)
        working_days = self._course(what_if).working_hours(supplies) / self.calendar.hours_per_day
        return self.calendar.days_to_finish(working_days), resources.describe(supplies, self.calendar)

    def _check(self, what_if: WhatIf) -> None:
        for name in ("testers", "fixers", "computers", "speed"):
            if getattr(what_if, name) is not None and name not in self.levers:
                method = self.plan.get_method_display()
                raise InputError(
                    f"The release's method ({method}) has no figure for this to change.", field=name
                )

    def _why_none(self) -> str | None:
        if self.release.released_on and self.release.released_on <= self.today:
            return "The release has shipped."
        if not self.release.released_on and self.release.ended_on:
            return "The release is no longer under way."
        if not self.standings:
            return "The release has no objective to reach."
        return None if self.known else self.standings[0].missing

    def _needed(self, what_if: WhatIf) -> list[Array]:
        """For each objective, draws of the testing that it still needs, in its data's unit."""
        factor = self.ratio * (what_if.objective_factor or 1)
        if factor not in self._needs:
            self._needs[factor] = [_time_to(standing, standing.target * factor) for standing in self.known]
        return self._needs[factor]

    @cached_property
    def _paces(self) -> list[Pace]:
        return [pace_of(standing.objective.dataset, self.release, self.calendar) for standing in self.known]

    @cached_property
    def _supplies(self) -> dict[str, Supply]:
        return resources.supplies_for(self.plan, self._resources)

    def _course(self, what_if: WhatIf) -> Course:
        """The objective that is reached last ends the testing. The failures to deal with are the widest set's."""
        factor = what_if.objective_factor or 1
        if factor not in self._courses:
            hours = [resources.hours_in_unit_of(standing.objective.dataset) for standing in self.known]
            needed = paired([need * unit for need, unit in zip(self._needed(what_if), hours, strict=True)])
            self._courses[factor] = Course(_outlook(self.known[0]), hours[0], needed.max(axis=0))
        return self._courses[factor]

    def _with_evidence(self, frame: Forecast, what_if: WhatIf) -> Forecast:
        """The testing and failures are those of the objective that is furthest off."""
        needs = [
            Estimate.of(need).times(1 / s.data_units)
            for need, s in zip(self._needed(what_if), self.known, strict=True)
        ]
        same_unit = [
            index for index, s in enumerate(self.known) if s.objective.unit == self.known[0].objective.unit
        ]
        furthest = max(
            same_unit, key=lambda index: np.inf if (value := needs[index].value) is None else value
        )
        standing = self.known[furthest]
        target = standing.target * self.ratio * (what_if.objective_factor or 1)
        ends = np.isfinite(self._needed(what_if)[furthest])
        return replace(
            frame,
            unit=standing.objective.unit,
            more_testing=needs[furthest],
            more_failures=Estimate.of(np.where(ends, _outlook(standing).failures_to(target), np.inf)),
            stale=next((s.doubt for s in self.known if s.doubt), None),
            is_thin=any(s.is_thin for s in self.known),
            left_out=[
                f"{s.objective.get_severity_display()}: {s.missing}" for s in self.standings if s.missing
            ],
        )

    def _with_dates(self, frame: Forecast, days: Array) -> Forecast:
        spread = Estimate.of(days)
        if spread.value is None and any(standing.trend != "growth" for standing in self.known):
            return replace(frame, missing=_NO_GROWTH)  # and so nothing is known of the chance either
        # What is reached already counts as on time even if the deadline has passed.
        allowed = max(0, (frame.deadline - self.today).days) if frame.deadline else None
        return replace(
            frame,
            missing=_TOO_FAR if spread.value is None else None,
            expected_on=days_from(self.today, spread.value),
            earliest=days_from(self.today, spread.low),
            latest=days_from(self.today, spread.high),
            probability=None if allowed is None else float(np.mean(days <= allowed)),
            is_reached=spread.value == 0,
        )

    def _chances(self, days: Array, deadline: date | None) -> list[tuple[date, float]]:
        finite = days[np.isfinite(days)]
        if not finite.any():
            return []
        planned = min((deadline - self.today).days, 365 * YEARS_AHEAD) if deadline else 0
        last = max(min(np.quantile(finite, 0.95), 4 * np.median(finite) + 30), 1.1 * planned, 7)
        points = np.unique(np.linspace(0, last, _CHANCE_POINTS).round())
        return [
            (day, float(np.mean(days <= point))) for point in points if (day := days_from(self.today, point))
        ]


def _outlook(standing: Standing) -> Outlook:
    assert standing.evidence.outlook is not None
    return standing.evidence.outlook


def _time_to(standing: Standing, target: float) -> Array:
    """Without evident growth, nothing says that an objective which is not met ever will be."""
    outlook = _outlook(standing)
    if standing.trend == "growth":
        return outlook.time_to(target)
    return np.where(outlook.intensity <= target, 0, np.inf)
