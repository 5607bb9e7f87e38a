"""What lies ahead, as equally likely draws. It is stored, so any objective can be judged without a refit."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import exprel, pdtr

from apps.reliability.engine.data import Array
from apps.reliability.engine.intervals import QUANTILES, interval
from apps.reliability.engine.results import ObjectiveResult
from apps.reliability.engine.verdicts import objective_verdict

OUTLOOK_FORMAT = 1
FURTHEST = 20  # a record cannot tell what lies more than this many of its lengths ahead
_MOST_FAILURES = 1e15  # counts stay exact in floating point
_MATCHED_AT, _QUICK_SLOWING = 1.0, 100.0  # in lengths of the record, and for each length
_GROWTHS = np.linspace(-20, 12, 321)
_ARRAYS = ("intensity", "decay", "slowing", "past")


@dataclass(frozen=True, eq=False)
class Outlook:
    """Times and intensities are on the clock of the whole record. A draw that never gets there is infinite.

    With h the time ahead, in lengths of the analysed record, a draw's intensity is
    intensity × (1 + slowing × h) ^ (-decay / slowing): exponential at first, and a power of time later."""

    start: float
    end: float
    seen: int
    intensity: Array  # at present
    decay: Array
    slowing: Array
    past: Array  # the median intensity at evenly spaced times from `start` to `end`

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Outlook":
        arrays = (np.array(stored[name], dtype=float) for name in _ARRAYS)
        return cls(stored["start"], stored["end"], stored["seen"], *arrays)

    def to_json(self) -> dict[str, Any]:
        return (
            {"format": OUTLOOK_FORMAT} | vars(self) | {name: getattr(self, name).tolist() for name in _ARRAYS}
        )

    @property
    def length(self) -> float:
        return self.end - self.start

    def intensities(self, times: Array) -> Array:
        """A column for each time. Before `end`, every draw gives the median."""
        ahead = self.intensity[:, None] * np.exp(
            np.minimum(-self.decay[:, None] * self._slowed(np.maximum(times - self.end, 0)), 200)
        )
        behind = np.interp(times, np.linspace(self.start, self.end, self.past.size), self.past)
        return np.where(times < self.end, behind, ahead)

    def failures_within(self, horizons: Array) -> Array:
        """The expected further failures, with a column for each horizon."""
        slowed = self._slowed(horizons)
        growth = np.minimum((self.slowing - self.decay)[:, None] * slowed, 200)
        return np.asarray(self.intensity[:, None] * self.length * slowed * exprel(growth))

    def counts_within(self, horizons: Array) -> Array:
        """The low, median and high count of further failures, with a column for each horizon.

        Each draw's count is Poisson; these are the exact quantiles of the mixture, by bisection."""
        means = np.minimum(self.failures_within(horizons), _MOST_FAILURES)[:, None]
        shares = np.array(list(QUANTILES.values()))[:, None]
        # Each quantile lies within a few Poisson deviations of the means' own quantiles on either side of it.
        less, more = np.quantile(means[:, 0], [shares[:, 0] - 0.02, shares[:, 0] + 0.02], axis=0)
        below = np.maximum(np.floor(less - 3 * np.sqrt(less) - 3), -1)
        enough = np.ceil(more + 3 * np.sqrt(more) + 3)
        while (enough - below > 1).any():
            middle = np.ceil((below + enough) / 2)
            reached = pdtr(middle, means).mean(axis=0) >= shares
            below, enough = np.where(reached, below, middle), np.where(reached, middle, enough)
        return np.asarray(enough)

    def time_to(self, objective: float) -> Array:
        fall = np.log(np.maximum(self.intensity / objective, 1))
        slowed = np.minimum(fall / np.maximum(self.decay, 1e-12), 2 * FURTHEST)
        time = slowed * exprel(np.minimum(self.slowing * slowed, 200))
        return np.where(time <= FURTHEST, time * self.length, np.inf)

    def failures_to(self, objective: float) -> Array:
        time = self.time_to(objective)
        reached = np.isfinite(time)
        return np.where(reached, self.failures_within(np.where(reached, time, 0)[:, None])[:, 0], np.inf)

    def assess(self, objective: float, *, growing: bool, is_short: bool = False) -> ObjectiveResult:
        """Without evident growth there is no saying when the objective will be met."""
        probability = float(np.mean(self.intensity <= objective))
        return {
            "intensity": objective,
            "probability_met": probability,
            "verdict": objective_verdict(probability, is_short=is_short),
            "further_time": interval(self.time_to(objective)) if growing else None,
            "further_failures": interval(self.failures_to(objective)) if growing else None,
        }

    def starting_from(self, intensity: Array, past: Array) -> "Outlook":
        """The same outlook for the failures ahead, from other draws of the present intensity.

        Each draw's rate soon moves to where it expects as many failures as the draw of the same rank did."""
        expected = np.sort(self.failures_within(np.array([_MATCHED_AT * self.length]))[:, 0])
        expected = expected[np.argsort(np.argsort(intensity))]
        slowed = np.log1p(_QUICK_SLOWING * _MATCHED_AT) / _QUICK_SLOWING
        needed = expected / np.maximum(intensity * self.length * slowed, 1e-12)
        growth = np.interp(np.log(needed), np.log(exprel(_GROWTHS)), _GROWTHS)
        slowing = np.full(intensity.size, _QUICK_SLOWING)
        return replace(self, intensity=intensity, decay=slowing - growth / slowed, slowing=slowing, past=past)

    def _slowed(self, horizons: Array) -> Array:
        """The clock on which each draw's decay is exponential."""
        slowing = np.maximum(self.slowing[:, None], 1e-12)
        return np.log1p(slowing * horizons / self.length) / slowing
