"""When the simulated team works, and when its tests fail."""

import math
from datetime import UTC, date, datetime, time, timedelta
from random import Random

from apps.projects.models import Release

TESTING_STARTS = time(9, tzinfo=UTC)
TESTING_HOURS = 6


def weekdays(first: date, last: date) -> list[date]:
    days = (first + timedelta(offset) for offset in range((last - first).days + 1))
    return [day for day in days if day.weekday() < 5]


def testing_days(release: Release, today: date) -> list[date]:
    """From the start of integration test until the release, or until yesterday."""
    first = release.schedule.get(phase__name="Integration test").starts_on
    assert first
    return weekdays(first, release.released_on or today - timedelta(1))


def moment(days: list[date], share: float) -> datetime:
    """When this share of those days' working hours had passed."""
    day, part = divmod(share * len(days), 1)
    start = datetime.combine(days[int(day)], TESTING_STARTS)
    return start + timedelta(minutes=int(part * TESTING_HOURS * 60))


def growth_shares(random: Random, failures: int, decay: float, quiet_from: float) -> list[float]:
    """Failure times, as shares of the testing, when intensity falls as exp(-decay × share).

    Given their number, such a process's failure times are independent draws from a truncated exponential.
    """
    reach = -math.expm1(-decay * quiet_from)
    return sorted(-math.log1p(-reach * random.random()) / decay for _ in range(failures))
