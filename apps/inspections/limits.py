"""Three-sigma control limits from earlier inspections, in the order in which they were held."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import fmean

FEWEST, SETTLED, MOST = 5, 20, 30  # inspections for any limits, for firm ones, and looked back on
_RANGE_OF_TWO = 1.128  # the mean range of two normal values, in standard deviations


@dataclass(frozen=True)
class Limits:
    low: float
    centre: float
    high: float
    inspections: int

    @property
    def is_provisional(self) -> bool:
        return self.inspections < SETTLED

    def side(self, value: float) -> str | None:
        """Where a value is outside the limits: "above" or "below"."""
        if value > self.high:
            return "above"
        return "below" if value < self.low else None


def rate_limits(rates: Sequence[float]) -> Limits | None:
    """An individuals chart on the logarithms, as rates are skewed and cannot be negative."""
    logs = [math.log(rate) for rate in rates[-MOST:]]
    if len(logs) < FEWEST or min(logs) == max(logs):  # equal values say nothing of the spread
        return None
    centre, reach = fmean(logs), 3 * _sigma(logs)
    return Limits(math.exp(centre - reach), math.exp(centre), math.exp(centre + reach), len(logs))


def density_limits(history: Sequence[tuple[int, float]], size: float) -> Limits | None:
    """Laney's u' chart, from (defects, size) pairs, for a work product of this size.

    Small products get wide limits. Spread beyond Poisson's widens them all, and less does not narrow them.
    """
    history = history[-MOST:]
    defects = sum(count for count, _ in history)
    if len(history) < FEWEST or not defects:
        return None
    centre = defects / sum(extent for _, extent in history)
    scores = [(count / extent - centre) / math.sqrt(centre / extent) for count, extent in history]
    reach = 3 * max(1, _sigma(scores)) * math.sqrt(centre / size)
    return Limits(max(0, centre - reach), centre, centre + reach, len(history))


def _sigma(values: Sequence[float]) -> float:
    return fmean(abs(later - earlier) for earlier, later in pairwise(values)) / _RANGE_OF_TWO
