"""A finished analysis of the simulated product's interface defects, and a second that is under way."""

from datetime import timedelta
from random import Random
from uuid import UUID, uuid4

from apps.actions.models import Status
from apps.actions.services import save_action
from apps.causal import services
from apps.causal.editing import Change, apply_changes
from apps.causal.models import CausalAnalysis, ClassificationSample, Exposure
from apps.causal.sampling import draw_sample
from apps.causal.tagging import TagChange, change_tags, defects_to_triage
from apps.defects.demo.simulation import PREVENTION_DAYS_AGO
from apps.projects.demo import Demo

# Two spaces for each level. The number is how often a cause is drawn for a defect.
INTERFACE_CAUSES = """
Process
  Message formats are agreed in chat
    No written contract between services: 30
  Changes reach the other team late
    Design reviews involve one team only: 22
    No list of who calls each service: 7
People
  Each team assumes its own units and time zone
    The conventions are not written down: 9
  Rushed before a release: 3
Technology
  Mismatches show only in integration test
    Mocks drift from the real services
      Mocks are written by hand: 20
  The card gateway's sandbox is out of date: 2
Training
  Newcomers do not know the error codes: 5
  Nobody is taught how to version a service: 2
"""
LOGIC_CAUSES = """
Process
  Fare rules are given without examples: 9
  Reviews skip boundary cases
    The checklist does not mention them: 12
People
  Only one person knows the fare engine: 4
Technology
  Every component does its own date arithmetic: 14
Training
  Property-based testing is unfamiliar: 3
"""
# Title, root cause, owner, effort in hours, and days from the end of the roll-out to its completion.
INTERFACE_ACTIONS = [
    ("Keep a reviewed schema for every service", "No written contract between services", "developer", 40, -9),
    ("Invite a caller to each design review", "Design reviews involve one team only", "process-lead", 6, -14),
    ("Generate mocks and contract tests from the schemas", "Mocks are written by hand", "tester", 56, 0),
    (
        "Publish the conventions for money and time",
        "The conventions are not written down",
        "developer",
        4,
        -12,
    ),
]
# Here the last figure is the days from today to its due date.
LOGIC_ACTIONS = [
    (
        "Move date arithmetic into one library",
        "Every component does its own date arithmetic",
        "developer",
        32,
        18,
    ),
    (
        "Add boundary cases to the review checklist",
        "The checklist does not mention them",
        "process-lead",
        3,
        -4,
    ),
    ("Write worked examples for the fare rules", "Fare rules are given without examples", "admin", 12, 9),
]


def load(demo: Demo) -> None:
    draw_sample(ClassificationSample(project=demo.simulated, by="cause"), 40)
    rolled_out = demo.today - timedelta(PREVENTION_DAYS_AGO)
    started = rolled_out - timedelta(35)
    owners = demo.people | {"admin": demo.simulated.people().filter(is_superuser=True).first()}
    interface = _analysis(demo, "Interface", f"found_to={started}", INTERFACE_CAUSES, sample=100)
    CausalAnalysis.objects.filter(pk=interface.pk).update(
        created_at=interface.created_at - (demo.today - started)
    )
    logic = _analysis(demo, "Logic", f"found_from={rolled_out}", LOGIC_CAUSES, sample=40)
    for analysis, rows, day in (
        (interface, INTERFACE_ACTIONS, rolled_out),
        (logic, LOGIC_ACTIONS, demo.today),
    ):
        for title, cause, owner, hours, days in rows:
            action = services.blank_action(analysis)
            action.title, action.owner, action.effort_hours = title, owners[owner], hours
            action.due_on = day + timedelta(days)
            if analysis is interface:
                action.status, action.completed_on = Status.DONE, action.due_on
            save_action(action)
            action.causes.set(analysis.causes.filter(text=cause))


def _analysis(demo: Demo, defect_type: str, defect_filter: str, outline: str, sample: int) -> CausalAnalysis:
    analysis = CausalAnalysis(
        project=demo.simulated,
        targets=[demo.simulated.defect_types.get(name=defect_type).pk],
        defect_filter=defect_filter,
        exposure=Exposure.SIZE,
        notes="Simulated. The causes are invented, and the defects were tagged with them at random.",
    )
    services.start_analysis(analysis, services.Template.OWN)
    chain: list[UUID] = []
    changes, frequencies = [], {}
    for line in outline.strip().splitlines():
        text, _, frequency = line.strip().partition(": ")
        chain[(len(line) - len(line.lstrip())) // 2 :] = [uuid4()]
        changes.append(Change("add", chain[-1], text, parent=chain[-2] if len(chain) > 1 else None))
        frequencies[chain[-1]] = int(frequency or 0)
    apply_changes(analysis, changes)
    numbers = list(defects_to_triage(analysis).values_list("number", flat=True)[:sample])
    causes = Random(5).choices(list(frequencies), list(frequencies.values()), k=len(numbers))
    change_tags(analysis, [TagChange(*pair) for pair in zip(numbers, causes, strict=True)])
    return analysis
