"""How much each effort counts toward finding failures: the additive model H = c₀ × length + c₁x₁ + c₂x₂ + …

With no c below zero, each failure can be put down to one effort, or to time alone, and the weighted sum of the
efforts is a clock. The covariate models give neither."""

from dataclasses import dataclass

import numpy as np

from apps.reliability.engine.data import Array
from apps.reliability.engine.effort.likelihood import deviance, loglik, maximise

DRAWS = 400
_STEPS = 300
_TOTAL_HAZARDS = (1e-3, 30.0)  # from no growth at all to every fault found


@dataclass(frozen=True)
class Weights:
    """Arrays have a row for each draw and a column for each source."""

    of_totals: Array  # what each source's total adds to the clock, summing to 1
    failures: Array  # those put down to it
    loglik: float
    dispersion: float  # how much more the counts scatter than Poisson counts would


def weigh(counts: Array, sources: Array, seed: int) -> Weights:
    """`sources` has a row of amounts for each effort, and one for time."""
    spread = sources / sources.sum(axis=1, keepdims=True)
    size = len(spread)
    starts = (np.full(size, np.sqrt(total / size)) for total in (0.4, 3))
    roots, maximum = maximise(lambda points: points**2 @ spread, counts, starts)
    dispersion = max(1.0, deviance(maximum, counts) / (counts.size - size - 1))
    weights = _sample(counts, spread, roots**2, dispersion, np.random.default_rng(seed))
    failures = weights * ((counts / (weights @ spread)) @ spread.T)
    return Weights(weights / weights.sum(axis=1, keepdims=True), failures, maximum, dispersion)


def _sample(
    counts: Array, spread: Array, best: Array, dispersion: float, random: np.random.Generator
) -> Array:
    """Differential-evolution Metropolis on the logarithms, with the likelihood flattened by the dispersion.
    Beforehand, any split among the sources is as likely as another, and so is any magnitude of their sum."""

    def log_posterior(logs: Array) -> Array:
        weights = np.exp(logs)
        total = weights.sum(axis=1)
        value = loglik(weights @ spread, counts) / dispersion + logs.sum(axis=1) - best.size * np.log(total)
        return np.where((total > _TOTAL_HAZARDS[0]) & (total < _TOTAL_HAZARDS[1]), value, -np.inf)

    centre = (best / best.sum() + 0.02) * np.clip(best.sum(), 0.05, 10)
    logs = np.log(centre) + 0.2 * random.standard_normal((DRAWS, best.size))
    heights, half = log_posterior(logs), DRAWS // 2
    for step in range(2 * _STEPS):
        moving, resting = (slice(half), slice(half, None))[:: 1 if step % 2 else -1]
        first, second = logs[resting][random.integers(half, size=(2, half))]
        proposed = logs[moving] + random.uniform(0, 2.4 / np.sqrt(best.size), (half, 1)) * (first - second)
        proposed_heights = log_posterior(proposed)
        taken = np.log(random.random(half)) < proposed_heights - heights[moving]
        logs[moving][taken], heights[moving][taken] = proposed[taken], proposed_heights[taken]
    return np.asarray(np.exp(logs))
