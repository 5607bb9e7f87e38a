"""The one predictive distribution of a record, long or short."""

from typing import Any

import numpy as np

from apps.reliability.engine.backtest import FEWEST_FAILURES, cuts
from apps.reliability.engine.data import FailureData
from apps.reliability.engine.draws import stream
from apps.reliability.engine.exact import ExactBounds, is_short
from apps.reliability.engine.forecast import Forecast, forecast
from apps.reliability.engine.intervals import QUANTILES
from apps.reliability.engine.learned import Constants
from apps.reliability.engine.outlook import Outlook
from apps.reliability.engine.settings import Settings
from apps.reliability.engine.smoothing import TIMES, smooth


def predict(
    data: FailureData, settings: Settings, start: float = 0, constants: Constants | None = None
) -> tuple[Forecast, Outlook, ExactBounds | None]:
    """The forecast, its outlook, and the bounds if the record is short.

    A short record's present intensity is its exact bounds. With enough failures the rate then moves as the
    forecast has it; with fewer it stays as it is."""
    fitted = None
    if data.failures >= FEWEST_FAILURES:
        rng = stream(settings.seed, "forecast")
        fitted = forecast(data, smooth(data), settings.draws, rng, constants, start)
    if fitted and not is_short(data):
        return fitted, fitted.outlook, None
    bounds = ExactBounds.of(data)
    present, level = bounds.draws(settings.draws), np.zeros(settings.draws)
    before = bounds.stretch["start"]
    earlier = (data.failures - bounds.stretch["failures"]) / (before or 1)
    history = np.where(TIMES * data.end < before, earlier, present[:, None])
    past = np.median(history, axis=0)
    if fitted:
        outlook = fitted.outlook.starting_from(present, past)
    else:
        outlook = Outlook(start, start + data.end, data.failures, present, level, level, past)
    return Forecast(outlook, history), outlook, bounds


def track_record(data: FailureData, settings: Settings, start: float) -> list[dict[str, Any]]:
    """What the forecast would have said earlier in the record, beside what then happened."""
    rows = []
    for cut in cuts(data):
        outlook = predict(cut.past, settings)[0].outlook
        said = dict(
            zip(QUANTILES, map(int, outlook.counts_within(np.array([cut.horizon]))[:, 0]), strict=True)
        )
        row = {"at": start + cut.past.end, "horizon": cut.horizon, **said, "happened": cut.happened}
        rows.append(row | {"held": said["low"] <= cut.happened <= said["high"]})
    return rows
