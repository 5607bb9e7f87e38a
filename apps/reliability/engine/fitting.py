"""Maximum likelihood, for one record or for all of a bootstrap's at once."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from apps.reliability.engine.data import Array
from apps.reliability.engine.models import Model, Records

_GRID_POINTS = 16
_GOLDEN = (np.sqrt(5) - 1) / 2
_FLAT = 1e-6  # a peak no higher than this above an end of the range is that end
_CELLS_AT_ONCE = 2_000_000


@dataclass(frozen=True)
class Fits:
    loglik: Array
    scale: Array
    shape: Array
    steady: NDArray[np.bool_]  # the likelihood climbs toward a constant rate
    exhausted: NDArray[np.bool_]  # it climbs toward no further failure at all


def fit(model: Model, records: Records, steps: int = 45) -> Fits:
    """A coarse grid finds the hill and a golden-section search its top."""
    rows = len(records.counts)

    def height(log_shape: Array) -> Array:
        return model.profile(np.exp(log_shape), records)[0]

    grid = np.linspace(*model.log_shapes, _GRID_POINTS)
    heights = np.hstack([height(np.full((rows, 1), point)) for point in grid])
    best = heights.argmax(axis=1, keepdims=True)
    low, high = grid[np.maximum(best - 1, 0)], grid[np.minimum(best + 1, _GRID_POINTS - 1)]
    inner = low + _GOLDEN * (high - low)
    inner_height = height(inner)
    for _ in range(steps):
        trial = low + high - inner
        trial_height = height(trial)
        better = trial_height > inner_height
        inner, worse = np.where(better, trial, inner), np.where(better, inner, trial)
        inner_height = np.maximum(trial_height, inner_height)
        low, high = np.where(worse < inner, worse, low), np.where(worse < inner, high, worse)
        inner = np.where(
            inner > (low + high) / 2, low + _GOLDEN * (high - low), high - _GOLDEN * (high - low)
        )
    loglik, scale = model.profile(np.exp(inner), records)
    at_ends = heights[:, [0, -1]] > loglik - _FLAT
    return Fits(
        loglik, scale, np.exp(inner), at_ends[:, [model.steady_at]], at_ends[:, [1 - model.steady_at]]
    )


def bootstrap(model: Model, point: Fits, records: Records, draws: int, rng: np.random.Generator) -> Fits:
    """Refit the model to records simulated from its own fit."""
    batch = max(1, _CELLS_AT_ONCE // records.at.size)
    parts = [
        fit(model, model.simulate(point.scale.item(), point.shape.item(), records, min(batch, left), rng), 18)
        for left in range(draws, 0, -batch)
    ]
    return Fits(**{name: np.vstack([getattr(part, name) for part in parts]) for name in vars(point)})
