"""The evidence that a gate's finding rests on."""

from dataclasses import dataclass
from datetime import date

from apps.core.ages import FRESH_FOR_DAYS, dated


@dataclass(frozen=True)
class Source:
    words: str  # what it is, to follow "It rests on"
    day: date | None = None  # of its latest part
    doubt: str | None = None  # why it cannot be relied on, whatever its age
    fresh_for_days: int | None = FRESH_FOR_DAYS

    def doubt_on(self, day: date) -> str | None:
        if (
            self.doubt
            or self.day is None
            or self.fresh_for_days is None
            or (day - self.day).days <= self.fresh_for_days
        ):
            return self.doubt
        return f"The evidence is out of date: {self.in_words(day)}."

    def in_words(self, day: date) -> str:
        return f"{self.words} {dated(self.day, day)}" if self.day else self.words
