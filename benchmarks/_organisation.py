"""A simulated organisation to put under load. Import it once Django is set up."""

import random
from datetime import timedelta
from itertools import accumulate

from django.db import connection
from django.utils import timezone

from apps.accounts.models import User
from apps.defects.models import Defect
from apps.defects.services import reserve_numbers
from apps.planning.models import Objective
from apps.planning.services.objectives import save_objective
from apps.projects.models import Component, Membership, Project, Release, Role
from apps.projects.services import create_project, save_row
from apps.projects.signals import announce
from apps.testruns.models import TestRun

PROJECTS, USERS, DEFECTS_IN_OTHERS = 50, 25, 200
RELEASES, RELEASES_UNDER_WAY, DAYS_EACH = 10, 2, 180
_chance = random.Random(1)
WORDS = ["".join(_chance.choices("abcdefghijklmnopqrstuvwxyz", k=_chance.randint(4, 9))) for _ in range(5000)]
_ZIPF = list(accumulate(1 / rank for rank in range(1, len(WORDS) + 1)))


def words(count: int) -> str:
    return " ".join(_chance.choices(WORDS, cum_weights=_ZIPF, k=count))


def build() -> tuple[Project, list[User]]:
    """The project that will grow, and the users. The first of them manages every project."""
    users = User.objects.bulk_create(User(username=f"user-{number}") for number in range(USERS))
    projects = [
        add_project(f"project-{number}", users[0], 2 if number else RELEASES) for number in range(PROJECTS)
    ]
    for project in projects[1:]:
        add_defects(project, DEFECTS_IN_OTHERS)
    Membership.objects.bulk_create(
        Membership(project=projects[0], user=u, role=Role.MEMBER) for u in users[1:]
    )
    return projects[0], users


def add_project(slug: str, manager: User, releases: int) -> Project:
    project = create_project(Project(slug=slug, name=slug, simulated=True), manager)
    Component.objects.bulk_create(Component(project=project, name=f"Part {number}") for number in range(40))
    for age in range(releases):
        start = project.today() - timedelta(DAYS_EACH + age * DAYS_EACH // 2)
        end = start + timedelta(DAYS_EACH + 20)
        shipped = end if age >= RELEASES_UNDER_WAY else None
        release = Release(project=project, name=f"{releases - age}.0", starts_on=start, planned_on=end)
        release.released_on = shipped
        save_row(release)
        days = (start + timedelta(day) for day in range(DAYS_EACH + 1))
        TestRun.objects.bulk_create(
            TestRun(project=project, release=release, ran_on=day, exposure=8, cases_run=200, cases_passed=195)
            for day in days
        )
        save_objective(Objective(release=release, failures=1, exposure=20), None, None)
    return project


def add_defects(project: Project, count: int) -> None:
    """Found at a falling rate within each release; one in ten is open."""
    relations = {
        "severity": list(project.severities.all()),
        "type": list(project.defect_types.all()),
        "cause": list(project.defect_causes.all()),
        "component": list(project.components.all()),
        "phase_injected": list(project.phases.all()[:3]),
        "phase_found": list(project.phases.filter(stage="test")),
        "assignee": list(project.people()),
    }
    releases, now = list(project.releases.all()), timezone.now()

    def defect(number: int) -> Defect:
        release = _chance.choice(releases)
        assert release.starts_on
        days_in = _chance.expovariate(3 / DAYS_EACH) % (DAYS_EACH - 3)
        found = now - (project.today() - release.starts_on) + timedelta(days_in)
        row = Defect(project=project, number=number, release=release, found_at=found)
        row.title, row.description = words(8), words(50)
        for name, choices in relations.items():
            setattr(row, name, _chance.choice(choices))  # type: ignore[arg-type]
        if _chance.random() > 0.1:
            row.status, row.resolution = Defect.Status.CLOSED, Defect.Resolution.FIXED
            row.closed_at, row.fix_hours = found + timedelta(2), _chance.randint(1, 12)
        return row

    numbers = reserve_numbers(project, count)
    for first in range(0, count, 2000):  # a million at once would not fit in memory
        Defect.objects.bulk_create(map(defect, numbers[first : first + 2000]))
    announce(Defect, project.pk)


def settle_database() -> None:
    """What PostgreSQL's autovacuum would have done by the next day."""
    if connection.vendor == "postgresql":
        connection.cursor().execute("VACUUM ANALYZE")
