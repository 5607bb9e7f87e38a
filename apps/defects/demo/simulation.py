"""Draws each release's defects, so that they tell the demo's story."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta
from random import Random

from django.utils import timezone

from apps.accounts.models import User
from apps.defects.demo import timing
from apps.defects.demo.wording import FEATURES, SYMPTOMS
from apps.defects.models import Defect
from apps.projects.demo import Demo
from apps.projects.models import Release

PREVENTION_DAYS_AGO = 170
EARLY_PHASES = ("Requirements", "Design", "Code", "Unit test")


@dataclass(frozen=True)
class Story:
    early: tuple[int, int, int, int]  # defects found in each of EARLY_PHASES
    failures: int = 0
    decay: float = 1  # of the failure intensity over all the testing so far, as a power of e
    quiet_from: float = 1
    in_field: int = 0
    left_open: tuple[str, ...] = ()  # severities of the latest defects, which are not fixed yet


STORIES = {
    "1.0": Story((18, 46, 70, 62), failures=104, decay=4.2, in_field=13),
    "1.1": Story((20, 50, 72, 58), failures=96, decay=4.6, in_field=9, left_open=("Minor", "Trivial")),
    "2.0": Story(
        (24, 58, 84, 70), failures=110, decay=6.5, quiet_from=0.72, left_open=("Minor", "Trivial", "Minor")
    ),
    "2.1": Story(
        (17, 41, 60, 52),
        failures=80,
        decay=2.1,
        left_open=("Critical", "Major", "Minor", "Critical", "Major", "Minor", "Minor", "Major", "Trivial"),
    ),
    "3.0": Story((21, 44, 19, 0), left_open=("Minor", "Minor", "Trivial", "Minor", "Minor", "Trivial")),
}
INTERFACE_SHARE_BEFORE, INTERFACE_SHARE_AFTER = 0.4, 0.14
OTHER_TYPES = {
    "Logic": 22,
    "Data": 17,
    "Checking": 15,
    "Function": 13,
    "User interface": 10,
    "Timing": 7,
    "Performance": 6,
    "Build and configuration": 5,
    "Documentation": 5,
}
SEVERITIES = {"Critical": 6, "Major": 30, "Minor": 48, "Trivial": 16}
COMPONENTS = {"Booking": 34, "Payments": 35, "Timetable": 14, "Accounts": 9, "Reports": 7, "Card gateway": 1}
INTERFACE_CAUSES = {"Communication": 45, "Unclear requirement": 22, "Changed requirement": 18, "Process": 15}
OTHER_CAUSES = {
    "Oversight": 32,
    "Slip": 22,
    "Knowledge": 15,
    "Unclear requirement": 11,
    "Process": 6,
    "Tools and environment": 6,
    "Communication": 4,
    "Changed requirement": 4,
}
INJECTED = {
    "Requirements": {"Requirements": 1},
    "Design": {"Requirements": 22, "Design": 78},
    "Code": {"Requirements": 5, "Design": 20, "Code": 75},
}
INJECTED_IF_FOUND_LATER = {"Requirements": 7, "Design": 24, "Code": 66, "Unit test": 3}
TYPICAL_FIX_HOURS = {"Requirements": 0.7, "Design": 1, "Code": 1.3, "Unit test": 2, "Field": 14}
TYPICAL_FIX_HOURS_IN_TEST = 5
UNCLASSIFIED_SHARE = 0.03


class Simulation:
    def __init__(self, demo: Demo) -> None:
        self.demo = demo
        self.random = Random(4)
        self.now = timezone.now()
        project = demo.simulated
        self.phases = {row.name: row for row in project.phases.all()}
        self.components = {row.name: row for row in project.components.all()}
        self.severities = {row.name: row for row in project.severities.all()}
        self.types = {row.name: row for row in project.defect_types.all()}
        self.causes = {row.name: row for row in project.defect_causes.all()}
        self.fixers = [demo.people["developer"], *User.objects.filter(is_superuser=True)[:1]]

    def defects(self) -> Iterator[Defect]:
        for name, story in STORIES.items():
            release = self.demo.releases[name]
            finds = sorted(self._finds(release, story))
            defects = [self._defect(release, found_at, phase) for found_at, phase in finds]
            for turn, (defect, severity) in enumerate(zip(reversed(defects), story.left_open, strict=False)):
                self._leave_open(defect, severity, turn)
            yield from defects

    def _finds(self, release: Release, story: Story) -> Iterator[tuple[datetime, str]]:
        yesterday = self.demo.today - timedelta(1)
        spans = {
            row.phase.name: (row.starts_on, row.ends_on)
            for row in release.schedule.select_related("phase")
            if row.starts_on and row.ends_on
        }
        for phase, count in zip(EARLY_PHASES, story.early, strict=True):
            days = timing.weekdays(spans[phase][0], min(spans[phase][1], yesterday))
            yield from ((timing.moment(days, self.random.random()), phase) for _ in range(count))
        days = timing.testing_days(release, self.demo.today)
        # A stream of its own keeps each release's failure times the same whatever else is drawn.
        for share in timing.growth_shares(
            Random(release.name), story.failures, story.decay, story.quiet_from
        ):
            found_at = timing.moment(days, share)
            yield (
                found_at,
                "Integration test" if found_at.date() <= spans["Integration test"][1] else "System test",
            )
        if release.released_on:
            days = timing.weekdays(release.released_on + timedelta(1), release.released_on + timedelta(150))
            for share in timing.growth_shares(self.random, story.in_field, 2, 1):
                yield timing.moment(days, share), "Field"

    def _defect(self, release: Release, found_at: datetime, phase: str) -> Defect:
        prevented = (self.demo.today - found_at.date()).days < PREVENTION_DAYS_AGO
        interface = self.random.random() < (INTERFACE_SHARE_AFTER if prevented else INTERFACE_SHARE_BEFORE)
        kind = "Interface" if interface else self._pick(OTHER_TYPES)
        component = self._pick(COMPONENTS)
        title = self.random.choice(SYMPTOMS[kind]).format(self.random.choice(FEATURES[component]))
        hours = TYPICAL_FIX_HOURS.get(phase, TYPICAL_FIX_HOURS_IN_TEST) * self.random.lognormvariate(0, 0.6)
        hours *= 1.5 if interface else 1
        closed_at = min(found_at + timedelta(days=self.random.lognormvariate(1.2, 0.8)), self.now)
        closed_at = max(found_at, closed_at.replace(second=0, microsecond=0))
        cause = self.causes[self._pick(INTERFACE_CAUSES if interface else OTHER_CAUSES)]
        how_found = "inspection" if phase in INJECTED else "field" if phase == "Field" else "test"
        return Defect(
            project=self.demo.simulated,
            title=title[0].upper() + title[1:],
            description=f"Simulated. Found in {component} of release {release}, in the {phase.lower()} phase.",
            status=Defect.Status.CLOSED,
            resolution=Defect.Resolution.FIXED,
            severity=self.severities[self._pick(SEVERITIES)],
            type=self.types[kind],
            cause=None if self.random.random() < UNCLASSIFIED_SHARE else cause,
            component=self.components[component],
            release=release,
            phase_injected=self.phases[self._pick(INJECTED.get(phase, INJECTED_IF_FOUND_LATER))],
            phase_found=self.phases[phase],
            how_found=how_found,
            reporter=self.demo.people["tester"],
            assignee=self.fixers[0],
            fix_hours=max(0.25, round(hours * 4) / 4),
            found_at=found_at,
            closed_at=closed_at,
            created_at=found_at,
            updated_at=closed_at,
        )

    def _leave_open(self, defect: Defect, severity: str, turn: int) -> None:
        defect.status = Defect.Status.IN_PROGRESS if turn % 3 == 0 else Defect.Status.OPEN
        defect.severity = self.severities[severity]
        defect.assignee = self.fixers[turn % len(self.fixers)]
        defect.resolution, defect.closed_at, defect.fix_hours, defect.cause = "", None, None, None
        defect.updated_at = defect.created_at

    def _pick(self, weights: Mapping[str, int]) -> str:
        return self.random.choices(list(weights), list(weights.values()))[0]
