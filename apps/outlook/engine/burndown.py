"""When the blockers will be cleared: each open one, and each that is still to come, is closed at its own hazard."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from apps.outlook.engine.arrivals import paces
from apps.outlook.engine.closing import OLD_DAYS, Closing, waits
from apps.outlook.engine.history import NEVER, Days, Flags, Floats, History
from apps.outlook.engine.results import BurnDown, DateRange, Stuck
from apps.outlook.engine.sampling import generator, points

HORIZON = 730
_YEAR = 365
_MIN_DRAWS, _MAX_DRAWS = 200, 1000
_DEFECTS_SIMULATED = 400_000  # over all draws
_MAX_SURGE = 10  # times the median pace
_PACE_DAYS = 91  # the arrivals' pace is as uncertain as over this many days
_CHART_POINTS = 45
_CHART_DAYS = (28, 182)  # the fewest, and those shown where there is no date


@dataclass(frozen=True)
class Backlog:
    """Which defects block. Without a release, all of those severities do."""

    allowed: dict[int, int]  # how many may stay open, by level
    concerns: Flags | None = None  # those that block the release while they are open
    accepted: Flags | None = None  # but for these

    def members(self, history: History, level: int) -> Flags:
        of_level = history.level == level
        return np.asarray(of_level if self.concerns is None else of_level & self.concerns)

    def blocking(self, history: History, level: int) -> Flags:
        members = self.members(history, level)
        return members if self.accepted is None else members & ~self.accepted

    def ages(self, history: History, level: int, day: int) -> Days:
        """Of those that are open. One without a date is taken to be as old as the log."""
        opened = history.opened[self.blocking(history, level) & history.is_open]
        return np.asarray(day - np.where(opened == NEVER, min(history.first_day, day), opened))


@dataclass(frozen=True)
class Course:
    open_by_day: Days  # by draw, then by days from now
    days_to_clear: Floats  # by draw; infinite beyond the horizon
    days_without_new: Floats
    new_per_day: float


def simulate(history: History, backlog: Backlog, closings: dict[int, Closing], day: int) -> Course:
    random = generator()
    ages = {level: backlog.ages(history, level, day) for level in closings}
    # One that is closed on the day of its report holds nothing back, and the hazards leave it out too.
    lasting = history.closed > history.opened
    new = {}
    for level in closings:
        reports = np.sort(history.opened[backlog.members(history, level) & lasting])
        pace = paces(reports, min(history.first_day, day), day, _PACE_DAYS, random, _MAX_DRAWS)
        new[level] = np.minimum(pace, _MAX_SURGE * np.median(pace))
    size = sum(ages[level].size + HORIZON * new[level].mean() for level in closings)
    draws = int(np.clip(_DEFECTS_SIMULATED / size, _MIN_DRAWS, _MAX_DRAWS))
    total = np.zeros((draws, HORIZON + 1), dtype=np.int64)
    clear, clear_without_new = np.ones((2, *total.shape), dtype=bool)
    for level, closing in closings.items():
        hazards = closing.hazards(random, draws)
        draw, age = np.repeat(np.arange(draws), ages[level].size), np.tile(ages[level], draws)
        old = ages[level].size - _so_far(draw, waits(hazards, draw, age, random), draws)
        draw = np.repeat(np.arange(draws), random.poisson(HORIZON * new[level][:draws]))
        came = random.integers(1, HORIZON + 1, draw.size)
        gone = came + waits(hazards, draw, np.zeros_like(came), random)
        still_open = old + _so_far(draw, came, draws) - _so_far(draw, gone, draws)
        total += still_open
        clear &= still_open <= backlog.allowed[level]
        clear_without_new &= old <= backlog.allowed[level]
    per_day = sum(float(np.median(pace)) for pace in new.values())
    return Course(total, _first_day(clear), _first_day(clear_without_new), per_day)


def date_range(days: Floats, day: int) -> DateRange | None:
    """None where it is more likely than not to be beyond the horizon."""
    low, median, high = (iso(day + int(point)) if np.isfinite(point) else None for point in points(days))
    return DateRange(low=low, median=median, high=high) if low and median else None


def burn_down(history: History, backlog: Backlog, course: Course, day: int) -> BurnDown:
    _, median, high = points(course.days_to_clear)
    span = (
        int(np.clip(min(high, 3 * median), _CHART_DAYS[0], HORIZON))
        if np.isfinite(median)
        else _CHART_DAYS[1]
    )
    ahead = np.unique(np.linspace(0, span, _CHART_POINTS).round().astype(int))
    since = min(day, max(history.first_day, day - max(span // 2, 56)))
    behind = np.unique(np.linspace(since, day, _CHART_POINTS).round().astype(int))
    chosen = np.any([backlog.blocking(history, level) for level in backlog.allowed], axis=0)
    chosen &= history.is_open | (history.closed != NEVER)
    opened, closed = history.opened[chosen], history.closed[chosen]
    opened = np.where(opened == NEVER, 0, opened)
    lows, medians, highs = points(course.open_by_day[:, ahead]).astype(int).tolist()
    return BurnDown(
        past_days=[iso(then) for then in behind],
        past=[int(np.count_nonzero((opened <= then) & (closed > then))) for then in behind],
        days=[iso(day + step) for step in ahead],
        low=lows,
        median=medians,
        high=highs,
    )


def stuck(history: History, backlog: Backlog, closings: dict[int, Closing], day: int) -> Stuck | None:
    count = 0
    for level, closing in closings.items():
        ages = backlog.ages(history, level, day)
        if ages.size > backlog.allowed[level]:
            count += int(np.count_nonzero(closing.chances_within(ages[ages > OLD_DAYS], _YEAR) < 0.5))
    lately = (
        (history.closed != NEVER) & (history.closed > day - _YEAR) & np.isin(history.level, list(closings))
    )
    closed = int(np.count_nonzero(lately & (history.closed - history.opened > OLD_DAYS)))
    return Stuck(count=count, closed_last_year=closed) if count else None


def iso(day: int) -> str:
    return date.fromordinal(day).isoformat()


def _so_far(draw: Days, days: Days | Floats, draws: int) -> Days:
    """By draw, how many of the events have happened by each day."""
    width = HORIZON + 2
    places = draw * width + np.clip(np.ceil(days), 1, HORIZON + 1).astype(np.int64)
    return np.bincount(places, minlength=draws * width).reshape(draws, width).cumsum(axis=1)[:, :-1]


def _first_day(is_clear: Flags) -> Floats:
    return np.where(is_clear.any(axis=1), is_clear.argmax(axis=1), np.inf)
