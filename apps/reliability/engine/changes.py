"""Whether the last part of a record differs from what came before it."""

import numpy as np
from scipy.special import bdtr, bdtrc

from apps.reliability.engine.data import Array, FailureData
from apps.reliability.engine.results import Rise, Stretch

FALSE_ALARMS = 0.01  # for all the stretches tried, together
_FEWEST_IN_A_RISE = 3
_SMALLEST_RISE = 3  # times the pace before
_LONGEST_RISE = 0.25  # of the record; anything slower is for the trend test
_PACE_BEFORE = 0.3  # of the record, since a rise after growth may stay below the record's average


def last_stretches(data: FailureData) -> tuple[Array, Array]:
    """The length and failures of the whole record, and of each stretch from just after a failure to its end."""
    failed = data.counts > 0
    starts, seen = np.append(0, data.at[failed]), np.append(0, np.cumsum(data.counts[failed]))
    usable = starts < data.end
    return data.end - starts[usable], data.failures - seen[usable]


def stretch_after_drop(data: FailureData) -> tuple[Stretch, int] | None:
    """The stretch after the clearest drop in the failure rate, with the number of stretches that were tried."""
    lengths, failures = (values[1:] for values in last_stretches(data))
    if not lengths.size:
        return None
    # At one rate throughout, a stretch's count is binomial in its share of the time.
    chances = bdtr(failures, data.failures, lengths / data.end)
    best = int(np.argmin(chances))
    if chances[best] * lengths.size > FALSE_ALARMS:
        return None
    length = float(lengths[best])
    return Stretch(start=data.end - length, length=length, failures=int(failures[best])), lengths.size


def sudden_rise(data: FailureData, start: float = 0) -> Rise | None:
    """`start` is where the data begin on the clock of the whole record."""
    if data.failures < _FEWEST_IN_A_RISE or data.end <= 0:
        return None
    edges, seen = np.append(0, data.at), np.append(0, np.cumsum(data.counts))
    first = np.flatnonzero(data.counts > 0)
    # A counted failure may have come anywhere in its interval. A timed one opens its stretch.
    opens = (
        edges[first] if data.kind == "counts" else np.maximum(edges[first], data.at[first] - data.end / 1000)
    )
    lengths, failures = data.end - opens, data.failures - seen[first]
    tried = (
        (lengths > 0) & (lengths <= _LONGEST_RISE * data.end * (1 + 1e-9)) & (failures >= _FEWEST_IN_A_RISE)
    )
    if not tried.any():
        return None
    opens, lengths, failures = opens[tried], lengths[tried], failures[tried]
    before = np.minimum(opens, np.maximum(_PACE_BEFORE * data.end, 3 * lengths))
    earlier = np.round(data.failures - failures - _seen_by(data, opens - before))
    chances = bdtrc(failures - 1, (failures + earlier).astype(int), lengths / (lengths + before))
    expected = earlier * lengths / before
    chances = np.where(failures >= _SMALLEST_RISE * expected, chances, 1)
    best = int(np.argmin(chances))
    if chances[best] * chances.size > FALSE_ALARMS:
        return None
    return Rise(
        start=start + float(opens[best]),
        length=float(lengths[best]),
        failures=int(failures[best]),
        expected=float(expected[best]),
    )


def _seen_by(data: FailureData, times: Array) -> Array:
    if data.kind == "times":
        return np.searchsorted(data.at, times).astype(float)
    return np.asarray(np.interp(times, np.append(0, data.at), np.append(0, np.cumsum(data.counts))))
