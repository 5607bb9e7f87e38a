"""Musa's calendar-time component: at each moment the scarcest resource sets the pace.

working hours = integral over execution time of max over r of (theta_r + mu_r lambda) / (P_r rho_r)
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations, groupby, pairwise

import numpy as np

from apps.planning.formulas.growth import GrowthModel
from apps.planning.formulas.systems import Array


@dataclass(frozen=True)
class Supply:
    """A resource: the hours of it that execution and failures use, and how much of it there is."""

    name: str
    per_hour: float
    per_failure: float
    available: float
    utilisation: float = 1
    hourly_cost: float | None = None

    @property
    def capacity(self) -> float:
        return self.available * self.utilisation

    def usage(self, time: float, failures: float) -> float:
        return self.per_hour * time + self.per_failure * failures

    def pace(self, intensity: float) -> float:
        """The working hours that an hour of execution takes, if this resource is the limit."""
        return self.usage(1, intensity) / self.capacity


@dataclass(frozen=True)
class Span:
    """A stretch of testing, from a higher intensity to a lower, in which one resource is the limit."""

    limit: Supply
    from_intensity: float
    to_intensity: float

    def working_hours(self, model: GrowthModel) -> float:
        ends = self.from_intensity, self.to_intensity
        return (
            self.limit.usage(model.time_between(*ends), model.failures_between(*ends)) / self.limit.capacity
        )


def limiting(supplies: Sequence[Supply], intensity: float) -> Supply:
    return max(supplies, key=lambda supply: supply.pace(intensity))


def limiting_spans(supplies: Sequence[Supply], present: float, objective: float) -> list[Span]:
    """Each pace is a straight line in the intensity, so the limit can change only where two lines cross."""
    if present <= objective:
        return []
    edges = {present, objective}
    for first, second in combinations(supplies, 2):
        slope = first.per_failure / first.capacity - second.per_failure / second.capacity
        if slope and objective < (crossing := (second.pace(0) - first.pace(0)) / slope) < present:
            edges.add(crossing)
    steps = pairwise(sorted(edges, reverse=True))
    spans = []
    for limit, group in groupby(steps, key=lambda step: limiting(supplies, math.fsum(step) / 2)):
        run = list(group)
        spans.append(Span(limit, run[0][0], run[-1][1]))
    return spans


def hours_along(supplies: Sequence[Supply], times: Array, failures: Array) -> Array:
    """The working hours used up by each of `times`, for curves of any shape.

    `times` are hours of execution from now, starting at 0, and `failures` has a row for each draw with the
    failures expected by then.
    """
    elapsed, found = np.diff(times), np.diff(failures, axis=1)
    steps = np.max([(s.per_hour * elapsed + s.per_failure * found) / s.capacity for s in supplies], axis=0)
    return np.pad(np.cumsum(steps, axis=1), ((0, 0), (1, 0)))


def read_off(times: Array, curves: Array, at: Array) -> Array:
    """Each draw's curve at that draw's own time; infinite beyond the last of `times`."""
    inside = np.minimum(at, times[-1])
    right = np.clip(np.searchsorted(times, inside), 1, len(times) - 1)
    rows = np.arange(len(at))
    share = (inside - times[right - 1]) / (times[right] - times[right - 1])
    values = (1 - share) * curves[rows, right - 1] + share * curves[rows, right]
    return np.where(at <= times[-1], values, np.inf)
