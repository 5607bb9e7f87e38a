"""A record of failures, in any unit of exposure."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
Kind = Literal["times", "counts"]
Severities = Sequence[dict[str, int]]
"""For each failure or interval, how many failures it holds of each severity."""


@dataclass(frozen=True, eq=False)
class FailureData:
    """For `times`, `at` holds each failure's time and `counts` is all ones.
    For `counts`, `at` holds each interval's end; the first interval starts at zero."""

    kind: Kind
    at: Array
    counts: Array
    end: float
    severities: Severities = ()

    @classmethod
    def from_times(cls, times: ArrayLike, end: float | None = None) -> "FailureData":
        at = np.asarray(times, dtype=float)
        return cls("times", at, np.ones(at.size), float(at.max(initial=0) if end is None else end))

    @classmethod
    def from_counts(cls, ends: ArrayLike, counts: ArrayLike, end: float | None = None) -> "FailureData":
        at, found = np.asarray(ends, dtype=float), np.asarray(counts, dtype=float)
        if end is not None and end > at.max(initial=0):  # quiet testing is one more, empty, interval
            at, found = np.append(at, end), np.append(found, 0)
        return cls("counts", at, found, float(at.max(initial=0)))

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "FailureData":
        if stored["kind"] == "times":
            return cls.from_times(stored["times"], stored["end"])
        return cls.from_counts(stored["ends"], stored["counts"])

    def to_json(self) -> dict[str, Any]:
        if self.kind == "times":
            return {"kind": "times", "times": self.at.tolist(), "end": self.end}
        counts = self.counts.astype(int).tolist()
        return {"kind": "counts", "ends": self.at.tolist(), "counts": counts, "end": self.end}

    def with_severities(self, severities: Severities) -> "FailureData":
        return replace(self, severities=severities)

    @property
    def failures(self) -> int:
        return int(self.counts.sum())

    @property
    def gaps(self) -> Array:
        """Times between failures, or the intervals' lengths."""
        return np.diff(self.at, prepend=0)
