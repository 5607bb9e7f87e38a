"""What an import would add and change. Working this out writes nothing and holds no lock."""

import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import datetime
from functools import cache
from operator import attrgetter
from typing import Any, NamedTuple

from apps.core.tables.writing import was_cut_from
from apps.defects import history
from apps.defects.fields import DEFECT_FIELDS, Kind
from apps.defects.importing.lists import RELATIONS, Lists
from apps.defects.importing.matching import Stored, match, same_moment, stored_defects, stored_fingerprints
from apps.defects.importing.reading.fields import Report
from apps.defects.importing.reading.vocabulary import OPEN_STATUSES
from apps.defects.models import Defect
from apps.projects.models import Project

LISTS = history.LISTS
COPIED = tuple(
    name for name, declared in DEFECT_FIELDS.items() if declared.kind not in (Kind.DEFECT, Kind.ROWS)
)
_COMPARED = (*COPIED, "duplicate_of")
_STATED = (*COPIED, *LISTS)
_stated = attrgetter(*_STATED)
_ROWS_IN_A_QUERY = 900
_LONGEST_CHAIN = 100

Numbering = Callable[[list[Report]], list[int]]


class Edit(NamedTuple):
    version: int  # of the defect that it was worked out for
    values: dict[str, Any]  # relations by name, and `duplicate_of` by number
    words: list[tuple[str, str, str]]  # field, old and new, for the history


@dataclass
class Plan:
    new: dict[int, Report] = field(default_factory=dict)  # by number
    matched: dict[int, Report] = field(default_factory=dict)  # by the defect's id
    edits: dict[int, Edit] = field(default_factory=dict)  # by the defect's id
    fingerprints: dict[str, int] = field(default_factory=dict)  # as stored when the plan was made
    numbers: dict[int, int] = field(default_factory=dict)  # of each row's defect
    originals: dict[int, int] = field(default_factory=dict)  # the number that a duplicate's row points to


def plan_import(project: Project | None, reports: list[Report], numbering: Numbering) -> Plan:
    fingerprints = stored_fingerprints(project) if project else {}
    stored = stored_defects(project) if project else []
    matches = match(reports, stored, fingerprints)
    new = sorted((report for report in reports if report.row not in matches), key=_oldest_first)
    plan = Plan(new=dict(zip(numbering(new), new, strict=True)), fingerprints=fingerprints)
    plan.matched = {matches[report.row].pk: report for report in reports if report.row in matches}
    plan.numbers = {report.row: number for number, report in plan.new.items()}
    plan.numbers |= {row: defect.number for row, defect in matches.items()}
    plan.originals = _originals(reports, plan.numbers, stored)
    if project:
        plan.edits = edits_for(plan, list(plan.matched), Lists(project))
    return plan


def edits_for(plan: Plan, ids: list[int], lists: Lists) -> dict[int, Edit]:
    comparer = _Comparer(lists)
    columns = [*COPIED, "duplicate_of__number"]
    edits = {}
    for batch in _batches(ids):
        linked = {name: _linked_ids(name, batch) for name in LISTS}
        for pk, version, *values in (
            Defect.objects.filter(pk__in=batch).order_by().values_list("pk", "version", *columns)
        ):
            report, stored = plan.matched[pk], dict(zip(_COMPARED, values, strict=True))
            stored |= {name: linked[name].get(pk, set()) for name in LISTS}
            wanted = _wanted(report, stored, plan.originals.get(report.row))
            if changed := {
                name: value
                for name, value in wanted.items()
                if value != stored[name] and comparer.differs(name, stored[name], value)
            }:
                words = [
                    (name, *comparer.words(name, stored[name], value)) for name, value in changed.items()
                ]
                edits[pk] = Edit(version, changed, words)
    return edits


def _linked_ids(name: str, defects: list[int]) -> dict[int, set[int]]:
    linked = defaultdict(set)
    for defect, row in (
        Defect.objects.filter(pk__in=defects, **{f"{name}__isnull": False}).order_by().values_list("pk", name)
    ):
        linked[defect].add(row)
    return linked


def _batches(ids: list[int]) -> Iterator[list[int]]:
    ordered = sorted(ids)
    return (ordered[start : start + _ROWS_IN_A_QUERY] for start in range(0, len(ordered), _ROWS_IN_A_QUERY))


def _oldest_first(report: Report) -> tuple[float, float]:
    return report.number or float("inf"), report.found_at.timestamp() if report.found_at else float("inf")


def _wanted(report: Report, stored: dict[str, Any], original: int | None) -> dict[str, Any]:
    """What the file says. An empty cell says nothing, so that it wipes nobody's work."""
    wanted = {
        name: value for name, value in zip(_STATED, _stated(report), strict=True) if value or value == 0
    }
    if report.external_key.isdecimal() and stored["external_key"]:
        del wanted["external_key"]  # Jira's inner id does not replace its key
    if report.whole_title and not (report.description or stored["description"]):
        wanted["description"] = report.whole_title
    if report.status in OPEN_STATUSES:
        wanted |= {"resolution": "", "closed_at": None}
    elif report.status:
        wanted.setdefault("resolution", stored["resolution"] or "fixed")
    if original or wanted.get("resolution", "duplicate") != "duplicate":
        wanted["duplicate_of"] = original
    return wanted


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


class _Comparer:
    def __init__(self, lists: Lists) -> None:
        self.lists = lists
        self._named = cache(lists.named)
        self._scratch = Defect()
        self._chosen: dict[tuple[str, str], str] = {}

    def differs(self, name: str, old: Any, new: Any) -> bool:
        """For unequal values: whether they differ beyond what a trip through a spreadsheet does to a value."""
        if name in LISTS:
            return bool(old != {getattr(self._named(name, text), "pk", None) for text in new})
        if name in RELATIONS:
            return old is None or getattr(self._named(name, new), "pk", None) != old
        if not (old and new):
            return True
        if isinstance(new, datetime):
            return not (same_moment(old, new) or same_moment(old, new.replace(fold=1)))
        if isinstance(new, float):
            return bool(abs(old - new) > 1e-9)
        if name in ("title", "description"):
            return unicodedata.normalize("NFC", old).split() != new.split() and not was_cut_from(new, old)
        return True

    def words(self, name: str, old: Any, new: Any) -> tuple[str, str]:
        if name in LISTS:
            return history.list_in_words(
                self.lists.rows[name].get(pk, "") for pk in old
            ), history.list_in_words(new)
        if name in RELATIONS:
            return str(self.lists.rows[name].get(old, "")), str(self._named(name, new) or new)
        return self._in_words(name, old), self._in_words(name, new)

    def _in_words(self, name: str, value: Any) -> str:
        if name == "duplicate_of":
            return f"#{value}" if value else ""
        if value is None:
            return ""
        if (name, value) in self._chosen:
            return self._chosen[name, value]
        setattr(self._scratch, name, value)
        words = history.in_words(self._scratch, name)
        if history.FIELDS[name].choices:  # Django is slow to look up a label
            self._chosen[name, value] = words
        return words
