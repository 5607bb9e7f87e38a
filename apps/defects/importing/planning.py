"""What an import would add and change. Working this out writes nothing and holds no lock."""

from collections.abc import Callable
from dataclasses import dataclass, field

from apps.defects.importing.lists import RELATIONS, Lists
from apps.defects.importing.marks import LISTS
from apps.defects.importing.matching import Known, Stored, match, refuse_another_trackers_keys
from apps.defects.importing.reading.fields import Report
from apps.defects.importing.updating import Update, updates_for
from apps.projects.models import Project

_LONGEST_CHAIN = 100

Numbering = Callable[[list[Report]], list[int]]


@dataclass
class Plan:
    tracker: str
    lists: Lists | None  # as they were before the import; None for a project that has yet to be created
    new: dict[int, Report] = field(default_factory=dict)  # by number
    matched: dict[int, Report] = field(default_factory=dict)  # by the defect's id
    deleted: list[Report] = field(default_factory=list)  # whose defects were deleted in SRel, and stay so
    updates: dict[int, Update] = field(default_factory=dict)  # by the defect's id
    fingerprints: dict[str, int] = field(default_factory=dict)  # as stored when the plan was made
    numbers: dict[int, int] = field(default_factory=dict)  # of each row's defect
    originals: dict[int, int] = field(default_factory=dict)  # the number that a duplicate's row points to

    @property
    def edits(self) -> dict[int, Update]:
        return {pk: update for pk, update in self.updates.items() if update.changes_the_defect}

    @property
    def changes_defects(self) -> bool:
        return bool(self.new or self.edits)

    @property
    def stores_anything(self) -> bool:
        return self.changes_defects or any(update.marks for update in self.updates.values())

    def number_of(self, pk: int) -> int:
        return self.numbers[self.matched[pk].row]

    def updates_for(self, ids: list[int], lists: Lists) -> dict[int, Update]:
        return updates_for({pk: self.matched[pk] for pk in ids}, self.originals, self.tracker, lists)

    def names_stored(self) -> dict[str, set[str]]:
        """By field. A name that only unchanged rows give is not among them, so a removed one stays removed."""
        names = {}
        for name in RELATIONS:
            values = {getattr(report, name) for report in self.new.values()}
            values |= {update.values[name] for update in self.updates.values() if name in update.values}
            names[name] = set().union(*values) if name in LISTS else values - {""}
        return names


def plan_import(
    project: Project | None,
    reports: list[Report],
    tracker: str,
    numbering: Numbering,
    *,
    restore_deleted: bool = False,
    known: Known | None = None,
) -> Plan:
    """A caller that gives `known` has made sure that the keys are not another tracker's."""
    if known is None:
        known = Known.of(project) if project else Known([], {}, {}, {})
        refuse_another_trackers_keys(reports, known)
    matches = match(reports, known)
    plan = Plan(tracker, Lists(project) if project else None, fingerprints=known.fingerprints)
    new: list[Report] = []
    for report in (report for report in reports if report.row not in matches):
        (plan.deleted if not restore_deleted and known.was_deleted(report) else new).append(report)
    new.sort(key=_oldest_first)
    plan.new = dict(zip(numbering(new), new, strict=True))
    plan.matched = {matches[report.row].pk: report for report in reports if report.row in matches}
    plan.numbers = {report.row: number for number, report in plan.new.items()}
    plan.numbers |= {row: defect.number for row, defect in matches.items()}
    taken = [report for report in reports if report.row in plan.numbers]
    plan.originals = _originals(taken, plan.numbers, known.defects)
    if plan.lists:
        plan.updates = plan.updates_for(list(plan.matched), plan.lists)
    return plan


def _oldest_first(report: Report) -> tuple[float, float]:
    return report.number or float("inf"), report.found_at.timestamp() if report.found_at else float("inf")


def _originals(reports: list[Report], numbers: dict[int, int], stored: list[Stored]) -> dict[int, int]:
    """A link that would close a loop is left out, or no report in the loop would lead to the fault."""
    if not any(report.duplicate_of for report in reports):
        return {}
    by_key = {defect.external_key: defect.number for defect in stored}
    by_key |= {report.external_key: numbers[report.row] for report in reports}
    by_number = {str(report.number): numbers[report.row] for report in reports if report.number}
    number_of = {defect.pk: defect.number for defect in stored}
    links = {defect.number: number_of.get(defect.duplicate_of_id or 0) for defect in stored}
    originals = {}
    for report in (report for report in reports if report.duplicate_of):
        number = numbers[report.row]
        original = step = (by_number if report.number else by_key).get(report.duplicate_of)
        for _ in range(_LONGEST_CHAIN):
            if step is None or step == number:
                break
            step = links.get(step)
        if original and step is None:
            originals[report.row] = links[number] = original
    return originals
