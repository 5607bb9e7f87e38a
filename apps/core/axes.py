"""Ranges and ticks that stay within a chart's data.

Left alone, Plotly pads a time into the negative, spreads one date over years or milliseconds, and cuts counts
into halves."""

import math
from collections.abc import Sequence
from datetime import UTC, date, datetime, time
from itertools import pairwise
from typing import Any

Axis = dict[str, Any]
DAY_MS = 86_400_000
_DAY_FORMAT = "%e %b<br>%Y"
_MAX_POWERS_SUBDIVIDED = 3
_PADDING = 0.02  # of the span
# Over more than these, Plotly's own ticks are whole.
_MAX_WHOLE_X_TICKS, _MAX_WHOLE_Y_TICKS, _MAX_DAY_TICKS = 12, 8, 10


def date_axis(days: Sequence[date], bars: Sequence[date]) -> Axis:
    """`bars` are those of the days on which a bar stands."""
    moments = list(map(_milliseconds, days))
    low, high = _padded(moments, list(map(_milliseconds, bars)), DAY_MS)
    ends = [datetime.fromtimestamp(end / 1000, UTC).replace(tzinfo=None).isoformat() for end in (low, high)]
    axis: Axis = {"type": "date", "range": ends}
    if any(isinstance(day, datetime) for day in days):
        return axis
    axis["hoverformat"] = "%e %b %Y"
    axis["tickformatstops"] = [{"dtickrange": [DAY_MS, 14 * DAY_MS], "value": _DAY_FORMAT}]
    if len(set(days)) <= 2:
        ticks = sorted({day.isoformat() for day in days})
        return axis | {"tickvals": ticks, "tickformat": _DAY_FORMAT}
    if high - low <= _MAX_DAY_TICKS * DAY_MS:
        axis["dtick"] = DAY_MS
    return axis


def number_axis(values: Sequence[float], bars: Sequence[float]) -> Axis:
    is_whole = are_whole(values)
    low, high = _padded(values, bars, 1 if is_whole else abs(values[0]) / 2)
    if min(values) >= 0 and 0 not in bars:
        low = max(low, 0)
    return {"range": [low, high]} | ({"dtick": 1} if is_whole and high - low <= _MAX_WHOLE_X_TICKS else {})


def value_axis(values: Sequence[float], *, is_count: bool) -> Axis:
    """From zero. Plotly finds the top, since it knows how much room marks and whiskers need."""
    axis: Axis = {"rangemode": "tozero"} | ({} if any(values) else {"range": [0, 1]})
    is_short = max(0, *values) - min(0, *values) <= _MAX_WHOLE_Y_TICKS
    return axis | ({"dtick": 1} if is_count and is_short else {})


def log_axis(values: Sequence[float], bounds: Sequence[float]) -> Axis:
    """A band that falls towards zero would take all the room, so `bounds` get a power of ten at most."""
    axis: Axis = {"type": "log", "minorloglabels": "complete"}
    if not (powers := [math.log10(value) for value in values if value > 0]):
        return axis
    every = powers + [math.log10(bound) for bound in bounds if bound > 0]
    low, high = max(min(every), min(powers) - 1), min(max(every), max(powers) + 1)
    room = max(0.05 * (high - low), 0.1)
    axis["range"] = [low - room, high + room]
    if high - low > 0.7:  # where ticks at 1, 2 and 5 are enough
        axis["dtick"] = "D2" if high - low <= _MAX_POWERS_SUBDIVIDED else math.ceil((high - low) / 8)
    return axis


def are_whole(values: Sequence[float]) -> bool:
    return all(float(value).is_integer() for value in values)


def _padded(values: Sequence[float], bars: Sequence[float], unit: float) -> tuple[float, float]:
    """A value that is alone gets `unit` on each side."""
    low, high = min(values), max(values)
    room = _PADDING * (high - low) or unit
    low, high = low - room, high + room
    if bars:
        half = min((after - before for before, after in pairwise(sorted(set(bars)))), default=unit) / 2
        low, high = min(low, min(bars) - half), max(high, max(bars) + half)
    return low, high


def _milliseconds(day: date) -> float:
    """Plotly reads a moment as its clock shows it, whatever its zone."""
    moment = day if isinstance(day, datetime) else datetime.combine(day, time.min)
    return 1000 * moment.replace(tzinfo=UTC).timestamp()
