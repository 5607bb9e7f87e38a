"""Draws of a model's parameters, from the signed root of its likelihood ratio.

That root is very nearly standard normal, however skewed or flat the likelihood. So each normal number is
traced back to the point of the ridge that has it for its root, and one that no point reaches lands on the
model's limit. The cost does not grow with the draws, and hardly with the record."""

import numpy as np
from scipy.special import gammaincinv, ndtri

from apps.reliability.engine.data import Array
from apps.reliability.engine.draws import uniforms
from apps.reliability.engine.fitting import Curves, Fit, bounds, likelihood
from apps.reliability.engine.models.base import Model
from apps.reliability.engine.records import Indexes, Records
from apps.reliability.engine.search import climb, derivatives

_STATIONS = 24  # on each side of the peak
_WIDEST_ACROSS = 1.5  # where the likelihood is flat across the ridge too


def draw(fitted: Fit, records: Records, draws: int, rng: np.random.Generator) -> Curves:
    model, seen = fitted.curves.model, records.failures.item()
    along, across, level = uniforms(rng, 3, draws)
    stations = _stations(model, fitted.point[0], seen)
    ridge, heights, spreads = _ridge(model, stations, fitted.point, records)
    roots = np.sqrt(2 * np.clip(heights[_STATIONS] - heights, 0, 1e3))
    below, above = (np.maximum.accumulate(side) for side in (roots[_STATIONS::-1], roots[_STATIONS + 1 :]))
    signed = np.append(-below[::-1], above)
    first = np.interp(ndtri(along), signed, stations)
    points = first[:, None]
    if len(model.axes) > 1:
        second = np.interp(first, stations, ridge) + np.interp(first, stations, spreads) * ndtri(across)
        points = np.clip(np.column_stack([first, second]), *bounds(model))
    return Curves.at(model, points, records, gammaincinv(seen + 0.5, level)[:, None])


def _stations(model: Model, peak: float, seen: float) -> Array:
    """Points of the first axis: close together at the peak, and ever further apart out to the bounds."""
    axis, nearest = model.axes[0], 0.1 / np.sqrt(seen)

    def side(room: float) -> Array:
        return np.minimum(np.geomspace(nearest, max(room, nearest), _STATIONS), room)

    return np.concatenate([peak - side(peak - axis.low)[::-1], [peak], peak + side(axis.high - peak)])


def _ridge(model: Model, stations: Array, peak: Array, records: Records) -> tuple[Array, Array, Array]:
    """At each station: the best value on the second axis, the height there, and the spread around it."""
    height, rows = likelihood(model, records), np.arange(stations.size)
    if len(model.axes) == 1:
        return stations, height(stations[:, None, None], rows)[:, 0], stations

    def across(points: Array, problems: Indexes) -> Array:
        return height(np.dstack(np.broadcast_arrays(stations[problems, None], points[..., 0])), problems)

    low, high = bounds(model)
    best, heights = climb(across, np.full((stations.size, 1), peak[1]), low[1:], high[1:], 1e-3)
    curvature = derivatives(across, best, heights, rows)[1][:, 0]
    return best[:, 0], heights, np.maximum(curvature, _WIDEST_ACROSS**-2) ** -0.5
