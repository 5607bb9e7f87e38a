"""How many defects will be reported.

The count is Poisson. The logarithm of its pace has a Student distribution about a weighted mean of the last
year's fortnights. Its spread is that of this same forecast's errors on the project's last two years."""

from dataclasses import dataclass

import numpy as np

from apps.outlook.engine.history import Days, Floats, History, TooLittleHistoryError
from apps.outlook.engine.sampling import DRAWS, generator
from apps.reliability.live.pauses import TestedDays, without_pauses

MIN_DAYS, MIN_REPORTS = 56, 10
USUAL_DAYS = 28
_FORTNIGHT, _FORTNIGHTS = 14, 26
_ERRORS_FROM = np.arange(0, 728, 14)  # days back
_PRIOR_ERRORS = 26  # the usual spread counts for as many of the project's own errors
_DEGREES_OF_FREEDOM = 4
_MAX_LOG_ERROR = 4
_DAYS_FOR_PAUSES = 120
_MISSED_IN_A_PAUSE = 5


@dataclass(frozen=True)
class ArrivalConstants:
    memory: float = 1  # the nth fortnight back has the weight (n + memory) ** -fading
    fading: float = 1.3
    usual_spread: float = 0.3  # of the logarithm of the pace, over four weeks


CONSTANTS = ArrivalConstants()


def forecast_arrivals(history: History, day: int, days: int, constants: ArrivalConstants = CONSTANTS) -> Days:
    """Draws of the number reported in the `days` after `day`."""
    reports = history.reports
    covered = day - history.first_day + 1 if reports.size else 0
    if covered < MIN_DAYS or reports.size < MIN_REPORTS:
        raise TooLittleHistoryError(
            f"New defects cannot be forecast yet. That needs {MIN_REPORTS} dated reports over {MIN_DAYS} days, "
            f"and there are {reports.size:,} over {covered:,}."
        )
    random, measured_to = generator(), int(reports[-1]) if is_paused(history, day) else day
    return random.poisson(
        days * paces(reports, history.first_day, measured_to, days, random, DRAWS, constants)
    )


def paces(
    reports: Days,
    first_day: int,
    day: int,
    days: int,
    random: np.random.Generator,
    draws: int,
    constants: ArrivalConstants = CONSTANTS,
) -> Floats:
    """Draws of the reports a day. `reports` are in order."""
    centre = _centres(reports, first_day, np.array([day]), constants)[0]
    errors = _spread(reports, first_day, day, days, constants) * random.standard_t(_DEGREES_OF_FREEDOM, draws)
    return np.asarray(centre * np.exp(np.clip(errors, -_MAX_LOG_ERROR, _MAX_LOG_ERROR)))


def is_paused(history: History, day: int) -> bool:
    """Whether the silence since the last report is too long to be chance."""
    reports = history.reports
    pace = np.count_nonzero(reports > reports[-1] - 365) / np.clip(
        reports[-1] - history.first_day, USUAL_DAYS, 365
    )
    if (
        pace * (day - reports[-1]) < _MISSED_IN_A_PAUSE
    ):  # where reports are rare, a quiet month is nothing new
        return False
    days = np.arange(max(history.first_day, day - _DAYS_FOR_PAUSES), day + 1)
    return without_pauses(TestedDays(days, [], is_paused=False), history.reports, ()).is_paused


def _centres(reports: Days, first_day: int, days: Days, constants: ArrivalConstants) -> Floats:
    """Square roots are averaged, so that one burst, such as a tracker's migration, does not set the pace."""
    edges = days[:, None] - _FORTNIGHT * np.arange(_FORTNIGHTS + 1)
    counts = -np.diff(_until(reports, edges))
    weights = (edges[:, 1:] >= first_day - 1) / (
        np.arange(_FORTNIGHTS) + constants.memory
    ) ** constants.fading
    weights[:, 0] = constants.memory**-constants.fading  # a log of under a fortnight has only this one
    mean = np.maximum(np.average(np.sqrt(counts + 3 / 8), axis=1, weights=weights) ** 2 - 3 / 8, 0)
    # Anscombe's transform comes back low: by a third for rare reports, and by a quarter of one for frequent ones.
    return np.asarray(np.maximum(mean + mean / (2 + 4 * mean), 0.5 / _FORTNIGHTS) / _FORTNIGHT)


def _spread(reports: Days, first_day: int, day: int, days: int, constants: ArrivalConstants) -> float:
    starts = day - days - _ERRORS_FROM
    starts = starts[starts >= first_day + USUAL_DAYS]
    expected = days * _centres(reports, first_day, starts, constants)
    came = _until(reports, starts + days) - _until(reports, starts)
    # Poisson noise is added to the draws later, so it is taken out of the errors here.
    squares = (np.log1p(came) - np.log1p(expected)) ** 2 - expected / (1 + expected) ** 2
    usual = constants.usual_spread * max(1, days / USUAL_DAYS) ** 0.2
    own = np.maximum(squares.sum(), 0) * (_DEGREES_OF_FREEDOM - 1) / _DEGREES_OF_FREEDOM
    return float(np.sqrt((own + _PRIOR_ERRORS * usual**2) / (starts.size + _PRIOR_ERRORS)))


def _until(reports: Days, days: Days) -> Days:
    return np.searchsorted(reports, days, side="right")
