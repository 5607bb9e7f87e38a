"""Which stored defect, if any, each report is."""

import json
import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property
from typing import NamedTuple, Self

from django.db.models import F, QuerySet

from apps.core.errors import InputError
from apps.defects.importing.marks import mark
from apps.defects.importing.models import KeylessRow, MergeBase
from apps.defects.importing.reading.fields import Report
from apps.defects.models import Defect
from apps.projects.models import Project

_FEWEST_STRANGERS = 3
_MOST_TWINS = 20
_SECOND = timedelta(seconds=1)


class Stored(NamedTuple):
    pk: int
    number: int
    external_key: str
    title: str
    found_at: datetime | None
    duplicate_of_id: int | None


@dataclass
class Known:
    """What the project has by which a row can be recognised."""

    defects: list[Stored]
    fingerprints: dict[str, int]  # the numbers of the defects that came of rows without a key
    imported_keys: dict[str, int]  # the ids of defects by the keys that they had in their trackers
    deleted_keys: dict[str, str]  # the marks of deleted defects

    @classmethod
    def of(cls, project: Project) -> Self:
        defects = Defect.objects.in_project(project).order_by("number").values_list(*Stored._fields)
        bases = MergeBase.objects.in_project(project).exclude(key="").order_by("pk")
        rekeyed = bases.filter(defect__isnull=False).exclude(key=F("defect__external_key"))
        return cls(
            list(map(Stored._make, defects)),
            dict(KeylessRow.objects.in_project(project).values_list("fingerprint", "number")),
            dict(rekeyed.values_list("key", "defect")),
            dict(bases.filter(defect=None).values_list("key", "marks")),
        )

    @classmethod
    def around(cls, project: Project, reports: list[Report], numbers: Mapping[str, int]) -> Self:
        """Only what these few reports could be, or be duplicates of. They all have keys, and `numbers` has
        the defects that some of those keys are known to mean."""
        defects, keys = Defect.objects.in_project(project), [report.external_key for report in reports]
        found = stored_with_keys(project, keys) | _stored(defects.filter(number__in=numbers.values()))
        ids = {defect.number: pk for pk, defect in found.items()}
        known = cls([], {}, {key: ids[number] for key, number in numbers.items() if number in ids}, {})
        settled = {defect.external_key for defect in found.values()} | known.imported_keys.keys()
        if others := [report for report in reports if report.external_key not in settled]:
            found |= known._look_further(project, others)
        found |= stored_with_keys(project, {report.duplicate_of for report in reports} - {"", None})
        while originals := {defect.duplicate_of_id or 0 for defect in found.values()} - {0, *found}:
            if not (further := _stored(defects.filter(pk__in=originals))):
                break
            found |= further
        known.defects = sorted(found.values(), key=lambda defect: defect.number)
        return known

    def _look_further(self, project: Project, reports: list[Report]) -> dict[int, Stored]:
        """Notes what `_WithoutTheKey` and `was_deleted` need, and gives the defects among it."""
        defects = Defect.objects.in_project(project)
        bases = MergeBase.objects.in_project(project).filter(
            key__in=[report.external_key for report in reports]
        )
        for key, pk, marks in bases.order_by("pk").values_list("key", "defect", "marks"):
            if pk:
                self.imported_keys[key] = pk
            else:
                self.deleted_keys[key] = marks
        found = _stored(defects.filter(pk__in=self.imported_keys.values()))
        alike = defects.filter(title__in={report.shown_title for report in reports})
        if moments := [report.found_at for report in reports if report.found_at]:
            found |= _stored(alike.filter(found_at__range=(min(moments) - _SECOND, max(moments) + _SECOND)))
        keyless = KeylessRow.objects.in_project(project)
        if keyless.exists():
            unkeyed = _stored(alike.filter(external_key="", number__in=keyless.values("number")))
            rows = keyless.filter(number__in=[defect.number for defect in unkeyed.values()])
            self.fingerprints = dict(rows.values_list("fingerprint", "number"))
            found |= unkeyed
        return found

    def was_deleted(self, report: Report) -> bool:
        """For a row that matches no defect. Another tracker may use the same key for another defect."""
        if report.external_key not in self.deleted_keys:
            number = self.fingerprints.get(report.fingerprint)
            return number is not None and number not in self.numbers
        marks = json.loads(self.deleted_keys[report.external_key])
        signs = [name for name in ("title", "found_at") if marks.get(name) and getattr(report, name)]
        return len(signs) < 2 or any(marks[name] == mark(name, getattr(report, name)) for name in signs)

    @cached_property
    def numbers(self) -> set[int]:
        return {defect.number for defect in self.defects}


