"""A record cut short, with what then happened."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from apps.reliability.engine.data import FailureData

FEWEST_FAILURES = 10  # on which the forecast is tested
PERCENTS = (30, 40, 50, 60, 70, 80)


@dataclass(frozen=True)
class Cut:
    past: FailureData
    horizon: float
    happened: int


def cuts(data: FailureData, percents: Sequence[int] = PERCENTS, *, far: bool = False) -> Iterator[Cut]:
    """The record up to each percentage of its time or its intervals, and the failures in the next fifth or,
    if `far`, in all the rest."""
    rows = data.at.size
    if data.kind == "times":
        for percent in percents:
            ahead = 100 - percent if far else 20
            before, after = np.searchsorted(
                data.at / data.end, np.array([percent, percent + ahead]) / 100 + 1e-12
            )
            if before >= FEWEST_FAILURES:
                past = FailureData.from_times(data.at[:before], data.end * percent / 100)
                yield Cut(past, data.end * ahead / 100, int(after - before))
        return
    for before in sorted({rows * percent // 100 for percent in percents}):
        past = FailureData.from_counts(data.at[:before], data.counts[:before])
        after = rows if far else before + max(rows // 5, 1)
        if past.failures >= FEWEST_FAILURES:
            yield Cut(past, float(data.at[after - 1] - past.end), int(data.counts[before:after].sum()))
