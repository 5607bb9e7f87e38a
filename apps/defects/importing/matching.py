"""Which stored defect, if any, each report is."""

import json
import re
from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property
from typing import NamedTuple, Self

from django.db.models import F

from apps.core.errors import InputError
from apps.defects.importing.marks import mark
from apps.defects.importing.models import KeylessRow, MergeBase
from apps.defects.importing.reading.fields import Report
from apps.defects.models import Defect
from apps.projects.models import Project

_FEWEST_STRANGERS = 3
_MOST_TWINS = 20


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


def match(reports: list[Report], known: Known) -> dict[int, Stored]:
    """By the report's row. No defect is matched twice."""
    stored = known.defects
    by_key = {defect.external_key: defect for defect in stored if defect.external_key}
    matches = {report.row: by_key[report.external_key] for report in reports if report.external_key in by_key}
    _refuse_another_trackers_keys(
        [(report, matches[report.row]) for report in reports if report.row in matches]
    )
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
    return bool(first and second and abs(first - second) < timedelta(seconds=1))


def _shape(key: str) -> str:
    return re.sub(r"\d+", "0", key)


def _refuse_another_trackers_keys(pairs: list[tuple[Report, Stored]]) -> None:
    """Most trackers number from 1, so a second one's export would overwrite the first one's defects."""
    strangers = [
        (report, defect)
        for report, defect in pairs
        if report.title != defect.title
        and report.found_at
        and defect.found_at
        and abs(report.found_at - defect.found_at) > timedelta(days=1)
    ]
    if len(strangers) >= _FEWEST_STRANGERS and 2 * len(strangers) > len(pairs):
        report, defect = strangers[0]
        raise InputError(
            f"{len(strangers):,} rows have the keys of defects with other titles and dates: {report.place} has "
            f"“{report.external_key}”, as #{defect.number} does. If the file is from another tracker or "
            "repository, give its keys a prefix.",
            option="key_prefix",
        )
