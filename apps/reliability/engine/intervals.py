"""From Monte Carlo draws to intervals, as strict JSON."""

import math
from typing import Any

import numpy as np

from apps.reliability.engine.data import Array
from apps.reliability.engine.results import Interval

LEVEL = 0.9
QUANTILES = {"low": 0.05, "median": 0.5, "high": 0.95}


def finite(value: Any) -> float | None:
    return float(value) if math.isfinite(value) else None


def interval(draws: Array) -> Interval:
    """`low`, `median` and `high`, null where unbounded. `unbounded` counts the draws with no finite value."""
    low, median, high = map(finite, _quantiles(draws))
    return Interval(low=low, median=median, high=high, unbounded=int(np.isinf(draws).sum()))


def band(x: Array, draws: Array) -> dict[str, list[float | None]]:
    """The interval at each x, from a row for each draw."""
    lines = _quantiles(draws)
    return {"x": x.tolist()} | {
        name: [finite(y) for y in line] for name, line in zip(QUANTILES, lines, strict=True)
    }


def _quantiles(draws: Array) -> Array:
    """NumPy's `inverted_cdf` quantiles down the rows, several times faster. Any NaN makes them all NaN."""
    ordered = np.sort(draws, axis=0)
    ranks = [math.ceil(share * len(draws)) - 1 for share in QUANTILES.values()]
    return np.where(np.isnan(ordered[-1]), np.nan, ordered[ranks])
