"""Exposure in words. The engine needs no unit; people would sooner read 3 an hour than 0.000833 a second."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from apps.core.formatting import significant
from apps.core.units import SECONDS_IN, singular, with_unit

UNNAMED = "time units"


@dataclass(frozen=True)
class Units:
    """`name` is the unit that is shown, and `factor` how many of the data's units make one of it."""

    name: str
    factor: float = 1

    @classmethod
    def for_data(cls, unit: str, end: float) -> "Units":
        # Hours are the largest step: a day of testing is rarely 24 of them.
        if unit in ("seconds", "minutes") and end * SECONDS_IN[unit] >= SECONDS_IN["hours"]:
            return cls("hours", SECONDS_IN["hours"] / SECONDS_IN[unit])
        return cls(unit or UNNAMED)

    @property
    def singular(self) -> str:
        return singular(self.name)

    @property
    def rate_name(self) -> str:
        return f"failures per {self.singular}"

    def duration(self, time: float) -> str:
        return with_unit(significant(time / self.factor), self.name)

    def rate(self, intensity: float) -> str:
        number = significant(intensity * self.factor)
        return f"1 failure per {self.singular}" if number == "1" else f"{number} {self.rate_name}"

    def duration_range(self, interval: Mapping[str, Any]) -> str:
        return span(interval, 1 / self.factor, self.name)

    def rate_range(self, interval: Mapping[str, Any]) -> str:
        return span(interval, self.factor, f"per {self.singular}")


def span(interval: Mapping[str, Any], factor: float = 1, unit: str = "") -> str:
    """An interval from the engine, in words."""
    if interval["low"] is None:
        return "no upper bound"
    low = significant(interval["low"] * factor)
    if interval["high"] is None:
        return with_unit(low, unit) + " or more, with no upper bound"
    return f"{low} to {significant(interval['high'] * factor)} {unit}".strip()
