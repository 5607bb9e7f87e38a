"""Each forecast made again on earlier days of the same project, from what was known then, beside what came."""

from collections.abc import Callable, Iterable
from contextlib import suppress

import numpy as np

from apps.outlook.engine.arrivals import USUAL_DAYS, forecast_arrivals
from apps.outlook.engine.burndown import Backlog, iso
from apps.outlook.engine.closing import Closing
from apps.outlook.engine.escapes import escapes_of, forecast_escapes
from apps.outlook.engine.history import NEVER, Days, History, TooLittleHistoryError, count_within
from apps.outlook.engine.results import TrackRecord, Trial
from apps.outlook.engine.sampling import count_of, generator

MAX_TRIALS = 20
_DRAWS = 1000
_MIN_TRIALS_TO_JUDGE = 5
_POOR_SHARE = 0.3  # of misses, where 0.1 is right

# Takes the history as it stood and its day, and gives draws and what came; or None if there was nothing to forecast.
_Forecast = Callable[[History, int, str | None], tuple[Days, int] | None]


def of_arrivals(history: History, day: int, days: int) -> TrackRecord:
    def forecast(known: History, then: int, _: str | None) -> tuple[Days, int]:
        return forecast_arrivals(known, then, days), count_within(history.reports, then, then + days)

    return _tried(history, _earlier_days(history, day, days), forecast)


def of_closings(history: History, levels: Iterable[int], day: int, days: int) -> TrackRecord:
    """On all of the project's defects of these severities, since what blocked a release then is not recorded."""
    backlog = Backlog(dict.fromkeys(levels, 0))

    def forecast(known: History, then: int, _: str | None) -> tuple[Days, int] | None:
        waiting = known.is_open & np.isin(known.level, list(backlog.allowed))
        if not waiting.any():
            return None
        random = generator()
        draws = [
            Closing.learn(known, level, then).closed_within(
                backlog.ages(known, level, then), days, random, _DRAWS
            )
            for level in backlog.allowed
        ]
        return np.sum(draws, axis=0), count_within(history.closed[waiting], then, then + days)

    return _tried(history, _earlier_days(history, day, days), forecast)


def of_escapes(history: History, releases: list[str]) -> TrackRecord:
    """Each on the day it shipped. `releases` come the latest first."""

    def forecast(known: History, then: int, release: str | None) -> tuple[Days, int]:
        assert release
        return forecast_escapes(known, release, then, then), escapes_of(history, release, then)

    return _tried(history, [(history.shipped[name], name) for name in releases[:MAX_TRIALS]], forecast)


def is_poor(record: TrackRecord, misses: int) -> bool:
    tried = len(record["trials"])
    return tried >= _MIN_TRIALS_TO_JUDGE and misses > _POOR_SHARE * tried


def _earlier_days(history: History, day: int, days: int) -> list[tuple[int, None]]:
    """The stretches do not overlap, so each is a test of its own."""
    first = history.first_day if history.first_day != NEVER else day
    return [(then, None) for then in range(day - days, first, -max(days, USUAL_DAYS))[:MAX_TRIALS]]


def _tried(history: History, occasions: Iterable[tuple[int, str | None]], forecast: _Forecast) -> TrackRecord:
    trials = []
    for then, release in occasions:
        with suppress(TooLittleHistoryError):
            if outcome := forecast(history.until(then), then, release):
                trials.append(Trial(day=iso(then), release=release, came=outcome[1], **count_of(outcome[0])))
    above = sum(trial["came"] > trial["high"] for trial in trials)
    below = sum(trial["came"] < trial["low"] for trial in trials)
    return TrackRecord(held=len(trials) - above - below, above=above, below=below, trials=trials[::-1])
