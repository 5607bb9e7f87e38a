"""A tracker's defects and releases, as dates."""

from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

Days = NDArray[np.int64]
Flags = NDArray[np.bool_]
Floats = NDArray[np.float64]

NEVER = date.max.toordinal()
LEVEL_NAMES = {1: "critical", 2: "major", 3: "minor", 4: "trivial"}
CRITICAL, UNCLASSIFIED = 1, 0


class TooLittleHistoryError(Exception):
    """Its text says what is missing."""


class Entry(NamedTuple):
    """One report. Releases are given by name."""

    opened: date | None
    closed: date | None = None
    is_open: bool = True
    level: int = UNCLASSIFIED
    is_rejected: bool = False  # closed as invalid, a duplicate or not reproducible
    affects: tuple[str, ...] = ()
    fixed_in: tuple[str, ...] = ()


@dataclass(frozen=True)
class History:
    """The arrays have a place for each entry, in the order given."""

    opened: Days  # NEVER where it is not known
    closed: Days  # NEVER while it is open, and where it is not known
    is_open: Flags
    level: Days
    is_rejected: Flags
    names_release: Flags
    affected: dict[str, Days]  # by release, the places of the entries
    fixed: dict[str, Days]
    shipped: dict[str, int] = field(default_factory=dict)

    @classmethod
    def of(cls, entries: list[Entry], shipped: dict[str, date] | None = None) -> Self:
        affected: dict[str, list[int]] = {}
        fixed: dict[str, list[int]] = {}
        for place, entry in enumerate(entries):
            for names, places in ((entry.affects, affected), (entry.fixed_in, fixed)):
                for name in set(names):
                    places.setdefault(name, []).append(place)
        return cls(
            opened=_days([entry.opened for entry in entries]),
            closed=_days([None if entry.is_open else entry.closed for entry in entries]),
            is_open=np.array([entry.is_open for entry in entries], dtype=bool),
            level=np.array([entry.level for entry in entries], dtype=np.int64),
            is_rejected=np.array([entry.is_rejected for entry in entries], dtype=bool),
            names_release=np.array([bool(entry.affects) for entry in entries], dtype=bool),
            affected={name: np.array(places) for name, places in affected.items()},
            fixed={name: np.array(places) for name, places in fixed.items()},
            shipped={name: day.toordinal() for name, day in (shipped or {}).items()},
        )

    def until(self, day: int) -> Self:
        """As it stood at the end of that day. A report that was rejected later still counted then."""
        is_unborn = (self.opened > day) & (self.opened != NEVER)
        closed_later = (self.closed > day) & (self.closed != NEVER)
        return replace(
            self,
            opened=np.where(is_unborn, NEVER, self.opened),
            closed=np.where(closed_later, NEVER, self.closed),
            is_open=(self.is_open | closed_later) & ~is_unborn,
            is_rejected=self.is_rejected & ~closed_later,
            shipped={name: shipped for name, shipped in self.shipped.items() if shipped <= day},
        )

    @cached_property
    def is_counted(self) -> Flags:
        return np.asarray((self.opened != NEVER) & ~self.is_rejected)

    @cached_property
    def reports(self) -> Days:
        """The days of those that count, in order."""
        return np.sort(self.opened[self.is_counted])

    @cached_property
    def first_day(self) -> int:
        return int(self.opened.min(initial=NEVER))

    @cached_property
    def last_entry(self) -> int | None:
        days = np.append(self.opened, self.closed)
        return int(days[days != NEVER].max(initial=0)) or None

    def reports_against(self, release: str) -> Days:
        places = self.affected.get(release, _NO_PLACES)
        return self.opened[places[self.is_counted[places]]]

    def fixes_in(self, release: str) -> Days:
        places = self.fixed.get(release, _NO_PLACES)
        return self.closed[places[self.is_counted[places]]]


_NO_PLACES = np.array([], dtype=np.int64)


def count_within(days: Days, after: int, until: int) -> int:
    return int(np.count_nonzero((days > after) & (days <= until)))


def _days(days: list[date | None]) -> Days:
    return np.array([day.toordinal() if day else NEVER for day in days], dtype=np.int64)
