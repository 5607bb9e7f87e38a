"""Which stored defect, if any, each report is."""

import re
from collections import defaultdict
from datetime import datetime, timedelta
from typing import NamedTuple

from apps.core.errors import InputError
from apps.defects.importing.models import KeylessRow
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


def stored_defects(project: Project) -> list[Stored]:
    rows = Defect.objects.in_project(project).order_by("number").values_list(*Stored._fields)
    return list(map(Stored._make, rows))


def stored_fingerprints(project: Project) -> dict[str, int]:
    return dict(KeylessRow.objects.in_project(project).values_list("fingerprint", "number"))


def match(reports: list[Report], stored: list[Stored], fingerprints: dict[str, int]) -> dict[int, Stored]:
    """By the report's row. No defect is matched twice."""
    by_key = {defect.external_key: defect for defect in stored if defect.external_key}
    matches = {report.row: by_key[report.external_key] for report in reports if report.external_key in by_key}
    _refuse_another_trackers_keys(
        [(report, matches[report.row]) for report in reports if report.row in matches]
    )
    if len(matches) in (len(reports), len(stored)):
        return matches

    others = _WithoutTheKey(stored, fingerprints)
    taken = {defect.pk for defect in matches.values()}
    for candidates in (others.imported_before, others.exported_from_here, others.under_another_key):
        for report in [report for report in reports if report.row not in matches]:
            if defect := next((found for found in candidates(report) if found.pk not in taken), None):
                matches[report.row] = defect
                taken.add(defect.pk)
    return matches


class _WithoutTheKey:
    """The ways to know a defect when no key matches, the surest first."""

    def __init__(self, stored: list[Stored], fingerprints: dict[str, int]) -> None:
        self.by_number = {defect.number: defect for defect in stored}
        self.numbers = fingerprints
        self.twins = defaultdict(list)
        for defect in stored:
            if defect.found_at:
                self.twins[defect.title, int(defect.found_at.timestamp())].append(defect)

    def imported_before(self, report: Report) -> list[Stored]:
        defect = self.by_number.get(self.numbers.get(report.fingerprint, 0))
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
            f"{len(strangers):,} rows have the keys of defects with other titles and dates: row {report.row} has "
            f"“{report.external_key}”, as #{defect.number} does. If the file is from another tracker or "
            "repository, give its keys a prefix.",
            option="key_prefix",
        )
