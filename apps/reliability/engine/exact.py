"""Exact Poisson bounds on the present intensity, for a record too short to show a curve."""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammainccinv

from apps.reliability.engine.changes import stretch_after_drop, sudden_rise
from apps.reliability.engine.data import Array, FailureData
from apps.reliability.engine.intervals import QUANTILES
from apps.reliability.engine.results import Stretch
from apps.reliability.engine.trend import ENOUGH_INTERVALS, telling_intervals

ENOUGH_FAILURES = 20


def is_short(data: FailureData) -> bool:
    return data.failures < ENOUGH_FAILURES or telling_intervals(data) < ENOUGH_INTERVALS


@dataclass(frozen=True)
class ExactBounds:
    """They rest on the whole record or, after a clear drop or rise, on the stretch since."""

    stretch: Stretch
    stretches_tried: int = 1

    @classmethod
    def of(cls, data: FailureData) -> "ExactBounds":
        if rise := sudden_rise(data):
            return cls(Stretch(start=rise["start"], length=rise["length"], failures=rise["failures"]))
        if drop := stretch_after_drop(data):
            return cls(*drop)
        return cls(Stretch(start=0, length=data.end, failures=data.failures))

    def quantiles(self, shares: Array) -> Array:
        """With n failures in time T, the exact lower bound is a quantile of Gamma(n) / T and the upper one of
        Gamma(n + 1) / T; this passes from the first to the second below the median. A stretch that was picked as
        the quietest of several has its upper tail divided by their number (Bonferroni)."""
        upper = np.clip((shares - QUANTILES["low"]) / (0.5 - QUANTILES["low"]), 0, 1)
        shape = self.stretch["failures"] + upper
        tail = (1 - shares) / self.stretches_tried**upper
        return np.where(shape > 0, gammainccinv(np.maximum(shape, 1e-9), tail), 0) / self.stretch["length"]

    def draws(self, count: int) -> Array:
        """Evenly spaced, each at the top of its share, so that the interval read from them is the exact one."""
        return self.quantiles(np.minimum(np.arange(1, count + 1) / count, 1 - 0.5 / count))

    def time_to_show(self, objective: float, chance: float) -> float:
        """The further testing without a failure after which the objective would be met with this chance."""
        bound = self.quantiles(np.array([chance])).item()
        return max(0.0, (bound / objective - 1) * self.stretch["length"])
