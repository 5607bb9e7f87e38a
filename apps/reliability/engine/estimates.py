"""What a fitted model says about the present and the future, for its best fit and its draws alike."""

from collections.abc import Callable
from typing import Any

import numpy as np

from apps.reliability.engine.data import Array, FailureData
from apps.reliability.engine.fitting import Curves
from apps.reliability.engine.intervals import finite, interval
from apps.reliability.engine.settings import Settings

Quantities = dict[str, Array]
"""A row for each draw, in the data's unit. `time_to_failures` has a column for each coming failure."""

_SOONEST, _LATEST = 1e-9, 1e4  # in lengths of the record; anything later counts as never
_HALVINGS_FOR_BEST, _HALVINGS_FOR_DRAWS = 13, 7  # to about one part in a million, and to about 1 %


def mission_time(data: FailureData, settings: Settings) -> float:
    return settings.mission or data.end / max(data.failures, 1)


def quantities(curves: Curves, data: FailureData, settings: Settings, luck: Array) -> Quantities:
    """`luck` is the hazard that each coming failure waits for: 1 on average, and exponential in the draws."""
    intensity, remaining = curves.intensity() / data.end, curves.remaining(data.failures)
    needed = np.cumsum(luck, axis=1)
    found = {
        "intensity": intensity,
        "mttf": 1 / intensity,
        "reliability": _reliability(curves, data, mission_time(data, settings) / data.end),
        "total_failures": curves.total(data.failures),
        "remaining_failures": remaining,
        "remaining_faults": remaining * settings.fault_reduction,
        "failures_within_horizon": curves.further(settings.horizon_for(data.end) / data.end),
        "time_to_failures": data.end
        * _first_time(lambda ahead: np.log(curves.further(ahead) / needed), needed.shape),
    }
    if settings.objective:
        objective = settings.objective * data.end
        time = _first_time(lambda ahead: np.log(objective / curves.intensity(ahead)), intensity.shape)
        time = np.where(intensity <= settings.objective, 0, time)
        found["time_to_objective"] = time * data.end
        found["failures_to_objective"] = np.where(np.isfinite(time), curves.further(time), np.inf)
    # Only overflow gives NaN here, and it counts among the draws that have no bound.
    return {name: np.where(np.isnan(values), np.inf, values) for name, values in found.items()}


def summarised(best: Quantities, draws: Quantities) -> dict[str, Any]:
    """Each estimate as its `value` with its interval."""
    summary: dict[str, Any] = {}
    for name, values in best.items():
        columns = [
            {"value": finite(value), **interval(column)}
            for value, column in zip(values[0], draws[name].T, strict=True)
        ]
        summary[name] = columns if name == "time_to_failures" else columns[0]
    return summary


def _reliability(curves: Curves, data: FailureData, mission: float) -> Array:
    waiting_since = np.array(data.at[-1] / data.end)
    hazards = curves.hazard(waiting_since, np.array([1, 1 + mission]), np.array(data.failures + 1.0))
    return np.where(np.isfinite(hazards[:, 1:]), np.exp(-np.maximum(np.diff(hazards), 0)), 0)


def _first_time(excess: Callable[[Array], Array], size: tuple[int, ...]) -> Array:
    """When `excess` reaches zero, or infinity. The time is bracketed by halving, on a logarithmic scale, and
    then interpolated: the excess is a logarithm too, and so nearly straight."""
    low, width = np.full(size, np.log(_SOONEST)), np.log(_LATEST / _SOONEST)
    below, above = np.full(size, -np.inf), excess(np.full((1, 1), _LATEST))
    is_reached = above >= 0
    for _ in range(_HALVINGS_FOR_BEST if size[0] == 1 else _HALVINGS_FOR_DRAWS):
        width /= 2
        middle = excess(np.exp(low + width))
        is_past = middle >= 0
        low = np.where(is_past, low, low + width)
        below, above = np.where(is_past, below, middle), np.where(is_past, middle, above)
    share = below / (below - above)
    return np.where(
        is_reached, np.exp(low + width * np.where((share > 0) & (share <= 1), share, 0.5)), np.inf
    )
