"""The geometry of the small pictures that the server draws as SVG. Positions are per cent of the picture."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from apps.readiness.results import ReleaseDate

_MAX_REACH = 2.5  # times the wait for the planned or the expected day; a longer range runs off the edge
_MAX_POWERS_OF_TEN = 4


@dataclass(frozen=True)
class Sparkline:
    points: str
    last: float
    limit: float | None


def sparkline(values: Sequence[float], limit: float | None = None, *, log: bool = False) -> Sparkline | None:
    """On a linear scale it starts at zero, so that a small change looks small."""
    if len(values) < 2:
        return None
    every = [*values, *([] if limit is None else [limit])]
    bottom, top = 0.0, max(every)
    if log and top > 0:
        floor = min(top / 10**_MAX_POWERS_OF_TEN, limit or math.inf)
        every = [math.log10(max(value, floor)) for value in every]
        top = max(every)
        bottom = min(*every, top - 0.5)
    heights = [round(100 - 100 * (value - bottom) / (top - bottom or 1), 1) for value in every]
    points = (f"{100 * place / (len(values) - 1):.1f},{heights[place]}" for place in range(len(values)))
    return Sparkline(" ".join(points), heights[len(values) - 1], None if limit is None else heights[-1])


@dataclass(frozen=True)
class DateBar:
    """From today, or from a planned day that has passed."""

    today: float
    planned: float | None
    expected: float | None
    range_start: float | None
    range_width: float
    is_open_ended: bool


def date_bar(today: date, planned: date | None, forecast: ReleaseDate | None) -> DateBar | None:
    def days_to(text: str | None) -> int | None:
        return (date.fromisoformat(text) - today).days if text else None

    due = (planned - today).days if planned else None
    earliest = expected = latest = None
    if forecast:
        likely = forecast["expected_on"] or forecast.get("not_before")
        earliest, expected, latest = map(days_to, (forecast["earliest"], likely, forecast["latest"]))
    if not (known := [days for days in (due, earliest, expected) if days is not None]):
        return None
    start, furthest = min(0, *known), max(7, *known)
    is_open_ended = latest is None or latest > _MAX_REACH * furthest
    end = 1.6 * furthest if latest is None or is_open_ended else 1.05 * max(furthest, latest)

    def place(days: float) -> float:
        return round(100 * (days - start) / (end - start), 1)

    range_end = 100 if latest is None or is_open_ended else place(latest)
    return DateBar(
        today=place(0),
        planned=None if due is None else place(due),
        expected=None if expected is None else place(expected),
        range_start=None if earliest is None else place(earliest),
        range_width=0 if earliest is None else round(range_end - place(earliest), 1),
        is_open_ended=is_open_ended,
    )
