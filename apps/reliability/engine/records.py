"""Failure data as the likelihoods read them: on a clock scaled to (0, 1], many records in one array."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from apps.reliability.engine.data import Array, FailureData, Kind

Indexes = NDArray[np.intp]


@dataclass(frozen=True)
class Records:
    """Arrays are (record, 1, group); the middle axis is for the candidates that a search tries together.

    A group is a failure with the gap before it, an interval that holds failures, or several of those merged.
    Shorter records are padded with groups that have no failures and no length."""

    kind: Kind
    start: Array
    stop: Array
    middle: Array  # the mean time of the group's failures
    counts: Array
    failures: Array
    centre: Array  # the mean time of all the failures
    log_centre: Array  # and the mean of its logarithm

    @classmethod
    def whole(cls, data: FailureData, groups: int | None = None) -> "Records":
        return cls.beginnings(data, np.array([data.at.size]), np.array([data.end]), groups)

    @classmethod
    def beginnings(
        cls, data: FailureData, sizes: Indexes, ends: Array, groups: int | None = None
    ) -> "Records":
        """A record for each size: so many rows of the data, observed until its end, in at most `groups`."""
        filled = data.counts > 0
        start, stop, counts = np.append(0, data.at[:-1])[filled], data.at[filled], data.counts[filled]
        middle = stop if data.kind == "times" else (start + stop) / 2
        sizes, ends = np.cumsum(filled.astype(np.intp))[sizes - 1, None, None], ends[:, None, None]
        cuts = _cuts(sizes, groups)
        low, high = cuts[..., :-1], cuts[..., 1:]
        seen, times, logs = (
            np.append(0, np.cumsum(counts * values))
            for values in (1, middle, np.log(np.maximum(middle, 1e-9 * data.end)))
        )
        held, single = seen[high] - seen[low], high - low == 1
        return cls(
            data.kind,
            start=np.where(single, start[high - 1], np.append(0, stop)[low]) / ends,
            stop=stop[high - 1] / ends,
            middle=np.where(
                high - low > 1, (times[high] - times[low]) / np.maximum(held, 1), middle[high - 1]
            )
            / ends,
            counts=held,
            failures=seen[sizes],
            centre=times[sizes] / seen[sizes] / ends,
            log_centre=logs[sizes] / seen[sizes] - np.log(ends),
        )

    def __len__(self) -> int:
        return len(self.counts)

    @property
    def groups(self) -> int:
        return int(self.counts.shape[-1])

    @property
    def quiet(self) -> Array:
        """The time since the last failure."""
        return 1 - self.stop[..., -1:]

    def take(self, rows: Indexes) -> "Records":
        """A single record serves any number of rows as it is."""
        if len(self) == 1:
            return self
        return replace(self, **{name: value[rows] for name, value in vars(self).items() if name != "kind"})

    def summed(self, terms: Array) -> Array:
        """The sum of a term for each failure."""
        if len(self.counts) == 1:  # which has no padding
            return np.asarray(terms @ self.counts[0].T)
        return np.asarray(np.where(self.counts > 0, self.counts * terms, 0).sum(axis=-1, keepdims=True))


def _cuts(sizes: Indexes, groups: int | None) -> Indexes:
    groups = min(groups or sizes.max(), sizes.max())
    steps = np.arange(groups + 1)
    # Groups are smallest at both ends, where curves bend most and where the present is judged.
    spare = np.round((sizes - groups) * (1 - np.cos(np.pi * steps / groups)) / 2).astype(np.intp)
    return np.where(sizes > groups, steps + spare, np.minimum(steps, sizes))
