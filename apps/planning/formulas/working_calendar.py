"""Working days, without weekends, public holidays and a project's own days off."""

import math
import re
import warnings
from collections.abc import Iterable, Sequence
from datetime import date, timedelta
from functools import cache, lru_cache

import numpy as np

from apps.core.errors import InputError
from apps.planning.formulas.systems import Array

YEARS_AHEAD = 10  # a date further off than this is not given
MONDAY_TO_FRIDAY = (0, 1, 2, 3, 4)


@cache
def countries() -> dict[str, str]:
    """Names by ISO 3166 code, from the package's index: listing them its own way imports every country."""
    from holidays.registry import COUNTRIES

    names = {entry[1]: re.sub(r"(?<=[a-z])(?=[A-Z])", " ", entry[0]) for entry in COUNTRIES.values()}
    return dict(sorted(names.items(), key=lambda item: item[1]))


def check_region(country: str, subdivision: str) -> None:
    import holidays

    if not country:
        if subdivision:
            raise InputError("Choose the country that this region is in.", field="country")
        return
    if country not in countries():
        raise InputError("Use a country's two-letter code, such as US or DE.", field="country")
    known = holidays.country_holidays(country).subdivisions
    if subdivision and subdivision not in known:
        choice = f"Its regions are {', '.join(known)}." if known else "Leave this empty."
        raise InputError(f"{countries()[country]} has no such region. {choice}", field="subdivision")


@lru_cache(maxsize=256)
def public_holidays(country: str, subdivision: str, year: int) -> dict[date, str]:
    import holidays

    # Lunar feasts are tabled for some years only; the package warns, and gives the holidays that it has.
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        return dict(holidays.country_holidays(country, subdivision or None, year, language="en_US"))


class WorkingCalendar:
    """Counts from the end of `today`: work still to do begins on the next working day."""

    def __init__(
        self,
        today: date,
        weekdays: Sequence[int] = MONDAY_TO_FRIDAY,
        hours_per_day: float = 8,
        country: str = "",
        subdivision: str = "",
        days_off: Iterable[tuple[date, date, str]] = (),
        since: date | None = None,
    ) -> None:
        self.today, self.hours_per_day = today, hours_per_day
        self.horizon = today + timedelta(365 * YEARS_AHEAD)
        self.closed: dict[date, str] = {}
        if country:
            for year in range((since or today).year - 1, self.horizon.year + 1):
                self.closed |= public_holidays(country, subdivision, year)
        for first, last, name in days_off:
            self.closed |= {first + timedelta(day): name for day in range((last - first).days + 1)}
        self.days = np.busdaycalendar([day in weekdays for day in range(7)], list(self.closed))

    def days_between(self, first: date, last: date) -> int:
        """The working days from `first` to `last`, both included."""
        return max(0, int(np.busday_count(first, np.datetime64(last) + 1, busdaycal=self.days)))

    def days_until(self, last: date) -> int:
        return self.days_between(self.today + timedelta(1), last)

    def days_to_finish(self, working_days: Array) -> Array:
        """How many days from today each amount of work is finished; infinite beyond the horizon."""
        in_reach = working_days <= self.days_until(self.horizon)
        whole = np.maximum(1, np.ceil(np.where(in_reach, working_days, 0) - 1e-9)).astype(int)
        dates = np.busday_offset([self.today], whole, roll="backward", busdaycal=self.days)
        days = (dates - np.datetime64(self.today)).astype(float)
        return np.select([working_days <= 0, in_reach], [0, days], np.inf)

    def date_after(self, working_days: float) -> date | None:
        return days_from(self.today, self.days_to_finish(np.array([working_days])).item())


def days_from(today: date, days: float | None) -> date | None:
    return today + timedelta(days) if days is not None and math.isfinite(days) else None
