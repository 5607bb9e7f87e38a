"""Newton's method within bounds, on many small problems at once."""

from collections.abc import Callable

import numpy as np

from apps.reliability.engine.data import Array
from apps.reliability.engine.records import Indexes

Height = Callable[[Array, Indexes], Array]
"""From points (problem, candidate, axis) and the problems' numbers to heights (problem, candidate)."""

_NUDGE = 1e-3
_STENCILS = {
    1: _NUDGE * np.array([[1.0], [-1.0]]),
    2: _NUDGE * np.array([[1.0, 0], [0, 1], [-1, 0], [0, -1], [1, 1], [-1, -1]]),
}
# The long strides cross in a few steps the plateau that leads to a limit.
_STRIDES = np.array([1, 2, 6, 0.4, 0.1, 0.005])[:, None]
_LONGEST_STEP = 2.0
_MOST_STEPS = 80


def climb(height: Height, start: Array, low: Array, high: Array, tolerance: float) -> tuple[Array, Array]:
    """Each problem's peak and its height. A problem is done when less than about `tolerance` is left to gain."""
    points, active = start.copy(), np.arange(len(start))
    heights = height(points[:, None], active)[:, 0]
    converged = max(tolerance, tolerance**0.5 / 10)
    for _ in range(_MOST_STEPS):
        here = points[active]
        slope, curvature, twist = derivatives(height, here, heights[active], active)
        held = ((here <= low) & (slope < 0)) | ((here >= high) & (slope > 0))
        if held.any():
            slope[held], curvature[held], twist[held.any(axis=1)] = 0, 1, 0
        step = _newton_step(slope, curvature, twist)
        trials = np.minimum(np.maximum(here[:, None] + _STRIDES * step[:, None], low), high)
        reached = height(trials, active)
        best = np.arange(len(active)), reached.argmax(axis=1)
        top = reached[best]
        gain = top - heights[active]
        moved = gain > 0
        points[active[moved]], heights[active[moved]] = trials[best][moved], top[moved]
        # Where Newton's own step was the best, the next gain is about the square of this one.
        active = active[gain > np.where(best[1] == 0, converged, tolerance)]
        if not active.size:
            break
    return points, heights


def derivatives(height: Height, points: Array, heights: Array, rows: Indexes) -> tuple[Array, Array, Array]:
    """By central differences: the slope, the downward curvature on each axis, and that across the two."""
    axes = points.shape[1]
    falls = heights[:, None] - height(points[:, None] + _STENCILS[axes], rows)
    falls[~np.isfinite(falls)] = 0
    ahead, behind = falls[:, :axes], falls[:, axes : 2 * axes]
    curvature = (ahead + behind) / _NUDGE**2
    across = (falls[:, 4:].sum(axis=1) / _NUDGE**2 - curvature.sum(axis=1)) / 2
    return (behind - ahead) / (2 * _NUDGE), curvature, across


def _newton_step(slope: Array, curvature: Array, twist: Array) -> Array:
    """Along each principal direction, taking the curvature's size alone so that the step always leads uphill."""
    if slope.shape[1] == 1:
        return _bounded(slope, curvature)
    first, second = curvature.T
    angle = np.arctan2(2 * twist, first - second) / 2
    cos, sin = np.cos(angle), np.sin(angle)
    mean, spread = (first + second) / 2, np.hypot((first - second) / 2, twist)
    major = _bounded(cos * slope[:, 0] + sin * slope[:, 1], mean + spread)
    minor = _bounded(cos * slope[:, 1] - sin * slope[:, 0], mean - spread)
    return np.array([cos * major - sin * minor, sin * major + cos * minor]).T


def _bounded(slope: Array, curvature: Array) -> Array:
    return np.asarray(slope / np.maximum(np.abs(curvature), np.abs(slope) / _LONGEST_STEP + 1e-300))
