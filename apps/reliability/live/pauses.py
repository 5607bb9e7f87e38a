"""Which days of a calendar clock show any sign of testing. Silence alone is not reliability growth."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from apps.core.ages import FRESH_FOR_DAYS
from apps.reliability.live.timeline import GRACE_DAYS, Days

LONG_WEEKEND = 4
_SURPRISING = 5  # times the usual wait, which chance brings less than one time in a hundred
_SIGNS_FOR_THE_PACE = 10


class Break(NamedTuple):
    """Days are ordinals. One without a name is a pause that nobody declared."""

    first: int
    last: int
    name: str = ""


@dataclass(frozen=True)
class TestedDays:
    __test__ = False  # pytest would take it for a class of tests

    days: Days
    breaks: list[Break]
    is_paused: bool  # the last silence has not ended

    @property
    def idle_days(self) -> int:
        return sum(pause.last - pause.first + 1 for pause in self.breaks if not pause.name)


def without_breaks(days: Days, breaks: list[Break], signs: Days) -> TestedDays:
    """A day of a break on which something was found, or a run logged, was worked after all."""
    taken = [entry for entry in breaks if ((days >= entry.first) & (days <= entry.last)).any()]
    for entry in taken:
        days = days[(days < entry.first) | (days > entry.last) | np.isin(days, signs)]
    return TestedDays(days, taken, is_paused=False)


def without_pauses(tested: TestedDays, failures: Days, run_days: Collection[int]) -> TestedDays:
    """A silence counts in full while the recent pace of failures and runs makes it believable. Of a longer one,
    only the usual wait counts, and none of one that has not ended."""
    days = tested.days
    if not days.size:
        return tested
    runs = _places(days, np.array(list(run_days), dtype=np.int64))
    places, weights = np.unique(np.append(_places(days, failures), runs), return_counts=True)
    if not places.size:
        return TestedDays(days[:0], [*tested.breaks, Break(int(days[0]), int(days[-1]))], is_paused=True)
    keep, pauses, is_run = np.ones(days.size, dtype=bool), [], np.isin(places, runs)
    waits: list[float] = []
    # The days before the first sign are judged by the waits after it.
    first_waits = np.diff(places[: _SIGNS_FOR_THE_PACE + 1])
    for index, (start, stop) in enumerate(zip([-1, *places], [*places, days.size], strict=True)):
        if recent := waits[-_SIGNS_FOR_THE_PACE:]:
            usual = sum(recent) / weights[index - len(recent) : index].sum()
        else:
            usual = float(np.median(first_waits)) if first_waits.size else GRACE_DAYS
        shortest = GRACE_DAYS if is_run[max(index - 1, 0) : index + 1].any() else LONG_WEEKEND
        wait = stop - start
        if wait > max(shortest, min(_SURPRISING * usual, FRESH_FOR_DAYS)):
            wait = int(np.clip(round(usual), 1, FRESH_FOR_DAYS)) if stop < days.size else 1
            keep[start + wait : stop] = False
            pauses.append(Break(int(days[start + wait]), int(days[stop - 1])))
        if index:
            waits.append(wait)
    return TestedDays(days[keep], sorted([*tested.breaks, *pauses]), is_paused=not keep[-1])


def _places(days: Days, signs: Days) -> Days:
    """A sign on a day off belongs to the clock's day before it."""
    inside = signs[(signs >= days[0]) & (signs <= days[-1] + GRACE_DAYS)]
    return np.asarray(np.searchsorted(days, inside, side="right") - 1)
