"""How closely a fitted model follows the record that it was fitted to."""

from typing import Any

import numpy as np
from scipy.special import chdtrc, kolmogorov

from apps.reliability.engine.data import Array, FailureData
from apps.reliability.engine.fitting import Curves
from apps.reliability.engine.intervals import finite

_FEWEST_EXPECTED = 5  # in a cell of the chi-square test


def waits(data: FailureData) -> tuple[Array, Array, Array]:
    """The start, stop and number of each gap or interval. For times, the quiet tail is one more."""
    stops = np.append(data.at, data.end) if data.kind == "times" else data.at
    return np.append(0, stops[:-1]), stops, np.arange(1.0, stops.size + 1)


def hazards(curves: Curves, data: FailureData) -> Array:
    """The failures that the fit expects in each of the `waits`."""
    starts, stops, numbers = waits(data)
    return np.asarray(curves.hazard(starts / data.end, stops / data.end, numbers)[0])


def ks_distance(values: Array) -> float | None:
    """The Kolmogorov-Smirnov distance of these values from the uniform law."""
    if not values.size:
        return None
    ordered, steps = np.sort(values), np.arange(values.size + 1) / values.size
    return finite(np.maximum(steps[1:] - ordered, ordered - steps[:-1]).max())


def ks_test(expected: Array, data: FailureData) -> dict[str, float | None]:
    distance = ks_distance(-np.expm1(-expected[:-1])) if data.kind == "times" else None
    if distance is None:
        return {"ks": None, "ks_p_value": None}
    # The added terms make the limiting law serve for small samples.
    root = np.sqrt(data.failures)
    statistic = distance * root + 1 / (6 * root) + (distance * root - 1) / (4 * data.failures)
    return {"ks": distance, "ks_p_value": float(kolmogorov(statistic))}


def chi_square(expected: Array, data: FailureData, parameters: int) -> dict[str, Any] | None:
    """Over cells that expect about equally many failures; None where that leaves no degree of freedom."""
    cells = int(min(data.failures / _FEWEST_EXPECTED, 2 * data.failures**0.4))
    if cells <= parameters or not np.isfinite(expected).all():
        return None
    reached, size = np.cumsum(expected), expected.sum() / cells
    if data.kind == "times":
        # The tolerance keeps rounding from deciding the cell of a failure on an edge.
        found = np.bincount(np.minimum(reached[:-1] / size + 1e-6, cells - 1).astype(int), minlength=cells)
        means = np.full(cells, size)
    else:
        cell = np.minimum((reached - expected / 2) / size + 1e-6, cells - 1).astype(int)
        cell = np.unique(cell, return_inverse=True)[1]
        found, means = np.bincount(cell, data.counts), np.bincount(cell, expected)
    degrees, statistic = found.size - parameters, ((found - means) ** 2 / means).sum()
    if degrees < 1 or not np.isfinite(statistic):
        return None
    return {"statistic": float(statistic), "degrees": degrees, "p_value": float(chdtrc(degrees, statistic))}
