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
    points = np.quantile(draws, list(QUANTILES.values()), method="inverted_cdf")
    low, median, high = map(finite, points)
    return Interval(low=low, median=median, high=high, unbounded=int(np.isinf(draws).sum()))


def band(x: Array, draws: Array) -> dict[str, list[float | None]]:
    """The interval at each x, from a row for each draw."""
    lines = np.quantile(draws, list(QUANTILES.values()), axis=0, method="inverted_cdf")
    return {"x": x.tolist()} | {
        name: [finite(y) for y in line] for name, line in zip(QUANTILES, lines, strict=True)
    }
