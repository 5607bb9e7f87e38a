"""Maximum likelihood, for a whole record or for many beginnings of it at once."""

from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.special import gammaln, xlogy

from apps.reliability.engine.data import Array, FailureData
from apps.reliability.engine.models.base import BUNCHED, Limit, Model, Shape
from apps.reliability.engine.records import Indexes, Records
from apps.reliability.engine.search import Height, climb

SKETCH_GROUPS = 24  # enough to find the right hill
FINE_GROUPS = 250  # enough for draws and refits, however long the record
_FLAT = 1e-4  # a peak no higher than this above a limit is that limit
_CELLS_AT_ONCE = 200_000
_MOST_UNSEEN = 100  # a total of more than this many times the failures seen is no total
_REMOTE = Limit(
    f"The best fit puts the total at over {_MOST_UNSEEN} times the failures seen, which bounds nothing."
)


@dataclass(frozen=True)
class Curves:
    """A model with its parameters, as columns with a row for each fit or draw."""

    model: Model
    scale: Array
    shape: Shape

    @classmethod
    def at(cls, model: Model, points: Array, records: Records, failures: Array | None = None) -> "Curves":
        """The scale is the one that expects `failures` in the record: by default, as many as there were."""
        rows = np.arange(len(points))
        exposure = np.concatenate(
            [_exposure(model, points[part, None], records.take(part)) for part in _batches(rows, 1, records)]
        )
        shape = model.shape(_coordinates(points[:, None]), records)
        scale = (records.failures[:, 0] if failures is None else failures) / exposure
        return cls(model, scale, tuple(np.broadcast_to(member[:, 0], scale.shape) for member in shape))

    def take(self, rows: Indexes) -> "Curves":
        return Curves(self.model, self.scale[rows], tuple(member[rows] for member in self.shape))

    def further(self, ahead: Array | float) -> Array:
        return self.model.further(self.scale, self.shape, np.asarray(ahead))

    def intensity(self, ahead: Array | float = 0.0) -> Array:
        return self.model.intensity(self.scale, self.shape, np.asarray(ahead))

    def hazard(self, start: Array, stop: Array, number: Array) -> Array:
        return self.model.hazard(self.scale, self.shape, start, stop, number)

    def log_rate(self, start: Array, stop: Array, number: Array) -> Array:
        return self.model.log_rate(self.scale, self.shape, start, stop, number)

    def remaining(self, seen: int) -> Array:
        remaining = self.model.remaining(self.scale, self.shape)
        return np.where(remaining <= _MOST_UNSEEN * seen, remaining, np.inf)

    def total(self, seen: int) -> Array:
        return np.where(np.isfinite(self.remaining(seen)), self.model.total(self.scale, self.shape), np.inf)


@dataclass(frozen=True)
class Fit:
    curves: Curves
    point: Array
    loglik: float  # in the data's own unit
    limit: Limit | None


def fit(model: Model, data: FailureData, sketch: Records, records: Records) -> Fit:
    points, heights = peaks(model, sketch, records, 1e-9)
    point, height, limit = points[0], heights[0], None
    # The limits of the last axis come first: they hold wherever the other axis stands.
    for number, axis in reversed(list(enumerate(model.axes))):
        edges = np.tile(point, (2, 1))
        edges[:, number] = axis.low, axis.high
        at_edges = likelihood(model, records)(edges[None], np.arange(1))[0]
        if at_edges.max() > height - _FLAT:
            side = int(at_edges[1] > at_edges[0] + _FLAT)
            point, height, limit = edges[side], at_edges[side], (axis.at_low, axis.at_high)[side]
            break
    if data.kind == "times":
        loglik = height - data.failures * np.log(data.end)
        spike = len(model.axes) > 1 and data.at[0] == data.at[-1]
    else:
        loglik = height - gammaln(data.counts + 1).sum()
        # No curve gives an interval a mean of zero, so one that matches every count only comes near it.
        exact = (xlogy(data.counts, data.counts) - data.counts).sum()
        spike = limit is None and not data.counts.all() and height > exact - 100 * _FLAT
    limit = BUNCHED if spike or not np.isfinite(height) else limit
    curves = Curves.at(model, point[None], records)
    if limit is None and model.has_total and not np.isfinite(curves.remaining(data.failures)).all():
        limit = _REMOTE
    return Fit(curves, point, float(loglik), limit)


def peaks(model: Model, sketch: Records, records: Records, tolerance: float) -> tuple[Array, Array]:
    """Each record's highest point and its height: found from several starts on its sketch, then refined."""
    low, high = bounds(model)
    grid = np.array(list(product(*(axis.starts for axis in model.axes))))
    tries = len(grid) // len(model.axes[-1].starts)
    rows, rough = np.arange(len(records)), likelihood(model, sketch)
    on_grid = rough(np.broadcast_to(grid, (len(rows), *grid.shape)), rows).reshape(len(rows), tries, -1)
    starts = grid.reshape(tries, -1, len(low))[np.arange(tries), on_grid.argmax(axis=2)]
    found, heights = climb(
        lambda points, problems: rough(points, problems // tries),
        starts.reshape(-1, len(low)),
        low,
        high,
        1e-3,
    )
    best = found[rows * tries + heights.reshape(-1, tries).argmax(axis=1)]
    # Near a limit the likelihood is too flat to show the way back, should the whole record want it.
    inside = np.clip(best, grid.min(axis=0) - 1.5, grid.max(axis=0) + 1.5)
    return climb(likelihood(model, records), inside, low, high, tolerance)


def bounds(model: Model) -> tuple[Array, Array]:
    return np.array([axis.low for axis in model.axes]), np.array([axis.high for axis in model.axes])


def likelihood(model: Model, records: Records) -> Height:
    """The log-likelihood at the best scale, on the scaled clock and without the counts' factorials."""

    def height(points: Array, rows: Indexes) -> Array:
        if len(rows) * points.shape[1] * records.groups <= _CELLS_AT_ONCE:
            return _profile(model, points, records.take(rows))
        parts = [
            _profile(model, points[part], records.take(rows[part]))
            for part in _batches(np.arange(len(rows)), points.shape[1], records)
        ]
        return np.concatenate(parts)

    return height


def _profile(model: Model, points: Array, records: Records) -> Array:
    fitted, exposure = model.fit_and_exposure(model.shape(_coordinates(points), records), records)
    height = (fitted + records.failures * (np.log(records.failures / exposure) - 1))[..., 0]
    return np.where(height < np.inf, height, -np.inf)


def _exposure(model: Model, points: Array, records: Records) -> Array:
    exposure = model.exposure(model.shape(_coordinates(points), records), records)
    return np.broadcast_to(exposure, (*points.shape[:2], 1))[..., 0]


def _coordinates(points: Array) -> Shape:
    return tuple(points[..., axis, None] for axis in range(points.shape[-1]))


def _batches(rows: Indexes, candidates: int, records: Records) -> list[Indexes]:
    """Small enough to stay in the processor's cache, and to bound memory on any record."""
    size = max(1, _CELLS_AT_ONCE // (candidates * records.groups))
    return [rows[first : first + size] for first in range(0, len(rows), size)]
