"""What a process usually delivers, and whether it does so steadily."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from django.db import models

from apps.measures.formulas import control_charts
from apps.measures.formulas.control_charts import ControlChart, Signal
from apps.measures.organisation.releases import ReleaseFigures, release_figures
from apps.projects.models import Project

MIN_RELEASES, FIRM_RELEASES, MAX_RELEASES = 5, 20, 40
MIN_TIMED_DEFECTS = 5  # the median of fewer is mostly noise

State = Literal["stable", "provisional", "signals", "no-limits"]


class Figure(models.TextChoices):
    DENSITY = "density", "Defect density"
    REMOVAL_EFFICIENCY = "removal-efficiency", "Removal efficiency"
    ESCAPES = "escapes"
    TIME_TO_FIX = "time-to-fix", "Time to fix"


@dataclass(frozen=True)
class Baseline:
    figure: Figure
    unit: str
    method: str
    releases: Sequence[ReleaseFigures]  # oldest first; one for each of the chart's points
    chart: ControlChart | None  # None with too few releases, or no variation among them

    @cached_property
    def signals(self) -> list[Signal]:
        return self.chart.signals if self.chart else []

    @property
    def state(self) -> State:
        """Only `stable` shows a process in control: few releases give limits that little could break."""
        if self.chart is None:
            return "no-limits"
        if self.signals:
            return "signals"
        return "stable" if len(self.releases) >= FIRM_RELEASES else "provisional"

    def is_for_the_better(self, signal: Signal) -> bool | None:
        """A low density may be good work or poor testing."""
        if self.figure is Figure.DENSITY:
            return None
        return signal.is_high == (self.figure is Figure.REMOVAL_EFFICIENCY)


def baselines(projects: Iterable[Project]) -> list[Baseline]:
    """Of these projects together."""
    return baselines_of(release_figures(projects))


def baselines_of(releases: Sequence[ReleaseFigures]) -> list[Baseline]:
    """Density has one for each unit of size, since those do not compare."""
    settled = [row for row in releases if row.is_settled]
    by_unit = defaultdict(list)
    for row in settled:
        if row.density is not None:
            by_unit[_size_unit(row)].append(row)
    densities = [_density(rows) for rows in by_unit.values()] or [_density([])]
    return [*densities, _removal_efficiency(settled), _escapes(settled), _time_to_fix(settled)]


def baselines_by_project(releases: Sequence[ReleaseFigures]) -> dict[Project, list[Baseline]]:
    projects = sorted({row.project for row in releases}, key=lambda project: (project.name, project.pk))
    return {
        project: baselines_of([row for row in releases if row.project == project]) for project in projects
    }


def _size_unit(row: ReleaseFigures) -> str:
    return row.project.size_unit.casefold()


def _density(sized: Sequence[ReleaseFigures]) -> Baseline:
    rows = sized[-MAX_RELEASES:]
    counts, sizes = [row.defects or 0 for row in rows], [row.size or 0 for row in rows]
    chart = control_charts.u_chart(counts, sizes) if len(rows) >= MIN_RELEASES else None
    unit = f"defects per {rows[0].project.size_unit if rows else 'unit of size'}"
    return Baseline(Figure.DENSITY, unit, "Laney u′ chart", rows, chart)


def _removal_efficiency(settled: Sequence[ReleaseFigures]) -> Baseline:
    rows = [row for row in settled if row.removal_efficiency is not None][-MAX_RELEASES:]
    caught = [row.found_before or 0 for row in rows]
    totals = [(row.found_before or 0) + (row.escapes or 0) for row in rows]
    chart = control_charts.p_chart(caught, totals) if len(rows) >= MIN_RELEASES else None
    return Baseline(Figure.REMOVAL_EFFICIENCY, "", "Laney p′ chart", rows, chart)


def _escapes(settled: Sequence[ReleaseFigures]) -> Baseline:
    rows = [row for row in settled if row.escapes is not None][-MAX_RELEASES:]
    counts, is_enough = [row.escapes or 0 for row in rows], len(rows) >= MIN_RELEASES
    if all(row.size for row in rows) and len(set(map(_size_unit, rows))) == 1:
        chart = control_charts.u_chart(counts, [row.size or 0 for row in rows]) if is_enough else None
        return Baseline(
            Figure.ESCAPES, f"escapes per {rows[0].project.size_unit}", "Laney u′ chart", rows, chart
        )
    chart = control_charts.count_chart(counts) if is_enough else None
    return Baseline(Figure.ESCAPES, "escapes per release", "Individuals chart of square roots", rows, chart)


def _time_to_fix(settled: Sequence[ReleaseFigures]) -> Baseline:
    rows = [row for row in settled if row.days_to_fix is not None and row.timed >= MIN_TIMED_DEFECTS]
    rows = rows[-MAX_RELEASES:]
    days = [row.days_to_fix or 0 for row in rows]
    chart = control_charts.duration_chart(days) if len(rows) >= MIN_RELEASES else None
    return Baseline(Figure.TIME_TO_FIX, "days", "Individuals chart of logarithms", rows, chart)
