"""The shape of an outlook. It is JSON, with dates in ISO 8601."""

from typing import TypedDict

from apps.outlook.engine.sampling import Count

FORMAT = 1


class Trial(Count):
    """A forecast made again from what was known on an earlier day."""

    day: str
    release: str | None
    came: int


class TrackRecord(TypedDict):
    held: int
    above: int
    below: int
    trials: list[Trial]  # the earliest first


class Arrivals(Count):
    previous: int  # in as many days before
    track_record: TrackRecord


class DateRange(TypedDict):
    low: str
    median: str
    high: str | None  # None is beyond two years


class BurnDown(TypedDict):
    past_days: list[str]
    past: list[int]
    days: list[str]
    low: list[int]
    median: list[int]
    high: list[int]


class Stuck(TypedDict):
    """Old blockers that are more likely than not to be open a year from now."""

    count: int
    closed_last_year: int  # of defects as old


class Blockers(TypedDict):
    allowed: dict[str, int]  # how many may stay open, by the severities that block
    open: int | None  # None where no defect has a severity
    is_clear: bool
    closed: Count | None  # of those now open
    clear_on: DateRange | None  # with new ones arriving
    clear_on_without_new: DateRange | None
    days_to_clear: list[int | None]  # a hundred equally likely outcomes; None is beyond two years
    new_per_week: float | None
    stuck: Stuck | None
    burn_down: BurnDown | None
    track_record: TrackRecord | None  # of `closed`


class EarlierRelease(TypedDict):
    release: str
    shipped_on: str
    escapes: int


class Escapes(Count):
    ships_on: str
    so_far: int | None  # None until it has shipped
    is_final: bool
    if_shipped_now: Count | None  # where it is planned for a later day
    doubt: str | None  # why it should not be relied on
    track_record: TrackRecord


class TrackerOutlook(TypedDict):
    format: int
    as_of: str
    days: int
    is_old: bool
    release: str | None
    arrivals: Arrivals | None
    blockers: Blockers
    escapes: Escapes | None
    earlier_releases: list[EarlierRelease]  # the latest first
    missing: dict[str, str]  # why there is no answer, by `arrivals`, `blockers` or `escapes`
    warnings: list[str]  # these reasons too
