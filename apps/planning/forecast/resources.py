"""The methods that go by resources: Musa's three, or the whole team as one."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby

import numpy as np
from django.db.models import Sum

from apps.core.errors import InputError
from apps.core.formatting import significant
from apps.core.units import with_unit
from apps.planning.forecast.pace import counts_calendar_time
from apps.planning.forecast.results import Effort, Stage, WhatIf, Workload
from apps.planning.formulas.calendar_time import Supply, hours_along, read_off
from apps.planning.formulas.estimates import Estimate
from apps.planning.formulas.objectives import EXECUTION_TIME, plain_unit, units_in
from apps.planning.formulas.systems import Array
from apps.planning.formulas.working_calendar import WorkingCalendar
from apps.planning.models import Plan, Resource
from apps.projects.models import Release
from apps.reliability.engine.outlook import Outlook
from apps.reliability.models import Dataset
from apps.testruns.exposure import HOURS, in_common_unit
from apps.testruns.queries import testing

Kind = Resource.Kind
CHANGED_BY = {
    Kind.IDENTIFICATION: "testers",
    Kind.CORRECTION: "fixers",
    Kind.COMPUTER: "computers",
    Kind.TEAM: "testers",
}
_LONGEST_HOURS = 1e9
_STEPS = 100


def hours_in_unit_of(dataset: Dataset) -> float:
    if counts_calendar_time(dataset) or plain_unit(dataset.unit) not in EXECUTION_TIME:
        raise InputError(
            f"Resources are used by the hour of execution, and “{dataset}” does not count execution time. "
            "Go by the recent pace instead."
        )
    return units_in(dataset.unit, HOURS)


def logged_effort_ratio(release: Release) -> float | None:
    """Person-hours for each hour of execution, over the runs that give both."""
    runs = testing(release.test_runs.filter(unit__in=EXECUTION_TIME, exposure__gt=0, effort_hours__gt=0))
    rows = runs.order_by().values("unit").annotate(effort=Sum("effort_hours"), time=Sum("exposure"))
    hours = sum(in_common_unit(row["time"], row["unit"])[0] for row in rows)
    return sum(row["effort"] for row in rows) / hours if hours else None


def supplies_for(plan: Plan, resources: list[Resource]) -> dict[str, Supply]:
    """By what a what-if calls them."""
    by_ratio = plan.method == Plan.Method.EFFORT_RATIO
    used = [row for kind in Kind for row in resources if row.kind == kind and (kind == Kind.TEAM) == by_ratio]
    supplies = {CHANGED_BY[Kind(row.kind)]: _supply(row, plan.release) for row in used}
    if not any(supply.per_hour for supply in supplies.values()):
        raise InputError("No resource says how much of it an hour of execution uses. Enter the resources.")
    return supplies


def _supply(row: Resource, release: Release) -> Supply:
    per_hour = row.per_hour
    if per_hour is None and row.kind == Kind.TEAM:
        per_hour = logged_effort_ratio(release)
        if per_hour is None:
            raise InputError(
                "No test run gives both effort and execution time. Enter the team's effort ratio."
            )
    return Supply(
        str(row), per_hour or 0, row.per_failure or 0, row.available, row.utilisation or 1, row.hourly_cost
    )


def changed(supplies: dict[str, Supply], what_if: WhatIf) -> list[Supply]:
    return [
        replace(supply, available=getattr(what_if, name) or supply.available)
        for name, supply in supplies.items()
    ]


def describe(supplies: list[Supply], calendar: WorkingCalendar) -> str:
    day = f"{with_unit(significant(calendar.hours_per_day), 'hours')} each working day"
    if len(supplies) == 1:
        only = supplies[0]
        return (
            f"{only.name}: {significant(only.available)}, for {day}, "
            f"at {with_unit(significant(only.per_hour), 'hours')} for each hour of execution "
            f"and {significant(only.per_failure)} for each failure."
        )
    counts = ", ".join(f"{supply.name.lower()}: {significant(supply.available)}" for supply in supplies)
    return f"The scarcest resource sets the pace, for {day} ({counts})."


@dataclass(frozen=True)
class Course:
    """The testing ahead: for each draw, the hours of execution that it needs and the failures on the way."""

    outlook: Outlook
    hours_in_unit: float
    needed: Array

    @cached_property
    def _times(self) -> Array:
        """Even steps where most draws end, and ever longer ones for the few that go far."""
        ends = np.minimum(self.needed[np.isfinite(self.needed) & (self.needed > 0)], _LONGEST_HOURS)
        middle, last = (np.median(ends), ends.max()) if ends.size else (1, 1)
        return np.union1d(np.linspace(0, middle, _STEPS), np.geomspace(middle / _STEPS**2, last, _STEPS))

    def _failures_by(self, hours: Array) -> Array:
        return self.outlook.failures_within(hours / self.hours_in_unit)

    @cached_property
    def _curves(self) -> Array:
        curves = self._failures_by(self._times)
        return curves[np.arange(self.needed.size) % len(curves)]

    @cached_property
    def failures(self) -> Array:
        return read_off(self._times, self._curves, self.needed)

    def working_hours(self, supplies: list[Supply]) -> Array:
        return read_off(self._times, hours_along(supplies, self._times, self._curves), self.needed)

    def workload(self, supplies: list[Supply], calendar: WorkingCalendar) -> Workload:
        efforts = []
        for supply in supplies:
            hours = Estimate.of(self._usage(supply.per_hour, supply.per_failure))
            efforts.append(
                Effort(
                    supply.name,
                    hours,
                    None if supply.hourly_cost is None else hours.times(supply.hourly_cost),
                )
            )
        prices = [supply.hourly_cost for supply in supplies if supply.hourly_cost is not None]
        cost = None
        if len(prices) == len(supplies):
            rates = np.array(prices) @ np.array(
                [[supply.per_hour, supply.per_failure] for supply in supplies]
            )
            cost = Estimate.of(self._usage(*rates))
        end = Estimate.of(self.needed).value
        return (
            self._with_stages(Workload(efforts, cost, []), supplies, calendar, end)
            if end
            else Workload(efforts, cost, [])
        )

    def _usage(self, per_hour: float, per_failure: float) -> Array:
        ends = np.isfinite(self.failures)
        used = np.full(self.needed.size, np.inf)
        used[ends] = per_hour * self.needed[ends] + per_failure * self.failures[ends]
        return used

    def _with_stages(
        self, workload: Workload, supplies: list[Supply], calendar: WorkingCalendar, end: float
    ) -> Workload:
        times = np.linspace(0, end, _STEPS + 1)
        found = np.median(self._failures_by(times), axis=0)
        paces = np.array(
            [[supply.pace(rate) for rate in np.diff(found) / np.diff(times)] for supply in supplies]
        )
        days = hours_along(supplies, times, found[None])[0] / calendar.hours_per_day
        stages, step = [], 0
        for limit, run in groupby(paces.argmax(axis=0)):
            start, step = step, step + len(list(run))
            stages.append(
                Stage(
                    supplies[limit].name,
                    float(times[start]),
                    float(times[step]),
                    calendar.date_after(days[step]),
                )
            )
        return replace(
            workload,
            stages=stages,
            hours=((times[1:] + times[:-1]) / 2).tolist(),
            paces={supply.name: row.tolist() for supply, row in zip(supplies, paces, strict=True)},
        )
