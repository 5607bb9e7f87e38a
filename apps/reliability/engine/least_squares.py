"""Musa's fit of the basic model as a line: intensity = lambda0 (1 - failures so far / nu0)."""

import numpy as np

from apps.reliability.engine.data import Array, FailureData
from apps.reliability.engine.intervals import finite
from apps.reliability.engine.results import LeastSquares, LineFit

_FEWEST_GROUPS = 3
_GRID, _ZOOMS = 21, 9


def grouped_intensities(data: FailureData, size: int) -> tuple[Array, Array]:
    """The failures before each group of `size`, and the intensity in it. The last group runs to the end of the
    record, a group that takes no time joins the one before, and counts keep their intervals whole."""
    seen = np.cumsum(data.counts)
    rows = np.unique(np.searchsorted(seen, np.arange(size, data.failures, size)))
    rows = rows[(seen[rows] < data.failures) & (data.at[rows] > 0)]
    edges, reached = np.append(data.at[rows], data.end), np.append(seen[rows], data.failures)
    last_of_ties = np.diff(edges, append=np.inf) > 0
    edges, reached = np.append(0, edges[last_of_ties]), np.append(0, reached[last_of_ties])
    return reached[:-1], np.diff(reached) / np.diff(edges)


def least_squares(data: FailureData, size: int) -> LeastSquares:
    before, rates = (
        grouped_intensities(data, size) if data.failures and data.end else (np.empty(0), np.empty(0))
    )
    if rates.size < _FEWEST_GROUPS:
        reason = f"It needs at least {_FEWEST_GROUPS} groups of {size} failures."
        missing: LineFit = {
            "status": "not-applicable",
            "reason": reason,
            "lambda0": None,
            "nu0": None,
            "intensity": None,
        }
        return {"group_size": size, "absolute": missing, "relative": missing}
    slope, intercept = np.polyfit(before, rates * data.end, 1) / data.end
    return {
        "group_size": size,
        "absolute": _line(intercept, slope, data.failures),
        "relative": _line(*_by_relative_error(before, rates), data.failures),
    }


def _by_relative_error(before: Array, rates: Array) -> tuple[float, float]:
    """Minimises the sum of ((rate - line) / line)². Given the ratio of the line's two ends, its level has a
    closed form; the log of that ratio is found on ever finer grids."""
    along, unit = before / before[-1], rates.mean()
    centre, reach = 0.0, 15.0
    for _ in range(_ZOOMS):
        log_ratios = centre + np.linspace(-reach, reach, _GRID)
        relative = rates / unit / (1 + np.expm1(log_ratios)[:, None] * along)
        levels = (relative**2).sum(axis=1) / relative.sum(axis=1)
        best = ((relative / levels[:, None] - 1) ** 2).sum(axis=1).argmin()
        centre, reach = log_ratios[best], reach / 8
    return levels[best] * unit, levels[best] * unit * np.expm1(centre) / before[-1]


def _line(intercept: float, slope: float, seen: int) -> LineFit:
    line: LineFit = {"status": "limit", "reason": None, "lambda0": None, "nu0": None, "intensity": None}
    if slope * seen >= -1e-6 * intercept:
        return line | {"reason": "The line does not fall, so it has no finite total."}
    if intercept + slope * seen <= 0:
        return line | {"reason": "The line reaches zero before the failures that have already been seen."}
    total, present = finite(-intercept / slope), finite(intercept + slope * seen)
    return LineFit(status="ok", reason=None, lambda0=finite(intercept), nu0=total, intensity=present)
