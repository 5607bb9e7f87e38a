"""The release chart: the failure rates that were seen, the estimate, and what more testing should bring."""

from datetime import date, timedelta
from itertools import pairwise

import numpy as np
from django.utils.text import capfirst

from apps.core.errors import InputError
from apps.planning.forecast.forecaster import Forecaster
from apps.planning.forecast.pace import pace_of
from apps.planning.standing import Standing
from apps.planning.words import rate_name, span_of
from apps.readiness.results import Line, Trend
from apps.reliability.engine.data import Array
from apps.reliability.engine.intervals import QUANTILES
from apps.reliability.engine.selection import select
from apps.reliability.live.queries import timeline_of
from apps.reliability.live.timeline import GRACE_DAYS, Timeline

_POINTS, _OBSERVED_GROUPS = 25, 14
_AHEAD = 0.4  # of the testing so far


def trend_of(forecaster: Forecaster, gate: float | None) -> Trend | None:
    """As JSON, so that a sign-off can keep it. Live data are drawn on the calendar, and others on their clock."""
    standing = next(iter(forecaster.standings), None)
    if standing is None or (outlook := standing.evidence.outlook) is None:
        return None
    objective, timeline = standing.objective, timeline_of(standing.objective.dataset)
    timeline = timeline if timeline and timeline.days.size else None
    span = span_of(objective)
    scale = objective.intensity * span / standing.target

    def place(times: Array) -> list[float] | list[str]:
        if timeline:
            return [timeline.day_at(time * (1 - 1e-9)).isoformat() for time in times]
        return [float(time / standing.data_units) for time in times]

    past = np.linspace(outlook.start, outlook.end, _POINTS)
    middles, rates = _observed(standing)
    further = np.linspace(0, _AHEAD * (outlook.end - outlook.start), _POINTS)
    low, median, high = np.quantile(
        scale * outlook.intensities(outlook.end + further), list(QUANTILES.values()), axis=0
    ).tolist()
    ahead = _days_ahead(forecaster, standing, further) if timeline else place(outlook.end + further)
    return Trend(
        unit=objective.unit,
        scope=objective.get_severity_display(),
        gate=gate,
        objective=objective.intensity * span,
        rate_name=capfirst(rate_name(objective)),
        past=Line(x=place(past), y=np.median(scale * outlook.intensities(past), axis=0).tolist()),
        observed=Line(x=place(middles), y=(scale * rates).tolist()),
        ahead=Line(x=ahead, y=median, low=low, high=high) if ahead else None,
        breaks=_breaks(timeline, forecaster) if timeline else [],
    )


def _observed(standing: Standing) -> tuple[Array, Array]:
    """The middle and the failure rate of some equal stretches of the analysed testing."""
    dataset = standing.objective.dataset
    chosen = select(dataset.data.with_severities(dataset.severities), dataset.engine_settings())
    data = chosen.data
    if not data.end:
        return np.zeros(0), np.zeros(0)
    ends = np.linspace(0, data.end, _OBSERVED_GROUPS + 1)[1:]
    if data.kind == "counts":
        ends = np.unique(data.at[np.minimum(np.searchsorted(data.at, ends * (1 - 1e-9)), data.at.size - 1)])
    counts = np.bincount(np.minimum(np.searchsorted(ends, data.at), ends.size - 1), data.counts, ends.size)
    lengths = np.diff(ends, prepend=0)
    return chosen.start + ends - lengths / 2, counts / lengths


def _days_ahead(forecaster: Forecaster, standing: Standing, further: Array) -> list[str]:
    """Empty where testing has no pace to go on at."""
    if forecaster.release.ended_on or standing.stale:
        return []
    try:
        days = pace_of(standing.objective.dataset, forecaster.release, forecaster.calendar).days_to_finish(
            further, 1
        )
    except InputError:
        return []
    return (
        [(forecaster.today + timedelta(day)).isoformat() for day in days] if np.isfinite(days).all() else []
    )


def _breaks(timeline: Timeline, forecaster: Forecaster) -> list[tuple[str, str, str]]:
    """Declared breaks, and any other stretch of over a week in which the clock stood still."""
    first, last = int(timeline.days[0]), (forecaster.release.ended_on or forecaster.today).toordinal()
    declared = [(max(start, first), min(end, last), name) for start, end, name in timeline.breaks if name]
    breaks = [entry for entry in declared if entry[0] <= entry[1]]
    days = np.append(timeline.days, last + 1).tolist()
    for before, after in pairwise(days):
        explained = sum(max(0, min(end, after - 1) - max(start, before + 1) + 1) for start, end, _ in breaks)
        if after - before - explained > GRACE_DAYS:
            breaks.append((before + 1, after - 1, "No testing"))
    return [
        (date.fromordinal(start).isoformat(), date.fromordinal(end).isoformat(), name)
        for start, end, name in sorted(breaks)
    ]
