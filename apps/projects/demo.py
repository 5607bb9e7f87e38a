"""The demo. Each app adds its part in `demo.load(demo)`, lowest layer first."""

from dataclasses import dataclass
from datetime import date, timedelta
from importlib import import_module
from importlib.util import find_spec

from django.conf import settings
from django.db import transaction
from django.utils import timezone

from apps.accounts.models import User
from apps.accounts.services import save_user
from apps.core.models import Milestone
from apps.projects.models import Component, Membership, Project, Release, ReleasePhase, Role
from apps.projects.services import create_project, save_row

# The accounts have no password; an administrator can make a sign-in link for one.
_PEOPLE = {
    "manager": Role.MANAGER,
    "tester": Role.MEMBER,
    "developer": Role.MEMBER,
    "process-lead": Role.MEMBER,
    "viewer": Role.VIEWER,
}
_COMPONENTS = {"Booking": 18, "Payments": 12, "Timetable": 9, "Accounts": 6, "Reports": 5, "Card gateway": 4}
# Name, start and planned date in days from today, size, and whether it has shipped.
_RELEASES = [
    ("1.0", -520, -330, 41, True),
    ("1.1", -340, -160, 47, True),
    ("2.0", -190, 7, 54, False),
    ("2.1", -120, 21, 58, False),
    ("3.0", -45, 150, 66, False),
]
# New and changed size, and person-months, of the releases whose code is written.
_WORK = {"1.0": (41, 74), "1.1": (31, 58), "2.0": (38, 62), "2.1": (26, 39)}
# The share of a release's schedule that has passed at the end of each phase before the field.
_PHASE_ENDS = [0.08, 0.18, 0.34, 0.42, 0.52, 1.0]


@dataclass(frozen=True)
class Demo:
    musa: Project
    simulated: Project
    people: dict[str, User]  # by the keys of _PEOPLE
    releases: dict[str, Release]  # of the simulated project, by name
    today: date


@transaction.atomic
def load_demo_once() -> None:
    if not Milestone.objects.get_or_create(name="demo")[1]:
        return
    demo = _frame()
    for app in settings.SREL_APPS:
        if f"{app}.demo" != __name__ and find_spec(f"{app}.demo"):
            import_module(f"{app}.demo").load(demo)


def _frame() -> Demo:
    people = {name: _person(name) for name in _PEOPLE}
    musa = Project(
        name="Musa's System 1",
        description="Real data: 50 failures of a real-time command and control system, collected by John Musa.",
        shows_checklist=False,
    )
    simulated = Project(
        name="Ticketing platform (simulated)",
        description="Everything in this project is simulated, to show what SRel does with a team's logs.",
        simulated=True,
    )
    for project, slug in ((musa, "musa-system-1"), (simulated, "simulated-ticketing")):
        project.slug = f"demo-{slug}" if Project.objects.filter(slug=slug).exists() else slug
        create_project(project, None)
        roles = {people[name]: role for name, role in _PEOPLE.items()}
        roles |= dict.fromkeys(User.objects.filter(is_superuser=True), Role.MANAGER)
        Membership.objects.bulk_create(
            Membership(project=project, user=user, role=roles[user]) for user in roles
        )
    for name, size in _COMPONENTS.items():
        save_row(Component(project=simulated, name=name, size=size, acquired=name == "Card gateway"))
    today = timezone.localdate()
    releases = {row[0]: _release(simulated, today, *row) for row in _RELEASES}
    return Demo(musa, simulated, people, releases, today)


def _person(name: str) -> User:
    existing = User.objects.filter(username__iexact=f"demo-{name}").first()
    return existing or save_user(User(username=f"demo-{name}", first_name=f"Demo {name.replace('-', ' ')}"))


def _release(
    project: Project, today: date, name: str, start: int, end: int, size: int, shipped: bool
) -> Release:
    starts_on, planned_on = today + timedelta(start), today + timedelta(end)
    release = Release(project=project, name=name, starts_on=starts_on, planned_on=planned_on, size=size)
    release.released_on = planned_on if shipped else None
    release.changed_size, release.effort = _WORK.get(name, (None, None))
    save_row(release)
    for phase, share in zip(project.phases.all(), _PHASE_ENDS, strict=False):
        ends_on = today + timedelta(start + round(share * (end - start)))
        phase_size = round(size * min(1, 0.8 + share / 2), 1)
        ReleasePhase.objects.create(
            release=release, phase=phase, starts_on=starts_on, ends_on=ends_on, size=phase_size
        )
        starts_on = ends_on + timedelta(1)
    return release
