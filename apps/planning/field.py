"""How a release does in real use, from its field runs."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from apps.core.errors import InputError
from apps.planning.formulas import service
from apps.planning.formulas.estimates import Estimate
from apps.planning.formulas.objectives import convert_intensity
from apps.planning.models import Objective, Scope
from apps.projects.models import Release
from apps.reliability.units import Units
from apps.testruns.exposure import HOURS, totals_by_unit
from apps.testruns.models import TestRun

RECENT_DAYS = 30
FLAGS = {
    "clearly-above": ("bad", "Above the objective"),
    "above": ("warning", "Above the objective, perhaps by chance"),
    "within": ("good", "Within the objective"),
    "too-early": ("unknown", "Too little use to tell"),
    "unknown": ("unknown", "No objective to compare with"),
}


@dataclass(frozen=True)
class Period:
    first_day: date
    last_day: date
    exposure: float
    failures: int
    intensity: Estimate

    @classmethod
    def of(cls, runs: Sequence[TestRun], unit: str) -> "Period":
        exposure = sum(run.exposure_in(unit) for run in runs)
        failures = sum(run.failures or 0 for run in runs)
        first, last = min(run.ran_on for run in runs), max(run.last_day for run in runs)
        return cls(first, last, exposure, failures, service.constant_intensity(failures, exposure))


@dataclass(frozen=True)
class FieldRecord:
    """MTTF is in `unit`. MTTR is in hours; MTBF and availability need the use in hours too."""

    unit: str
    objective: float | None
    overall: Period
    recent: Period  # the runs that ended within RECENT_DAYS of the latest
    months: list[Period]
    downtime_hours: float | None  # None unless every run with a failure states it
    runs: int
    runs_left_out: int  # in another unit, or without exposure or a count of failures

    @property
    def units(self) -> Units:
        return Units(self.unit)

    @property
    def mttf(self) -> Estimate:
        return service.mean_time_to_failure(self.overall.intensity)

    @property
    def mttr(self) -> Estimate | None:
        if self.downtime_hours is None or not self.overall.failures:
            return None
        return service.mean_time_to_repair(self.overall.failures, self.downtime_hours)

    @property
    def mtbf(self) -> Estimate | None:
        if self.mttr is None or self.unit != HOURS:
            return None
        repair = self.mttr.value or 0
        return Estimate(*(x and x + repair for x in (self.mttf.value, self.mttf.low, self.mttf.high)))

    @property
    def availability(self) -> Estimate | None:
        if self.downtime_hours is None or self.unit != HOURS:
            return None
        return service.observed_availability(
            self.overall.failures, self.overall.exposure, self.downtime_hours
        )

    @property
    def flag(self) -> str:
        """Recent use is judged on its own too, since a long good record would hide a rise."""
        if self.objective is None:
            return "unknown"
        estimates = (self.overall.intensity, self.recent.intensity)
        if any((estimate.low or 0) > self.objective for estimate in estimates):
            return "clearly-above"
        if any((estimate.value or 0) > self.objective for estimate in estimates):
            return "above"
        return "within" if self.overall.exposure * self.objective >= 1 else "too-early"

    @property
    def is_above_objective(self) -> bool:
        return self.flag in ("above", "clearly-above")

    @property
    def badge(self) -> tuple[str, str]:
        return FLAGS[self.flag]


def field_record(release: Release) -> FieldRecord | None:
    """None until a field run gives both its exposure and its failures."""
    return field_records([release]).get(release)


def field_records(releases: Iterable[Release]) -> dict[Release, FieldRecord]:
    runs: dict[Release, list[TestRun]] = {release: [] for release in releases}
    by_id = {release.pk: release for release in runs}
    for run in TestRun.objects.filter(release__in=by_id, kind=TestRun.Kind.FIELD, component=None).defer(
        "notes"
    ):
        runs[by_id[run.release_id or 0]].append(run)
    stated = {row.release_id: row for row in Objective.objects.filter(release__in=by_id, severity=Scope.ALL)}
    return {release: record for release in runs if (record := _record(runs[release], stated.get(release.pk)))}


def _record(logged: list[TestRun], stated: Objective | None) -> FieldRecord | None:
    counted = [run for run in logged if run.exposure and run.failures is not None]
    if not counted:
        return None
    objectives = {
        unit: _objective_in(stated, unit) for unit in totals_by_unit((r.exposure, r.unit) for r in counted)
    }
    unit = max(objectives, key=lambda unit: (objectives[unit] is not None, unit == HOURS))
    runs = sorted((run for run in counted if run.exposure_in(unit)), key=lambda run: run.last_day)
    months: dict[date, list[TestRun]] = {}
    for run in runs:
        months.setdefault(run.last_day.replace(day=1), []).append(run)
    downtime_known = all(run.downtime_hours is not None for run in runs if run.failures)
    return FieldRecord(
        unit,
        objectives[unit],
        overall=Period.of(runs, unit),
        recent=Period.of(
            [run for run in runs if run.last_day > runs[-1].last_day - timedelta(RECENT_DAYS)], unit
        ),
        months=[Period.of(month, unit) for month in months.values()],
        downtime_hours=sum(run.downtime_hours or 0 for run in runs) if downtime_known else None,
        runs=len(runs),
        runs_left_out=len(logged) - len(runs),
    )


def _objective_in(objective: Objective | None, unit: str) -> float | None:
    try:
        return convert_intensity(objective.intensity, objective.unit, unit) if objective else None
    except InputError:
        return None
