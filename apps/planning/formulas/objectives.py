"""The four ways to state a failure intensity, and its conversion between units."""

import math

from apps.core.errors import InputError
from apps.core.units import SECONDS_IN, tidy_unit

# Days and weeks are left out: a day of testing is rarely 24 hours, so they convert only to each other.
EXECUTION_TIME = ("seconds", "minutes", "hours")
CALENDAR_TIME = ("days", "weeks")


def intensity_for_reliability(reliability: float, mission_time: float) -> float:
    """lambda = -ln(R) / t"""
    return -math.log(reliability) / mission_time


def intensity_for_availability(availability: float, downtime: float) -> float:
    """lambda = (1 - A) / (A t_m), with t_m the downtime for each failure."""
    return (1 - availability) / (availability * downtime)


def reliability(intensity: float, mission_time: float) -> float:
    """R = exp(-lambda t)"""
    return math.exp(-intensity * mission_time)


def availability(intensity: float, downtime: float) -> float:
    """A = 1 / (1 + t_m lambda)"""
    return 1 / (1 + downtime * intensity)


def plain_unit(unit: str) -> str:
    return tidy_unit(unit).casefold()


def units_in(unit: str, other: str) -> float:
    """How many of `other` make one `unit`: there are 3,600 seconds in an hour."""
    unit, other = plain_unit(unit), plain_unit(other)
    if not unit or not other:
        raise InputError("The data have no unit, so nothing can be converted. Name it on the data set.")
    if unit.removesuffix("s") == other.removesuffix("s"):
        return 1
    if any(unit in family and other in family for family in (EXECUTION_TIME, CALENDAR_TIME)):
        return SECONDS_IN[unit] / SECONDS_IN[other]
    is_time = all(name in EXECUTION_TIME or name.endswith(CALENDAR_TIME) for name in (unit, other))
    cause = (
        "they do not say how long the software runs each day" if is_time else "they count different things"
    )
    raise InputError(f"{unit.capitalize()} cannot be converted to {other}: {cause}.")


def convert_intensity(intensity: float, unit: str, to_unit: str) -> float:
    return intensity / units_in(unit, to_unit)
