"""Exact intervals for Poisson counts before and after a change."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

LEVEL = 0.95
TAIL = (1 - LEVEL) / 2
_WIDEST_LOG_RATIO = 60.0


@dataclass(frozen=True)
class Counts:
    before: int
    after: int

    @property
    def total(self) -> int:
        return self.before + self.after


@dataclass(frozen=True)
class Estimate:
    """`value` and `high` are infinite where the data set no upper bound."""

    value: float
    low: float
    high: float


def rate(count: int, exposure: float) -> Estimate:
    """Garwood's interval: the means at which the count would lie in either tail."""
    low = special.gammaincinv(count, TAIL) if count else 0.0
    high = special.gammaincinv(count + 1, 1 - TAIL)
    return Estimate(count / exposure, float(low) / exposure, float(high) / exposure)


class RateRatio:
    """The rate after over the rate before. `growth` is the exposure after over the exposure before.

    Given their total, the count after is binomial with odds of ratio × growth, so the Clopper-Pearson
    limits of that proportion give the ratio's.
    """

    def __init__(self, counts: Counts, growth: float) -> None:
        self.before, self.after, self.growth = counts.before, counts.after, growth

    def chance_of_so_few(self) -> float:
        """Of this count after or a lower one, if the ratio is 1."""
        share_before = 1 / (1 + self.growth)
        return float(special.betainc(self.before, self.after + 1, share_before)) if self.before else 1.0

    def chance_of_so_many(self) -> float:
        return RateRatio(Counts(self.after, self.before), 1 / self.growth).chance_of_so_few()

    def estimate(self) -> Estimate | None:
        if not (self.before or self.after):
            return None
        low = _lowest_odds(self.after, self.before)
        high = _divide(1, _lowest_odds(self.before, self.after))
        return Estimate(*(odds / self.growth for odds in (_divide(self.after, self.before), low, high)))


class RelativeRatio:
    """One group's rate ratio over another's. The exposure cancels, so it holds even if that is wrong.

    Given all four margins, the first group's count after has Fisher's noncentral hypergeometric
    distribution, with this ratio as its odds. SciPy's own interval takes seconds on a large log.
    """

    def __init__(self, group: Counts, others: Counts) -> None:
        self.group, self.others = group, others
        after = group.after + others.after
        possible = np.arange(max(0, after - others.total), min(group.total, after) + 1)
        cells = (possible, group.total - possible, after - possible, others.total - after + possible)
        self._log_weights = -np.sum([special.gammaln(cell + 1) for cell in cells], axis=0)
        self._excess = possible - group.after

    def chance_of_so_few(self, log_ratio: float = 0.0) -> float:
        return float(self._chances(log_ratio)[self._excess <= 0].sum())

    def chance_of_so_many(self, log_ratio: float = 0.0) -> float:
        return float(self._chances(log_ratio)[self._excess >= 0].sum())

    def estimate(self) -> Estimate | None:
        if len(self._excess) == 1:  # a group or a period without defects says nothing of the ratio
            return None
        low, high = 0.0, math.inf
        span = (-_WIDEST_LOG_RATIO, _WIDEST_LOG_RATIO)
        if self._excess[0] < 0:
            low = math.exp(optimize.brentq(lambda x: self.chance_of_so_many(x) - TAIL, *span))
        if self._excess[-1] > 0:
            high = math.exp(optimize.brentq(lambda x: self.chance_of_so_few(x) - TAIL, *span))
        value = _divide(self.group.after * self.others.before, self.group.before * self.others.after)
        return Estimate(value, low, high)

    def _chances(self, log_ratio: float) -> np.ndarray:
        logs = self._log_weights + log_ratio * self._excess
        weights: np.ndarray = np.exp(logs - logs.max())
        weights /= weights.sum()
        return weights


def _lowest_odds(successes: int, failures: int) -> float:
    share = float(special.betaincinv(successes, failures + 1, TAIL)) if successes else 0.0
    return share / (1 - share)


def _divide(top: float, bottom: float) -> float:
    return top / bottom if bottom else math.inf
