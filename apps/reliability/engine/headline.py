"""The forecast as the analysis reports it: figures, track record and chart lines."""

from typing import Any

import numpy as np

from apps.reliability.engine.forecast import Forecast
from apps.reliability.engine.intervals import LEVEL, QUANTILES, band, interval
from apps.reliability.engine.prediction import predict, track_record
from apps.reliability.engine.selection import Selection
from apps.reliability.engine.settings import Settings
from apps.reliability.engine.smoothing import TIMES
from apps.reliability.engine.trend import trend

__all__ = ["headline", "predict"]

_STEPS_AHEAD, _MISSIONS = 8, 40


def headline(selection: Selection, settings: Settings) -> dict[str, Any] | None:
    data = selection.data
    if data.end <= 0:
        return None
    made, _, exact = predict(data, settings, selection.start)
    outlook, horizon = made.outlook, settings.horizon_for(data.end)
    curves = _curves(made, horizon)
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


def _curves(made: Forecast, horizon: float) -> dict[str, Any]:
    outlook, ahead = made.outlook, np.linspace(0, horizon, _STEPS_AHEAD + 1)
    counts = (outlook.seen + outlook.counts_within(ahead)).astype(int).tolist()
    times = np.append(outlook.start + TIMES * outlook.length, outlook.end + ahead[1:])
    missions = np.linspace(0, min(3 / np.median(outlook.intensity), 2 * outlook.length), _MISSIONS)
    return {
        "cumulative": {"x": (outlook.end + ahead).tolist(), **dict(zip(QUANTILES, counts, strict=True))},
        "intensity": band(times, np.hstack([made.history, outlook.intensities(outlook.end + ahead[1:])])),
        "reliability": band(missions, np.exp(-outlook.failures_within(missions))),
    }