def stored_with_keys(project: Project, keys: Collection[str]) -> dict[int, Stored]:
    keyed = Defect.objects.in_project(project).exclude(external_key="")  # as the index is
    return _stored(keyed.filter(external_key__in=keys))


def _stored(defects: QuerySet[Defect]) -> dict[int, Stored]:
    return {row[0]: Stored._make(row) for row in defects.order_by().values_list(*Stored._fields)}


def match(reports: list[Report], known: Known) -> dict[int, Stored]:
    """By the report's row. No defect is matched twice."""
    stored = known.defects
    matches = {report.row: defect for report, defect in same_keys(reports, known.defects)}
    if len(matches) in (len(reports), len(stored)):
        return matches

    others = _WithoutTheKey(known)
    taken = {defect.pk for defect in matches.values()}
    for candidates in (
        others.imported_before,
        others.exported_from_here,
        others.under_another_key,
        others.read_more_fully,
    ):
        for report in [report for report in reports if report.row not in matches]:
            if defect := next((found for found in candidates(report) if found.pk not in taken), None):
                matches[report.row] = defect
                taken.add(defect.pk)
    return matches


class _WithoutTheKey:
    """The ways to know a defect when no key matches, the surest first."""

    def __init__(self, known: Known) -> None:
        self.known = known
        self.by_number = {defect.number: defect for defect in known.defects}
        self.by_id = {defect.pk: defect for defect in known.defects}
        self.twins = defaultdict(list)
        for defect in known.defects:
            if defect.found_at:
                self.twins[defect.title, int(defect.found_at.timestamp())].append(defect)
        self.keyless = defaultdict(list)
        for number in sorted(set(known.fingerprints.values()) & self.by_number.keys()):
            if not (defect := self.by_number[number]).external_key:
                self.keyless[defect.title].append(defect)

    def imported_before(self, report: Report) -> list[Stored]:
        defect = self.by_number.get(self.known.fingerprints.get(report.fingerprint, 0))
        defect = defect or self.by_id.get(self.known.imported_keys.get(report.external_key, 0))
        return [defect] if defect else []

    def exported_from_here(self, report: Report) -> list[Stored]:
        defect = self.by_number.get(report.number or 0)
        if defect is None or (defect.external_key and report.external_key):
            return []
        return (
            [defect] if defect.title == report.title or same_moment(defect.found_at, report.found_at) else []
        )

    def under_another_key(self, report: Report) -> list[Stored]:
        """As when an issue has moved between Jira projects, or one export has ids where the last had keys."""
        twins = (
            self.twins.get((report.title, int(report.found_at.timestamp())), []) if report.found_at else []
        )
        return [
            twin for twin in twins[:_MOST_TWINS] if _shape(twin.external_key) != _shape(report.external_key)
        ]

    def read_more_fully(self, report: Report) -> list[Stored]:
        """A row that was imported without a key, and has since gained a key, a date or a title."""
        first_line = report.description.partition("\n")[0][:200]
        return [
            defect
            for title in (report.shown_title, first_line)
            for defect in self.keyless.get(title, [])[:_MOST_TWINS]
            if same_moment(defect.found_at, report.found_at)
            or (
                not defect.found_at
                and (report.found_at or report.external_key or title != report.shown_title)
            )
        ]


def same_moment(first: datetime | None, second: datetime | None) -> bool:
    """Exports leave out the fractions of a second."""
    return bool(first and second and abs(first - second) < _SECOND)


def _shape(key: str) -> str:
    return re.sub(r"\d+", "0", key)


def same_keys(reports: list[Report], stored: Iterable[Stored]) -> list[tuple[Report, Stored]]:
    by_key = {defect.external_key: defect for defect in stored if defect.external_key}
    return [(report, by_key[report.external_key]) for report in reports if report.external_key in by_key]


def are_strangers(report: Report, defect: Stored) -> bool:
    """Whether they have nothing in common but their key."""
    return bool(
        report.title != defect.title
        and report.found_at
        and defect.found_at
        and abs(report.found_at - defect.found_at) > timedelta(days=1)
    )


def refuse_another_trackers_keys(reports: list[Report], known: Known) -> None:
    """Most trackers number from 1, so a second one's export would overwrite the first one's defects."""
    pairs = same_keys(reports, known.defects)
    strangers = [pair for pair in pairs if are_strangers(*pair)]
    if len(strangers) >= _FEWEST_STRANGERS and 2 * len(strangers) > len(pairs):
        report, defect = strangers[0]
        raise InputError(
            f"{len(strangers):,} rows have the keys of defects with other titles and dates: {report.place} has "
            f"“{report.external_key}”, as #{defect.number} does. If the file is from another tracker or "
            "repository, give its keys a prefix.",
            option="key_prefix",
        )
