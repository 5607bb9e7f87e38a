"""The simulated team's inspections, made around the review findings in the simulated defect log."""

from collections import defaultdict
from collections.abc import Iterator
from random import Random

from apps.defects.models import Defect
from apps.inspections.models import Finding, Inspection, Participant
from apps.projects.demo import Demo

Kind, SizeUnit, Role = Inspection.Kind, Inspection.SizeUnit, Participant.Role
# By phase: the kind of product, its unit, the size that holds one defect, and the size read in an hour.
PRODUCTS = {
    "Requirements": (Kind.REQUIREMENTS, SizeUnit.PAGES, 1.6, 7),
    "Design": (Kind.DESIGN, SizeUnit.PAGES, 1.9, 9),
    "Code": (Kind.CODE, SizeUnit.LINES, 42, 220),
}
# Each with the chance that they see a given defect on their own.
TEAM = [
    ("process-lead", Role.MODERATOR, 0.5),
    ("tester", Role.INSPECTOR, 0.6),
    ("manager", Role.READER, 0.4),
    ("developer", Role.AUTHOR, 0),
]
MOST_FINDINGS, REINSPECT_FROM = 14, 13
HURRIED = ("2.1", "Code", "Payments")  # so that the control charts have something to show


def load(demo: Demo) -> None:
    random = Random(6)
    inspections, people, findings, credits = [], [], [], []
    for part, defects in _batches(demo):
        inspection, reading_hours = _inspection(demo, part, defects, random)
        team = [
            Participant(
                inspection=inspection,
                user=demo.people[name],
                name=str(demo.people[name]),
                role=role,
                preparation_hours=max(0.1, round(reading_hours * random.uniform(0.8, 1.3), 1))
                if skill
                else 0,
            )
            for name, role, skill in TEAM
        ]
        inspections.append(inspection)
        people += team
        for defect in defects:
            findings.append(Finding(inspection=inspection, defect=defect))
            saw = (
                person for person, (_, _, skill) in zip(team, TEAM, strict=True) if random.random() < skill
            )
            credits += [Finding.found_by.through(finding=findings[-1], participant=person) for person in saw]
    Inspection.objects.bulk_create(inspections)
    Participant.objects.bulk_create(people)
    Finding.objects.bulk_create(findings)
    Finding.found_by.through.objects.bulk_create(credits)


def _batches(demo: Demo) -> Iterator[tuple[str, list[Defect]]]:
    groups = defaultdict(list)
    found = Defect.objects.in_project(demo.simulated).filter(how_found=Defect.HowFound.INSPECTION)
    for defect in found.select_related("release", "phase_found", "component").order_by("found_at"):
        groups[defect.release_id, defect.phase_found_id, defect.component_id].append(defect)
    for defects in groups.values():
        parts = -(-len(defects) // MOST_FINDINGS)
        for part in range(parts):
            label = f", part {part + 1}" if parts > 1 else ""
            yield label, defects[part * len(defects) // parts : (part + 1) * len(defects) // parts]


def _inspection(demo: Demo, part: str, defects: list[Defect], random: Random) -> tuple[Inspection, float]:
    last = defects[-1]
    assert last.found_at
    kind, unit, size_for_a_defect, usual_rate = PRODUCTS[str(last.phase_found)]
    size = round((len(defects) + 2) * size_for_a_defect * random.lognormvariate(0, 0.3))
    hurried = (str(last.release), str(last.phase_found), str(last.component)) == HURRIED
    hours = size / usual_rate / (4 if hurried else random.lognormvariate(0, 0.15))
    outcome = Inspection.Outcome.REINSPECT if len(defects) >= REINSPECT_FROM else Inspection.Outcome.REWORK
    return Inspection(
        project=demo.simulated,
        work_product=f"{last.component} {kind} for {last.release}{part}",
        kind=kind,
        held_on=last.found_at.date(),
        release=last.release,
        component=last.component,
        phase=last.phase_found,
        size=size,
        size_unit=unit,
        meeting_hours=max(0.1, round(hours * random.uniform(0.85, 1.15), 1)),
        outcome=outcome if len(defects) > 2 else Inspection.Outcome.ACCEPTED,
        created_by=demo.people["process-lead"],
    ), hours
