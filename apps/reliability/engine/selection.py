"""The part of a record that the user chose to analyse."""

from dataclasses import dataclass

import numpy as np

from apps.core.errors import InputError
from apps.core.formatting import exact
from apps.reliability.engine.data import FailureData
from apps.reliability.engine.settings import Settings


@dataclass(frozen=True)
class Selection:
    """The clock of `data` starts at zero, which is `start` on the clock of the whole record."""

    data: FailureData
    start: float


def select(data: FailureData, settings: Settings) -> Selection:
    if settings.severities:
        data = _of_severities(data, settings.severities)
    start = settings.range_start or 0.0
    end = min(settings.range_end or data.end, data.end)
    if start == 0 and end == data.end:
        return Selection(data, 0.0)
    if start >= end:
        message = f"The range starts at {exact(start)}, but the data end at {exact(data.end)}."
        raise InputError(message, field="range_start")
    if data.kind == "times":
        inside = (data.at <= end) & ((data.at > start) | (start == 0))
        return Selection(FailureData.from_times(data.at[inside] - start, end - start), start)
    # An interval cannot be split, so the range shrinks to the whole intervals inside it.
    starts, slack = np.append(0, data.at[:-1]), 1e-12 * data.end
    inside = (starts >= start - slack) & (data.at <= end + slack)
    if not inside.any():
        raise InputError("The range holds no whole interval of these data.", field="range_start")
    start = float(starts[inside][0])
    return Selection(FailureData.from_counts(data.at[inside] - start, data.counts[inside]), start)


def _of_severities(data: FailureData, wanted: tuple[str, ...]) -> FailureData:
    if data.failures and not any(data.severities):
        raise InputError("These data give no severities to choose from.", field="severities")
    counts = np.zeros(data.at.size)
    counts[: len(data.severities)] = [
        sum(row.get(name, 0) for name in set(wanted)) for row in data.severities
    ]
    if data.kind == "times":
        return FailureData.from_times(data.at[counts > 0], data.end)
    return FailureData.from_counts(data.at, counts)
