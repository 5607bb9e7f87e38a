"""Every effort model gives each interval a hazard H: a fault that is still there is found with chance 1 - exp(-H).

The number of faults is Poisson with mean ω, so the counts are independent and Poisson too. For given hazards
the best ω is the failures seen over the share found, and it is not searched for."""

from collections.abc import Callable, Iterable

import numpy as np
from scipy.special import gammaln, xlogy

from apps.reliability.engine.data import Array

_STEP = 1e-5


def share_found(hazards: Array) -> Array:
    return np.asarray(-np.expm1(-hazards.sum(axis=-1)))


def log_chances(hazards: Array) -> Array:
    """That a fault is found in each interval, which is the last axis."""
    return np.asarray(np.log(-np.expm1(-np.maximum(hazards, 1e-300))) - _before(hazards))


def _before(hazards: Array) -> Array:
    before = np.zeros_like(hazards)
    np.cumsum(hazards[..., :-1], axis=-1, out=before[..., 1:])
    return before


def loglik(hazards: Array, counts: Array) -> Array:
    seen = counts.sum()
    value = log_chances(hazards) @ counts + seen * (np.log(seen / share_found(hazards)) - 1)
    return np.where(np.isfinite(value), value - gammaln(counts + 1).sum(), -np.inf)


def deviance(maximum: float, counts: Array) -> float:
    return float(2 * ((xlogy(counts, counts) - counts - gammaln(counts + 1)).sum() - maximum))


def maximise(
    hazards_at: Callable[[Array], Array], counts: Array, starts: Iterable[Array]
) -> tuple[Array, float]:
    """The best parameters and their log-likelihood. `hazards_at` takes a row for each candidate."""
    from scipy.optimize import minimize  # slow to import, and most analyses have no efforts

    def loss_and_gradient(point: Array) -> tuple[float, Array]:
        steps = _STEP * np.eye(point.size)
        candidates = np.vstack([point, point + steps, point - steps])
        losses = np.minimum(-loglik(hazards_at(candidates), counts) / counts.sum(), 1e12)
        above, below = losses[1:].reshape(2, -1)
        return float(losses[0]), (above - below) / (2 * _STEP)

    found = (
        minimize(loss_and_gradient, start, jac=True, method="BFGS", options={"gtol": 1e-7})
        for start in starts
    )
    best = min(found, key=lambda outcome: outcome.fun)
    return best.x, float(-best.fun * counts.sum())
