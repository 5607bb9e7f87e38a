"""The default method: testing goes on as it has lately."""

from dataclasses import dataclass

from apps.core.errors import InputError
from apps.core.formatting import significant
from apps.core.units import SECONDS_IN, with_unit
from apps.planning.formulas.objectives import CALENDAR_TIME, plain_unit
from apps.planning.formulas.systems import Array
from apps.planning.formulas.working_calendar import WorkingCalendar
from apps.projects.models import Release
from apps.reliability.models import Dataset, LiveDataset
from apps.testruns.exposure import in_common_unit
from apps.testruns.queries import PACE_DAYS, recent_pace


@dataclass(frozen=True)
class Pace:
    per_day: float  # the data's units in each of the calendar's working days
    calendar: WorkingCalendar
    basis: str

    def days_to_finish(self, testing: Array, speed: float) -> Array:
        return self.calendar.days_to_finish(testing / (self.per_day * speed))


def counts_calendar_time(dataset: Dataset) -> bool:
    """Whether its clock runs by the calendar, and not by how much the software ran."""
    if dataset.is_live:
        return dataset.live.clock_in_use != LiveDataset.Clock.EXPOSURE
    unit = plain_unit(dataset.unit)
    return unit in (*CALENDAR_TIME, "working days") or (dataset.started_at is not None and unit in SECONDS_IN)


def pace_of(dataset: Dataset, release: Release, calendar: WorkingCalendar) -> Pace:
    unit = plain_unit(dataset.unit)
    if counts_calendar_time(dataset):
        basis = f"The failure data count {unit} on the calendar, so testing is taken to go on as it has."
        if unit not in SECONDS_IN:
            return Pace(1, calendar, basis)
        return Pace(SECONDS_IN["days"] / SECONDS_IN[unit], WorkingCalendar(calendar.today, range(7)), basis)
    recent = recent_pace(release, unit)
    if recent is None:
        raise InputError(
            f"No testing in {unit or 'the unit of the data'} was logged for this release in the last "
            f"{PACE_DAYS} days, so there is no pace to go by. Log test runs, or enter the resources."
        )
    per_day = recent.exposure / (calendar.days_between(recent.since, recent.until) or recent.days_tested)
    amount, shown_unit = in_common_unit(per_day, unit)
    since = f"{recent.since.day} {recent.since:%b}"
    return Pace(
        per_day,
        calendar,
        f"Testing goes on as since {since}: {with_unit(significant(amount), shown_unit)} each working day.",
    )
