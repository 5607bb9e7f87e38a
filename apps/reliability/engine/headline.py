"""The forecast as the analysis reports it: figures, track record and chart lines."""

from typing import Any

import numpy as np

from apps.reliability.engine.backtest import FEWEST_FAILURES, track_record
from apps.reliability.engine.data import FailureData
from apps.reliability.engine.draws import stream
from apps.reliability.engine.exact import ExactBounds, is_short
from apps.reliability.engine.forecast import Forecast, forecast
from apps.reliability.engine.intervals import LEVEL, QUANTILES, band, interval
from apps.reliability.engine.outlook import Outlook
from apps.reliability.engine.selection import Selection
from apps.reliability.engine.settings import Settings
from apps.reliability.engine.smoothing import TIMES, smooth
from apps.reliability.engine.trend import trend

_STEPS_AHEAD, _MISSIONS = 8, 40


def headline(selection: Selection, settings: Settings) -> dict[str, Any] | None:
    data = selection.data
    if data.end <= 0:
        return None
    made, counted_by, exact = predict(data, settings, selection.start)
    outlook, horizon = made.outlook, settings.horizon_for(data.end)
    curves = _curves(made, counted_by, horizon)
    counts = {name: curves["cumulative"][name][-1] - data.failures for name in QUANTILES}
    growing = trend(data)["verdict"] == "growth"
    stretch = exact and exact.stretch | {"start": selection.start + exact.stretch["start"]}
    result = {
        "forecast": {"horizon": horizon, "level": LEVEL, **counts},
        "present": {"intensity": interval(outlook.intensity), "exact": stretch},
        "objective": outlook.assess(settings.objective, growing=growing, is_short=bool(exact))
        if settings.objective
        else None,
        "track_record": track_record(data, settings, selection.start),
    }
    return {"result": result, "outlook": outlook.to_json(), "curves": curves}


def predict(
    data: FailureData, settings: Settings, start: float = 0
) -> tuple[Forecast, Outlook, ExactBounds | None]:
    """The forecast, the outlook that counts failures ahead, and the bounds if the record is short.

    A short record is judged by exact bounds. From the fewest failures on which the forecast has been tested,
    the forecast still counts what is to come and says how fast the intensity falls."""
    fitted = None
    if data.failures >= FEWEST_FAILURES:
        fitted = forecast(data, smooth(data), settings.draws, stream(settings.seed, "forecast"), start=start)
    if fitted and not is_short(data):
        return fitted, fitted.outlook, None
    bounds = ExactBounds.of(data)
    present, level = bounds.draws(settings.draws), np.zeros(settings.draws)
    before = bounds.stretch["start"]
    earlier = (data.failures - bounds.stretch["failures"]) / (before or 1)
    history = np.where(TIMES * data.end < before, earlier, present[:, None])
    decay, slowing = (
        (np.maximum(fitted.outlook.decay, 0), fitted.outlook.slowing) if fitted else (level, level)
    )
    outlook = Outlook(
        start, start + data.end, data.failures, present, decay, slowing, np.median(history, axis=0)
    )
    return Forecast(outlook, history), fitted.outlook if fitted else outlook, bounds


def _curves(made: Forecast, counted_by: Outlook, horizon: float) -> dict[str, Any]:
    outlook, ahead = made.outlook, np.linspace(0, horizon, _STEPS_AHEAD + 1)
    counts = (outlook.seen + counted_by.counts_within(ahead)).astype(int).tolist()
    times = np.append(outlook.start + TIMES * outlook.length, outlook.end + ahead[1:])
    missions = np.linspace(0, min(3 / np.median(outlook.intensity), 2 * outlook.length), _MISSIONS)
    return {
        "cumulative": {"x": (outlook.end + ahead).tolist(), **dict(zip(QUANTILES, counts, strict=True))},
        "intensity": band(times, np.hstack([made.history, outlook.intensities(outlook.end + ahead[1:])])),
        "reliability": band(missions, np.exp(-outlook.failures_within(missions))),
    }
