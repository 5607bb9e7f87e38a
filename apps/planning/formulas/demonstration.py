"""The reliability demonstration chart: Wald's sequential test of the objective against gamma times it.

Time is normalised: exposure multiplied by the objective, so that one unit is one permitted failure.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np

from apps.core.errors import InputError
from apps.core.formatting import exact
from apps.planning.formulas.systems import Array

Decision = Literal["accept", "reject", "continue"]


@dataclass(frozen=True)
class Boundaries:
    supplier_risk: float = 0.1  # alpha: of rejecting software that just meets the objective
    consumer_risk: float = 0.1  # beta: of accepting software at gamma times the objective
    discrimination: float = 2  # gamma

    def __post_init__(self) -> None:
        for name in ("supplier_risk", "consumer_risk"):
            if not 1e-6 <= getattr(self, name) < 0.5:
                raise InputError("Enter a risk from 0.000001 to under 0.5, such as 0.1.", field=name)
        if not 1.01 <= self.discrimination <= 1000:
            raise InputError("Enter a ratio from 1.01 to 1,000, such as 2.", field="discrimination")

    def accept_time(self, failures: float) -> float:
        """With this many failures, accept at this normalised time or later."""
        return self._time(math.log(self.consumer_risk / (1 - self.supplier_risk)), failures)

    def reject_time(self, failures: float) -> float:
        """With this many failures, reject at this normalised time or earlier."""
        return self._time(math.log((1 - self.consumer_risk) / self.supplier_risk), failures)

    @property
    def time_per_failure(self) -> float:
        """How much later each failure puts both boundaries."""
        return math.log(self.discrimination) / (self.discrimination - 1)

    def failures_to_reject(self, time: float) -> int:
        return math.ceil((time - self.reject_time(0)) / self.time_per_failure)

    def _time(self, threshold: float, failures: float) -> float:
        return threshold / (1 - self.discrimination) + failures * self.time_per_failure


@dataclass(frozen=True)
class Outcome:
    """Where the test was decided or, if it was not, where it stands."""

    decision: Decision
    failures: int
    normalised_time: float
    time: float  # in the data's unit, as is the next
    more_time: float | None = None  # the failure-free testing that would bring acceptance
    more_failures: int | None = None  # the failures that would bring rejection if they came now


def check_times(times: Sequence[float], end: float | None, end_field: str) -> None:
    for earlier, later in pairwise(times):
        if later < earlier:
            message = (
                f"{exact(later)} follows {exact(earlier)}. Give times from the start of the test, in order."
            )
            raise InputError(message, field="failure_times")
    if times and end is not None and end < times[-1]:
        raise InputError(f"The last failure came later, at {exact(times[-1])}.", field=end_field)


def judge_times(times: Array, end: float, objective: float, boundaries: Boundaries) -> Outcome:
    """The first crossing decides. Acceptance comes between failures, and rejection at one."""
    before = np.arange(len(times) + 1)
    step, normalised = boundaries.time_per_failure, times * objective
    accept_at = boundaries.accept_time(0) + step * before
    accepted = np.append(accept_at[:-1] < normalised, accept_at[-1] <= end * objective)
    rejected = np.append(normalised <= boundaries.reject_time(0) + step * before[1:], False)
    if not (crossings := np.flatnonzero(accepted | rejected)).size:
        return _undecided(len(times), end, objective, boundaries)
    first = int(crossings[0])
    if accepted[first]:
        return Outcome("accept", first, float(accept_at[first]), float(accept_at[first]) / objective)
    return Outcome("reject", first + 1, float(normalised[first]), float(times[first]))


def judge_counts(ends: Array, counts: Array, objective: float, boundaries: Boundaries) -> Outcome:
    """Counts do not say when in an interval its failures came, so only the intervals' ends can decide."""
    seen, normalised = np.cumsum(counts), ends * objective
    shifted = normalised - boundaries.time_per_failure * seen
    accepted, rejected = shifted >= boundaries.accept_time(0), shifted <= boundaries.reject_time(0)
    if not (crossings := np.flatnonzero(accepted | rejected)).size:
        return _undecided(int(counts.sum()), float(ends.max(initial=0)), objective, boundaries)
    first = crossings[0]
    decision: Decision = "accept" if accepted[first] else "reject"
    return Outcome(decision, int(seen[first]), float(normalised[first]), float(ends[first]))


def _undecided(failures: int, end: float, objective: float, boundaries: Boundaries) -> Outcome:
    return Outcome(
        "continue",
        failures,
        end * objective,
        end,
        more_time=boundaries.accept_time(failures) / objective - end,
        more_failures=max(1, boundaries.failures_to_reject(end * objective) - failures),
    )


def after_acceptance(
    outcome: Outcome, lengths: Array, failures: Array, objective: float, boundaries: Boundaries
) -> Outcome:
    """An acceptance stands only while the failures since bear it out. `lengths` and `failures` are those of
    the whole record, and then of stretches that run to its end."""
    end, seen = float(lengths[0]), int(failures[0])
    since = lengths <= end - outcome.time
    if (lengths * objective <= boundaries.reject_time(0) + boundaries.time_per_failure * failures)[
        since
    ].any():
        return Outcome("reject", seen, end * objective, end)
    return (
        outcome
        if end * objective >= boundaries.accept_time(seen)
        else _undecided(seen, end, objective, boundaries)
    )
