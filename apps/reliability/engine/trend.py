"""Trend tests: do failures crowd toward the start of the record, or toward its end?"""

import numpy as np

from apps.reliability.engine.data import Array, FailureData
from apps.reliability.engine.results import TrendTest

FEWEST_FAILURES, ENOUGH_INTERVALS = 3, 5
_NEGLIGIBLE = 0.05  # of the mean interval
SIGNIFICANT = 1.96  # two-sided, at 5 %


def laplace_series(data: FailureData) -> Array:
    """The factor as it stood at each failure or interval; NaN where it is undefined."""
    with np.errstate(divide="ignore", invalid="ignore"):
        at = data.at / data.end
        if data.kind == "times":
            earlier = np.arange(at.size)
            return np.asarray(((np.cumsum(at) - at) / earlier - at / 2) * np.sqrt(12 * earlier) / at)
        # At a constant rate a failure's interval has its midpoint at T/2 on average, with this variance.
        lengths = np.diff(at, prepend=0)
        middles = at - lengths / 2
        variance = (at**2 - np.cumsum(lengths**3) / at) / 12
        variance[:1] = np.nan
        seen = np.cumsum(data.counts)
        return np.asarray((np.cumsum(data.counts * middles) - seen * at / 2) / np.sqrt(seen * variance))


def running_mean(data: FailureData) -> Array:
    """The mean gap so far, which rises with growth; for counts, the mean failure rate so far, which falls."""
    seen = np.cumsum(data.counts)
    return data.at / seen if data.kind == "times" else seen / data.at


def laplace(data: FailureData) -> float | None:
    if not data.failures or data.end <= 0:
        return None
    if data.kind == "times" and data.end > data.at[-1]:
        factor = (data.at.mean() / data.end - 0.5) * np.sqrt(12 * data.failures)
    else:
        factor = laplace_series(data)[-1]
    return float(factor) if np.isfinite(factor) else None


def telling_intervals(data: FailureData) -> int:
    """An interval of seconds beside one of hours says nothing about how the rate has moved."""
    if data.kind == "times" or not data.at.size:
        return int(data.at.size)
    return int((data.gaps >= _NEGLIGIBLE * data.end / data.at.size).sum())


def trend(data: FailureData) -> TrendTest:
    too_few_intervals = data.kind == "counts" and telling_intervals(data) < ENOUGH_INTERVALS
    factor = None if too_few_intervals else laplace(data)
    if factor is None or abs(factor) < SIGNIFICANT or data.failures < FEWEST_FAILURES:
        return {"laplace": factor, "verdict": "stable"}
    return {"laplace": factor, "verdict": "growth" if factor < 0 else "decay"}
