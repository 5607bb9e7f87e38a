"""The record itself as lines for charts, thinned so that a long one stays quick to store and draw."""

from typing import Any

import numpy as np

from apps.reliability.engine.data import Array, FailureData
from apps.reliability.engine.intervals import finite
from apps.reliability.engine.trend import laplace_series, running_mean

_MOST_POINTS, _MOST_TREND_POINTS = 1000, 200
_INTENSITY_GROUPS = 20

Line = dict[str, list[float | None]]


def thinned(values: Array, most: int = _MOST_POINTS) -> list[float | None]:
    """Evenly spaced values, with the first and the last."""
    kept = np.unique(np.linspace(0, values.size - 1, min(values.size, most)).astype(int))
    return [finite(value) for value in values[kept]]


def cumulative(data: FailureData, start: float = 0) -> Line:
    times = start + np.concatenate([[0], data.at, [data.end]])
    return {"x": thinned(times), "y": thinned(np.concatenate([[0], np.cumsum(data.counts), [data.failures]]))}


def observed(data: FailureData, start: float) -> dict[str, Any]:
    """`rows` holds each gap against its failure's number, or each count against its interval's end."""
    x, y = (np.cumsum(data.counts), data.gaps) if data.kind == "times" else (start + data.at, data.counts)
    return {
        "cumulative": cumulative(data, start),
        "intensity": _intensities(data, start),
        "rows": {"x": thinned(x), "y": thinned(y)},
    }


def trend_series(data: FailureData, start: float) -> Line:
    lines = {"time": start + data.at, "laplace": laplace_series(data), "running_mean": running_mean(data)}
    return {name: thinned(values, _MOST_TREND_POINTS) for name, values in lines.items()}


def _intensities(data: FailureData, start: float) -> Line:
    marks = np.unique(np.append(data.at[data.at > 0], data.end))
    stride = max(5 if data.kind == "times" else 1, marks.size // _INTENSITY_GROUPS)
    edges = np.append(0, marks[::-stride][::-1])
    counts = np.bincount(np.searchsorted(edges[1:], data.at), data.counts, edges.size - 1)
    return {"x": thinned(start + (edges[1:] + edges[:-1]) / 2), "y": thinned(counts / np.diff(edges))}
