"""What the forecast would have said earlier in a record, beside what then happened."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from apps.reliability.engine.data import FailureData
from apps.reliability.engine.draws import stream
from apps.reliability.engine.forecast import forecast
from apps.reliability.engine.intervals import QUANTILES
from apps.reliability.engine.settings import Settings
from apps.reliability.engine.smoothing import smooth

FEWEST_FAILURES = 10
_PERCENTS = (30, 40, 50, 60, 70, 80)


@dataclass(frozen=True)
class Cut:
    past: FailureData
    horizon: float
    happened: int


def cuts(data: FailureData, percents: Sequence[int]) -> Iterator[Cut]:
    """The record up to each percentage of its time or its intervals, and the failures in the next fifth."""
    rows = data.at.size
    if data.kind == "times":
        for percent in percents:
            before, after = np.searchsorted(
                data.at / data.end, np.array([percent, percent + 20]) / 100 + 1e-12
            )
            if before >= FEWEST_FAILURES:
                past = FailureData.from_times(data.at[:before], data.end * percent / 100)
                yield Cut(past, data.end / 5, int(after - before))
        return
    for before in sorted({rows * percent // 100 for percent in percents}):
        past, after = (
            FailureData.from_counts(data.at[:before], data.counts[:before]),
            before + max(rows // 5, 1),
        )
        if past.failures >= FEWEST_FAILURES:
            yield Cut(past, float(data.at[after - 1] - past.end), int(data.counts[before:after].sum()))


def track_record(data: FailureData, settings: Settings, start: float) -> list[dict[str, Any]]:
    rows, rng = [], stream(settings.seed, "track record")
    for cut in cuts(data, _PERCENTS):
        outlook = forecast(cut.past, smooth(cut.past), settings.draws, rng).outlook
        said = dict(
            zip(QUANTILES, map(int, outlook.counts_within(np.array([cut.horizon]))[:, 0]), strict=True)
        )
        row = {"at": start + cut.past.end, "horizon": cut.horizon, **said, "happened": cut.happened}
        rows.append(row | {"held": said["low"] <= cut.happened <= said["high"]})
    return rows
