"""Other ways to look at a record. Each gives new data and leaves the record as it is."""

from dataclasses import dataclass, replace

import numpy as np

from apps.core.errors import InputError
from apps.core.units import SECONDS_IN
from apps.reliability.engine.data import Array, FailureData, Kind
from apps.reliability.engine.settings import LARGEST, SMALLEST

MOST_ROWS, MOST_PASSES = 100_000, 50
SMALLEST_SCALE, LARGEST_SCALE = 1e-9, 1e9
_DEFAULT_INTERVALS = 20


@dataclass(frozen=True)
class View:
    """Applied in this order. Whatever is None leaves the data as they are."""

    unit: str | None = None
    scale: float | None = None  # multiplies every time
    kind: Kind | None = None
    interval: float | None = None  # for times shown as counts, in the new unit
    smoothing: int | None = None  # passes of the Hann window

    def __post_init__(self) -> None:
        for name, low, high in (
            ("scale", SMALLEST_SCALE, LARGEST_SCALE),
            ("interval", SMALLEST, LARGEST),
            ("smoothing", 0, MOST_PASSES),
        ):
            value = getattr(self, name)
            if value is not None and not low <= value <= high:
                raise InputError(f"Enter a number from {low:g} to {high:g}.", field=name)

    def converted(self, data: FailureData, unit: str) -> FailureData:
        """The data, which are in `unit`, before any smoothing."""
        factor = (self.scale or 1) * self._unit_factor(unit)
        data = replace(data, at=data.at * factor, end=data.end * factor)
        if (self.kind or data.kind) == "times":
            return data if data.kind == "times" else to_times(data)
        if data.kind == "times":
            return to_counts(data, self.interval)
        if self.interval:
            raise InputError("These data are counts already, and keep their own intervals.", field="interval")
        return data

    def _unit_factor(self, unit: str) -> float:
        if not self.unit or self.unit == unit:
            return 1
        if self.unit not in SECONDS_IN or unit not in SECONDS_IN:
            message = f"Only {', '.join(SECONDS_IN)} convert into one another. For other units, give a scale."
            raise InputError(message, field="unit")
        return SECONDS_IN[unit] / SECONDS_IN[self.unit]


def to_counts(data: FailureData, length: float | None) -> FailureData:
    """In intervals of this length, the last of which may be shorter. A failure on an edge ends its interval."""
    if data.end <= 0:
        raise InputError("No time has passed in these data, so there are no intervals.", field="kind")
    length = length or data.end / _DEFAULT_INTERVALS
    if data.end / length > MOST_ROWS:
        raise InputError(
            f"That would make more than {MOST_ROWS:,} intervals. Choose longer ones.", field="interval"
        )
    ends = np.append(length * np.arange(1, np.ceil(data.end / length - 1e-9)), data.end)
    holders = np.searchsorted(ends, data.at * (1 - 1e-12))
    severities: list[dict[str, int]] = [{} for _ in ends] if data.severities else []
    for holder, row in zip(holders, data.severities, strict=False):
        for name, count in row.items():
            severities[holder][name] = severities[holder].get(name, 0) + count
    return FailureData.from_counts(ends, np.bincount(holders, minlength=ends.size)).with_severities(
        severities
    )


def to_times(data: FailureData) -> FailureData:
    """Each interval's failures, spread evenly over it. Their order in it is unknown, so severities are lost."""
    if data.failures > MOST_ROWS:
        raise InputError(f"That would make more than {MOST_ROWS:,} failure times.", field="kind")
    holders = np.repeat(np.arange(data.at.size), data.counts.astype(int))
    to_go = (np.cumsum(data.counts)[holders] - np.arange(holders.size) - 0.5) / data.counts[holders]
    return FailureData.from_times(data.at[holders] - to_go * data.gaps[holders], data.end)


def hann(values: Array, passes: int) -> Array:
    """Each pass weighs a value and its neighbours ¼, ½, ¼. The ends are mirrored, which keeps the sum."""
    for _ in range(passes if values.size else 0):
        values = np.convolve(np.pad(values, 1, "edge"), [0.25, 0.5, 0.25], "valid").astype(float)
    return values


def smoothed(data: FailureData, passes: int) -> Array:
    """The gaps or the counts. Counts are smoothed as rates, since their intervals may differ in length."""
    return (
        hann(data.gaps, passes) if data.kind == "times" else hann(data.counts / data.gaps, passes) * data.gaps
    )
