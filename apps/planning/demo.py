"""Objectives, a profile, resources and demonstration tests for the simulated product."""

from datetime import timedelta

from apps.planning.models import (
    Calendar,
    DayOff,
    Demonstration,
    Objective,
    Operation,
    Part,
    Plan,
    Profile,
    Resource,
)
from apps.planning.services.demonstrations import save_demonstration
from apps.planning.services.objectives import save_objective
from apps.planning.services.plans import save_resources
from apps.planning.services.profiles import save_profile
from apps.projects.demo import Demo
from apps.projects.services import save_row
from apps.reliability.demo import OBJECTIVE

# For each initiator and operation, occurrences an hour in peak hours and in quiet ones.
_RATES = {
    ("Traveller", "Search timetable"): (5200, 900),
    ("Traveller", "Book ticket"): (2900, 420),
    ("Traveller", "Pay by card"): (2700, 400),
    ("Traveller", "Sign in"): (1100, 260),
    ("Traveller", "Cancel booking"): (150, 40),
    ("Ticket clerk", "Book ticket"): (700, 90),
    ("Ticket clerk", "Cancel booking"): (60, 10),
    ("Scheduler", "Print report"): (0, 30),
}
_CRITICAL = ("Pay by card", "Cancel booking")
_HOURS_A_WEEK = {"Peak hours": 30, "Quiet hours": 138}
# Kind, how many, hours for each hour of execution and for each failure, utilisation and cost of an hour.
_RESOURCES = [
    (Resource.Kind.IDENTIFICATION, 2, 2, 3, 1, 60),
    (Resource.Kind.CORRECTION, 1, 0, 14, 0.6, 80),
    (Resource.Kind.COMPUTER, 2, 1.2, 0.5, 0.9, 5),
]


def load(demo: Demo) -> None:
    for release in demo.releases.values():
        save_objective(Objective(release=release, failures=round(100 * OBJECTIVE), exposure=100), None, None)
    shipped = demo.releases["1.1"]
    serious = Objective(
        release=shipped, severity="major", stated_as="reliability", reliability=0.9, mission_time=8
    )
    save_objective(serious, None, None)
    save_row(Plan(release=shipped, unreported_share=0.1))
    _add_calendar(demo)
    _add_profile(demo)
    _add_resources(demo)
    _add_parts(demo)
    _add_demonstrations(demo)


def _add_calendar(demo: Demo) -> None:
    save_row(Calendar(project=demo.simulated, country="GB", subdivision="ENG"))
    first = demo.today + timedelta(14 - demo.today.weekday())
    save_row(
        DayOff(project=demo.simulated, name="Team training", starts_on=first, ends_on=first + timedelta(1))
    )


def _add_profile(demo: Demo) -> None:
    profile = Profile(
        project=demo.simulated,
        name="Ticket sales",
        description="Simulated occurrence rates for an ordinary week.",
        mode_shares=_HOURS_A_WEEK,
        test_cases=400,
        test_hours=120,
        critical_cases=20,
        critical_hours=6,
    )
    operations = [
        Operation(mode=mode, initiator=initiator, name=name, rate=rate, critical=name in _CRITICAL)
        for (initiator, name), rates in _RATES.items()
        for mode, rate in zip(_HOURS_A_WEEK, rates, strict=True)
        if rate
    ]
    save_profile(profile, operations)


def _add_resources(demo: Demo) -> None:
    release = demo.releases["2.1"]
    names = ("kind", "available", "per_hour", "per_failure", "utilisation", "hourly_cost")
    resources = [Resource(release=release, **dict(zip(names, row, strict=True))) for row in _RESOURCES]
    save_resources(Plan(release=release, method=Plan.Method.RESOURCES), resources, [])


def _add_parts(demo: Demo) -> None:
    release = demo.releases["2.0"]
    own_code = release.objectives.get().dataset
    save_row(Part(release=release, name="Our own software", dataset=own_code))
    save_row(Part(release=release, name="Hosting platform", intensity=0.002))
    save_row(Part(release=release, name="Card network", intensity=0.0005))
    for name, share, intensity in (("Enquiries", 0.52, 0.004), ("Sales", 0.48, 0.014)):
        save_row(Part(release=release, name=name, kind=Part.Kind.GROUP, share=share, intensity=intensity))


def _add_demonstrations(demo: Demo) -> None:
    gateway = demo.simulated.components.get(name="Card gateway")
    shared = {
        "project": demo.simulated,
        "component": gateway,
        "unit": "transactions",
        "failures": 1,
        "exposure": 10_000,
    }
    first_delivery = [900, 2600, 3100, 5800, 7400]
    save_demonstration(
        Demonstration(name="Card gateway, first delivery", failure_times=first_delivery, **shared)
    )
    save_demonstration(
        Demonstration(
            name="Card gateway, second delivery",
            failure_times=[6200, 21_500],
            observed_until=40_000,
            **shared,
        )
    )
