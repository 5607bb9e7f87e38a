"""What a forecast is asked, and what it answers."""

from dataclasses import dataclass, field
from datetime import date

from apps.planning.formulas.estimates import Estimate

ON_TIME = 0.8  # with less chance than this of making its date, a release counts as late


@dataclass(frozen=True)
class WhatIf:
    """Changes to the plan. None leaves a thing as it is."""

    testers: float | None = None
    fixers: float | None = None
    computers: float | None = None
    speed: float | None = None  # times as much testing each day, for the pace method
    objective_factor: float | None = None  # 2 allows twice the failures
    deadline: date | None = None

    def as_query(self) -> dict[str, str]:
        values = {name: value for name, value in vars(self).items() if value is not None}
        return {
            name: str(value) if isinstance(value, date) else f"{value:g}" for name, value in values.items()
        }


@dataclass(frozen=True)
class Effort:
    resource: str
    hours: Estimate
    cost: Estimate | None


@dataclass(frozen=True)
class Stage:
    """A stretch in which one resource is the limit, along the median course of the testing."""

    resource: str
    from_hours: float  # of execution from now
    to_hours: float
    until: date | None


@dataclass(frozen=True)
class Workload:
    efforts: list[Effort]
    cost: Estimate | None  # None unless every resource has a price
    stages: list[Stage]
    hours: list[float] = field(default_factory=list)
    paces: dict[str, list[float]] = field(default_factory=dict)  # working hours for an hour of execution


@dataclass(frozen=True)
class Forecast:
    """When every objective will be down to `ratio` times its value.

    Without `expected_on`, `missing` says why. `earliest` and `latest` bound 90 % of the outcomes, and a
    `latest` of None is no upper bound. `probability` may be known although the date is not.
    """

    method: str
    ratio: float
    deadline: date | None
    missing: str | None = None
    basis: str = ""  # how testing becomes days, in words
    expected_on: date | None = None
    earliest: date | None = None
    latest: date | None = None
    probability: float | None = None  # of being there by the deadline
    is_reached: bool = False  # more likely than not, it is there already
    unit: str = ""
    more_testing: Estimate | None = None
    more_failures: Estimate | None = None
    stale: str | None = None
    is_thin: bool = False
    left_out: list[str] = field(default_factory=list)  # objectives without an estimate, each with its reason
    chances: list[tuple[date, float]] = field(default_factory=list)  # of being there by each date
    workload: Workload | None = None

    @property
    def is_late(self) -> bool:
        return self.probability is not None and self.probability < ON_TIME

    @property
    def badge(self) -> tuple[str, str]:
        if self.stale:
            return "warning", "Out of date"
        if self.is_late and not self.is_reached:
            return ("bad", "Late") if (self.probability or 0) < 0.5 else ("warning", "At risk")
        if self.expected_on is None:
            return "unknown", "No date"
        if self.is_thin or self.left_out:
            return "warning", "Rough"
        if self.is_reached:
            return ("warning", "Probably reached") if self.latest != self.expected_on else ("good", "Reached")
        return ("neutral", "No planned date") if self.probability is None else ("good", "On time")


@dataclass(frozen=True)
class Option:
    kind: str  # testers, fixers, computers, team, speed, component, objective or deadline
    label: str
    change: WhatIf
    forecast: Forecast
    url: str
