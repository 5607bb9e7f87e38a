"""A second simulated product, with enough releases for baselines. One of them was rushed."""

from collections.abc import Iterator
from datetime import datetime, time, timedelta
from random import Random

from apps.defects.models import Defect
from apps.defects.services import reserve_numbers
from apps.projects.demo import Demo
from apps.projects.models import Membership, Project, Release
from apps.projects.services import create_project, save_row

RELEASES, DAYS_APART, RUSHED = 12, 45, 8
TYPES = {"Logic": 8, "Interface": 6, "Data": 3, "Checking": 2, "Documentation": 1}


def load(demo: Demo) -> None:
    project = Project(
        name="Timetable library (simulated)",
        slug=f"{demo.simulated.slug}-library",
        description="Simulated reviews and field reports, to show baselines across projects.",
        simulated=True,
    )
    create_project(project, None)
    Membership.objects.bulk_create(
        Membership(project=project, user_id=row.user_id, role=row.role)
        for row in demo.simulated.memberships.all()
    )
    rng, defects = Random(4), list[Defect]()
    for number in range(RELEASES):
        shipped = demo.today - timedelta(95 + DAYS_APART * (RELEASES - 1 - number))
        release = Release(project=project, name=f"1.{number}", released_on=shipped, size=rng.randint(4, 7))
        save_row(release)
        defects += _defects(release, datetime.combine(shipped, time(12), project.zone), number == RUSHED, rng)
    defects.sort(key=lambda defect: defect.created_at)
    for defect, number in zip(defects, reserve_numbers(project, len(defects)), strict=True):
        defect.number = number
    Defect.objects.bulk_create(defects)


def _defects(release: Release, shipped: datetime, is_rushed: bool, rng: Random) -> Iterator[Defect]:
    project = release.project
    types, minor = {row.name: row for row in project.defect_types.all()}, project.severities.get(name="Minor")
    for _ in range(round((release.size or 0) * rng.uniform(4, 6))):
        escaped = rng.random() < (0.55 if is_rushed else 0.12)
        found_at = shipped + timedelta(rng.randint(1, 60) if escaped else -rng.randint(5, 40))
        kind = rng.choices(list(TYPES), list(TYPES.values()))[0]
        yield Defect(
            project=project,
            release=release,
            title=f"Simulated {kind.lower()} defect",
            type=types[kind],
            severity=minor,
            how_found=Defect.HowFound.FIELD if escaped else Defect.HowFound.INSPECTION,
            status=Defect.Status.CLOSED,
            resolution=Defect.Resolution.FIXED,
            found_at=found_at,
            created_at=found_at,
            closed_at=found_at + timedelta(min(30, rng.lognormvariate(1.3, 0.7))),
        )
