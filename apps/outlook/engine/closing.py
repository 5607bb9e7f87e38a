"""How fast a project closes defects of one severity, by their age.

The hazard is constant within each band of age and has a gamma posterior, in which recent days count for more.
All open defects share one more factor for how hard the team will work on them: log-normal, about the last weeks' pace."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from apps.outlook.engine.history import NEVER, Days, Floats, History, TooLittleHistoryError

MIN_DEFECTS = 5
_TELLING_DAYS = 56  # to stay open for so long says as much about the pace as to be closed
# Ages in whole days. One that is closed on the day of its report is never seen open, and so is left out.
BAND_STARTS = np.array([0, 3, 7, 14, 28, 56, 112, 224, 448, 896])
BAND_ENDS = np.append(BAND_STARTS[1:], NEVER)
OLD_DAYS = 112
_PRIOR_CLOSINGS = 1.0
_CLEAR_OUT = (
    3  # more old defects than this closed on one day are a tidying of the tracker, and count as this many
)
_RECENT_HALF_LIFE = 28
_PRIOR_PACE = 5  # closings at the usual pace
_SETTLED = 2  # the first band that tells of the pace: quick fixes say little of those that stay open


@dataclass(frozen=True)
class ClosingConstants:
    half_life: float = 360  # days, of the weight of the past
    pace_spread: float = 0.4
    momentum: float = 0.5  # how much of the last weeks' departure from the usual pace carries on


CONSTANTS = ClosingConstants()


@dataclass(frozen=True)
class Closing:
    closings: Floats  # by band, weighted, with the prior's
    exposure: Floats  # days at risk
    pace_spread: float
    is_borrowed: bool  # from defects of all severities

    @classmethod
    def learn(cls, history: History, level: int, day: int, constants: ClosingConstants = CONSTANTS) -> Self:
        """Until enough of this severity have been seen, the others stand in."""
        chosen = (history.opened != NEVER) & (history.is_open | (history.closed != NEVER))
        is_closed = chosen & ~history.is_open
        if (undated := np.count_nonzero(history.is_counted & ~chosen)) > is_closed.sum():
            raise TooLittleHistoryError(
                f"How fast defects are closed is not known: {undated:,} closed ones lack the day on which they were closed."
            )
        is_telling = is_closed | (chosen & (history.opened <= day - _TELLING_DAYS))
        if (seen := np.count_nonzero(is_telling)) < MIN_DEFECTS:
            raise TooLittleHistoryError(
                f"How fast defects are closed is not known yet. That needs {MIN_DEFECTS} dated ones that are closed or "
                f"{_TELLING_DAYS} days old, and there {'is' if seen == 1 else 'are'} {seen or 'none'}."
            )
        is_borrowed = bool(np.count_nonzero(is_telling & (history.level == level)) < MIN_DEFECTS)
        if not is_borrowed:
            chosen &= history.level == level
        lives = history.opened[chosen], history.closed[chosen]
        closings, exposure = _with_prior(*_tally(*lives, day, constants.half_life))
        lately, at_risk = _tally(*lives, day, _RECENT_HALF_LIFE)
        expected = at_risk * closings / exposure
        pace = (lately[_SETTLED:].sum() + _PRIOR_PACE) / (expected[_SETTLED:].sum() + _PRIOR_PACE)
        return cls(closings, exposure / pace**constants.momentum, constants.pace_spread, is_borrowed)

    def hazards(self, random: np.random.Generator, draws: int) -> Floats:
        """By draw and band, for each day."""
        pace = np.exp(self.pace_spread * random.standard_normal((draws, 1)))
        return np.asarray(pace * random.gamma(self.closings, 1 / self.exposure, (draws, BAND_STARTS.size)))

    def closed_within(self, ages: Days, days: int, random: np.random.Generator, draws: int) -> Days:
        """Draws of how many of the defects of these ages are closed."""
        spans, counts = np.unique(_days_in_bands(ages, days), axis=0, return_counts=True)
        chances = -np.expm1(-self.hazards(random, draws) @ spans.T)
        return np.asarray(random.binomial(counts, chances).sum(axis=1))

    def chances_within(self, ages: Days, days: int) -> Floats:
        """For each defect, at the mean hazards."""
        return np.asarray(-np.expm1(-_days_in_bands(ages, days) @ (self.closings / self.exposure)))


def waits(hazards: Floats, draw: Days, ages: Days, random: np.random.Generator) -> Floats:
    """The days until each of some defects is closed, where `draw` says whose hazards it has."""
    left, waited = random.exponential(size=ages.size), np.zeros(ages.size)
    for band, (start, end) in enumerate(zip(BAND_STARTS, BAND_ENDS, strict=True)):
        hazard = np.maximum(hazards[draw, band], 1e-12)
        spent = np.minimum(np.maximum(end - np.maximum(ages, start), 0), left / hazard)
        waited += spent
        left = np.maximum(left - spent * hazard, 0)
    return waited


def _tally(opened: Days, closed: Days, day: int, half_life: float) -> tuple[Floats, Floats]:
    """Closings and days at risk in each band, each weighted by how recent it is."""
    decay, ends = np.log(2) / half_life, np.minimum(closed, day)[:, None]
    entered, left = (np.minimum(opened[:, None] + ages, ends) for ages in (BAND_STARTS, BAND_ENDS))
    exposure = (np.exp(decay * (left - day)) - np.exp(decay * (entered - day))).sum(axis=0) / decay
    ended = (closed != NEVER) & (closed > opened)
    days, ages = closed[ended], (closed - opened)[ended]
    weights, is_old = np.exp(decay * (days - 0.5 - day)), ages > OLD_DAYS
    _, which, together = np.unique(days[is_old], return_inverse=True, return_counts=True)
    weights[is_old] *= np.minimum(1, _CLEAR_OUT / together[which])
    closings = np.bincount(np.searchsorted(BAND_STARTS, ages) - 1, weights, BAND_STARTS.size)
    return closings.astype(float), exposure


def _days_in_bands(ages: Days, days: int) -> Days:
    now = ages[:, None]
    return np.asarray(np.maximum(np.minimum(now + days, BAND_ENDS) - np.maximum(now, BAND_STARTS), 0))


def _with_prior(closings: Floats, exposure: Floats) -> tuple[Floats, Floats]:
    """A band with little data takes half the hazard of the one before it: twice the age, half the pace."""
    hazard = (closings[:3].sum() + 0.5) / (exposure[:3].sum() + 1)
    closings, exposure = closings + _PRIOR_CLOSINGS, exposure.copy()
    for band in range(BAND_STARTS.size):
        exposure[band] += _PRIOR_CLOSINGS / hazard
        hazard = closings[band] / exposure[band] / 2
    return closings, exposure
