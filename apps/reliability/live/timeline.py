"""A clock as the days on which it moved, and its reading at the end of each."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from apps.reliability.engine.data import Array

Days = NDArray[np.int64]  # ordinals of dates
GRACE_DAYS = 7  # a defect is often written up some days after the testing that showed it
TOO_EARLY, TOO_LATE, IN_A_GAP = -1, -2, -3
_FORMAT = 1
_EPOCH = date(1970, 1, 1).toordinal()


@dataclass(frozen=True, eq=False)
class Timeline:
    days: Days
    readings: Array
    breaks: Sequence[tuple[int, int, str]] = ()  # first and last day, and the name if it was declared

    @classmethod
    def of_exposure(cls, daily: Mapping[date, float]) -> Self:
        days = np.array([day.toordinal() for day in daily], dtype=np.int64)
        readings = np.cumsum(list(daily.values()), dtype=float)
        moved = np.diff(readings, prepend=0) > 0  # a tiny amount can vanish beside a huge total
        return cls(days[moved], readings[moved])

    @classmethod
    def of_days(cls, first: date | None, last: date, calendar: np.busdaycalendar | None = None) -> Self:
        days = np.arange(first.toordinal(), last.toordinal() + 1) if first else np.array([], dtype=np.int64)
        if calendar:
            days = days[np.is_busday((days - _EPOCH).astype("datetime64[D]"), busdaycal=calendar)]
        return cls(days, np.arange(1.0, days.size + 1))

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> Self:
        days, readings = np.array(stored["days"], dtype=np.int64), np.array(stored["readings"], dtype=float)
        return cls(days, readings, [tuple(entry) for entry in stored.get("breaks", ())])

    def to_json(self) -> dict[str, Any]:
        clock = {"days": self.days.tolist(), "readings": self.readings.tolist()}
        return {"format": _FORMAT, **clock, "breaks": list(map(list, self.breaks))}

    @property
    def end(self) -> float:
        return float(self.readings.max(initial=0))

    @property
    def span(self) -> tuple[date, date] | None:
        return (date.fromordinal(self.days[0]), date.fromordinal(self.days[-1])) if self.days.size else None

    def position_at_start_of(self, day: date) -> float:
        return float(self.readings[self.days < day.toordinal()].max(initial=0))

    def day_at(self, position: float) -> date:
        """The day on which the clock moved on from this reading."""
        index = int(np.searchsorted(self.readings, position * (1 + 1e-12), side="right"))
        return date.fromordinal(self.days[min(index, self.days.size - 1)])

    def place(self, days: Days) -> Days:
        """For each day, the index of the clock's latest day up to it, or why there is none."""
        if not self.days.size:
            return np.full(days.size, TOO_LATE)
        index = np.searchsorted(self.days, days, side="right") - 1
        waited = days - self.days[index] > GRACE_DAYS
        reasons = [index < 0, waited & (index == self.days.size - 1), waited]
        return np.select(reasons, [TOO_EARLY, TOO_LATE, IN_A_GAP], index)
