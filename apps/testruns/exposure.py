"""Exposure adds up within a unit only. Execution time is brought to hours; the rest are natural units."""

from collections import defaultdict
from collections.abc import Iterable

from apps.core.units import SECONDS_IN

HOURS = "hours"
# Days and weeks stay as they are: a day of testing is rarely 24 hours.
EXECUTION_TIME_UNITS = ("seconds", "minutes", HOURS)


def in_common_unit(amount: float, unit: str) -> tuple[float, str]:
    if unit in EXECUTION_TIME_UNITS:
        return amount / (SECONDS_IN[HOURS] / SECONDS_IN[unit]), HOURS
    return amount, unit


def totals_by_unit(exposures: Iterable[tuple[float | None, str]]) -> dict[str, float]:
    totals: dict[str, float] = defaultdict(float)
    for amount, unit in exposures:
        if amount:
            converted, common = in_common_unit(amount, unit)
            totals[common] += converted
    return dict(totals)
