"""The charts of a data set and its analysis."""

from typing import Any

import numpy as np

from apps.core.charts import Chart, Series
from apps.reliability.engine.data import Array, FailureData
from apps.reliability.engine.trend import SIGNIFICANT, laplace_series
from apps.reliability.models import Analysis
from apps.reliability.units import Units

_MOST_POINTS = 1000
_INTENSITY_GROUPS = 20
_BAND = "The band is the 90 % range."


def for_analysis(analysis: Analysis, units: Units) -> list[Chart]:
    data, curves = analysis.data, analysis.curves
    if not data.failures:
        return []
    charts = [cumulative(data, units, curves)]
    if curves:
        charts += [
            _intensity(data, units, curves, analysis.result["settings"]["objective"]),
            _reliability(units, curves),
        ]
    return [*charts, _gaps(data, units), _trend(data, units)]


def _thinned(values: Array) -> list[float]:
    """Evenly spaced values, with the first and the last, so that a long record still draws quickly."""
    kept = np.unique(np.linspace(0, values.size - 1, min(values.size, _MOST_POINTS)).astype(int))
    return list(values[kept].tolist())


def _banded(name: str, curve: dict[str, Any], units: Units, factor: float = 1) -> Series:
    low, median, high = ([y and y * factor for y in curve[line]] for line in ("low", "median", "high"))
    return Series(name, [x / units.factor for x in curve["x"]], median, low=low, high=high)


def _time_title(units: Units) -> str:
    return f"Testing so far ({units.name})"


def cumulative(data: FailureData, units: Units, curves: dict[str, Any] | None) -> Chart:
    times = np.concatenate([[0], data.at, [data.end]]) / units.factor
    seen = np.concatenate([[0], np.cumsum(data.counts), [data.failures]]).astype(int)
    observed = Series("Observed", _thinned(times), _thinned(seen), "steps", "ink")
    fitted = [_banded("Fitted and forecast", curves["cumulative"], units)] if curves else []
    caption = f"The curve flattens as the software gets more reliable. {_BAND if curves else ''}"
    return Chart("Failures so far", _time_title(units), "Failures", [*fitted, observed], caption)


def _intensity(data: FailureData, units: Units, curves: dict[str, Any], objective: float | None) -> Chart:
    marks = np.unique(np.append(data.at[data.at > 0], data.end))
    edges = np.append(
        0, marks[:: -max(5 if data.kind == "times" else 1, marks.size // _INTENSITY_GROUPS)][::-1]
    )
    counts = np.bincount(np.searchsorted(edges[1:], data.at), data.counts, edges.size - 1)
    middles, rates = (edges[1:] + edges[:-1]) / 2 / units.factor, counts / np.diff(edges) * units.factor
    fitted = _banded("Fitted and forecast", curves["intensity"], units, units.factor)
    series = [fitted, Series("Observed", middles.tolist(), rates.tolist(), "points", "ink")]
    if objective:
        series.append(
            Series("Objective", fitted.x, [objective * units.factor] * len(fitted.x), "dashed", "good")
        )
    caption = f"How often the software fails, on a logarithmic scale. {_BAND}"
    return Chart(
        "Failure intensity", _time_title(units), units.rate_name.capitalize(), series, caption, log_y=True
    )


def _reliability(units: Units, curves: dict[str, Any]) -> Chart:
    series = [_banded("Reliability", curves["reliability"], units, 100)]
    caption = f"The chance of running this long from now without a failure. {_BAND}"
    return Chart(
        "Reliability", f"Length of the run ({units.name})", "Chance of no failure (%)", series, caption
    )


def _gaps(data: FailureData, units: Units) -> Chart:
    if data.kind == "counts":
        bars = Series("Failures", _thinned(data.at / units.factor), _thinned(data.counts), "bars")
        return Chart(
            "Failures in each interval", _time_title(units), "Failures", [bars], "Falling bars mean growth."
        )
    points = Series("Gap", _thinned(np.cumsum(data.counts)), _thinned(data.gaps / units.factor), "points")
    caption = "Longer gaps mean that the software is getting more reliable."
    return Chart("Time between failures", "Failure number", f"Gap ({units.name})", [points], caption)


def _trend(data: FailureData, units: Units) -> Chart:
    times = _thinned(data.at / units.factor)
    series = [
        Series("Laplace factor", times, _thinned(laplace_series(data))),
        Series("Getting worse above", times, [SIGNIFICANT] * len(times), "dashed", "bad"),
        Series("Improving below", times, [-SIGNIFICANT] * len(times), "dashed", "good"),
    ]
    caption = "Between the dashed lines, any change in the failure rate could be chance."
    return Chart("Trend", _time_title(units), "Laplace factor", series, caption)
