"""Some of a tracker's issues, read as the rows of a file are, and what is wrong with each."""

import json
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import timedelta
from functools import cached_property
from typing import NamedTuple

from apps.connections.models import MAX_KEY_LENGTH, MAX_PROBLEM_LENGTH, Connection, SyncedIssue
from apps.connections.queries import issues_of
from apps.core.tables.records import flattened
from apps.defects.importing.importer import Importer
from apps.defects.importing.matching import Known, Stored, are_strangers, same_keys, stored_with_keys
from apps.defects.importing.models import MergeBase
from apps.defects.importing.reading import vocabulary
from apps.defects.importing.reading.cells import CellReader, Cells
from apps.defects.importing.reading.fields import Report, name_key, word_key
from apps.defects.importing.reading.options import Options
from apps.defects.importing.reading.reader import Reading
from apps.defects.importing.reading.remote.results import DONE, RemoteIssue, as_file
from apps.defects.importing.reading.table import open_table

_ZONE_STEP, _MINUTE = timedelta(minutes=15), timedelta(minutes=1)


class Problem(NamedTuple):
    text: str = ""
    is_serious: bool = False  # it could hide an open defect


NO_PROBLEM = Problem()


@dataclass
class Entry:
    """What came of one issue. With neither a report nor a serious problem, it is no defect."""

    issue: RemoteIssue
    key: str
    title: str = ""
    report: Report | None = None
    problem: Problem = NO_PROBLEM

    def add_problem(self, text: str, *, is_serious: bool) -> None:
        whole = f"{self.problem.text} {text}".strip()[:MAX_PROBLEM_LENGTH]
        self.problem = Problem(whole, is_serious or self.problem.is_serious)


class Batch:
    """Making one writes nothing. `chosen` is a mapping to try over the one that the project remembers."""

    def __init__(
        self, connection: Connection, issues: Iterable[RemoteIssue], chosen: Options | None = None
    ) -> None:
        self.connection, self.importer = connection, Importer(connection.project, None)
        self.issues = list({issue.id: issue for issue in issues}.values())
        self.options = replace(
            chosen or Options(), tracker=connection.tracker, key_prefix=connection.key_prefix
        )
        # A column that is empty throughout a batch is left out by some trackers, but must still be read as empty.
        wanted = [*connection.mapped_headings, *self.options.columns.values()]
        self.table = open_table(as_file(self.issues, wanted), self.options)
        self.mapping = self.options.over(self.importer.remembered(self.table, self.options))

    @cached_property
    def stored(self) -> dict[str, SyncedIssue]:
        rows = issues_of(self.connection).filter(remote_id__in=[issue.id for issue in self.issues])
        return {row.remote_id: row for row in rows}

    @cached_property
    def imported(self) -> dict[tuple[str, str], int]:
        """By key and title, the numbers of defects that a file may have brought. Some exports have ids for keys."""
        new = [issue for issue in self.issues if issue.id not in self.stored]
        keys = {self.connection.key_prefix + flattened(key) for issue in new for key in (issue.key, issue.id)}
        defects = stored_with_keys(self.connection.project, keys).values()
        return {(defect.external_key, defect.title): defect.number for defect in defects}

    @cached_property
    def _whole_reading(self) -> Reading:
        return self.importer.read(self.table, self.options)

    @cached_property
    def reading(self) -> Reading:
        """Of the issues that can be stored."""
        reports = [entry.report for entry in self.entries if entry.report]
        return replace(self._whole_reading, reports=reports, faults=[])

    @cached_property
    def entries(self) -> list[Entry]:
        reading, prefix = self._whole_reading, self.connection.key_prefix
        entries = [Entry(issue, (prefix + flattened(issue.key))[:MAX_KEY_LENGTH]) for issue in self.issues]
        for report in reading.reports:
            entry = entries[report.row - 1]
            entry.key = entry.key if report.fingerprint else report.external_key  # a mapping may leave it out
            entry.report, report.external_key, report.fingerprint = report, entry.key, ""
        for fault in reading.faults:
            entry = entries[fault.row - 1]
            entry.report = None
            entry.add_problem(f"{fault.column or 'It cannot be read'}: {fault.cause}", is_serious=True)
        reader = CellReader(
            self.table, self.table.sections, reading.columns, self.options, self.importer.zone, None
        )
        for cells, _ in reader.rows():
            entry = entries[cells.row.number - 1]
            entry.title = reader.text(cells, "title")
            self._check_words(entry, reader, cells)
        self._check_keys(entries)
        return entries

    def known(self) -> Known:
        numbers = {
            entry.key: number for entry in self.entries if entry.report and (number := self._number_of(entry))
        }
        return Known.around(self.connection.project, self.reading.reports, numbers)

    def revived(self, deleted: list[Report]) -> dict[str, Problem]:
        """By key, the issues that have turned worse since somebody chose to delete their defects."""
        reports = {each.external_key: each for each in deleted if each.status in vocabulary.OPEN_STATUSES}
        bases = MergeBase.objects.in_project(self.connection.project).filter(defect=None, key__in=reports)
        problems = {}
        for key, stored in dict(bases.order_by("pk").values_list("key", "marks")).items():
            marks, severity = json.loads(stored), reports[key].severity
            earlier = marks.get("severity", "")
            if marks.get("status", "open") not in vocabulary.OPEN_STATUSES:
                change = "reopened"
            elif severity and self.reading.meanings.gravest(earlier, severity) != earlier:
                change = f"raised to {severity}"
            else:
                continue
            problems[key] = Problem(
                f"It has been {change} since its defect was deleted in SRel. Restore the defect, or dismiss this.",
                is_serious=True,
            )
        return problems

    def _number_of(self, entry: Entry) -> int | None:
        if row := self.stored.get(entry.issue.id):
            return row.number
        return self.imported.get((self.connection.key_prefix + entry.issue.id, entry.title))

    def _check_words(self, entry: Entry, reader: CellReader, cells: Cells) -> None:
        """A file's preview shows its unknown words to somebody. A sync meets them with nobody looking."""

        def text_of(field: str) -> str:
            return " ".join(reader.text(cells, field).partition("\n")[0][:300].split())

        def is_unknown(field: str) -> bool:
            value = self._whole_reading.meanings.seen[field].get(name_key(text_of(field)))
            return bool(value and value.is_unknown)

        if (report := entry.report) is None:
            if not entry.problem.text and self._is_unknown_type(kind := text_of("issue_type")):
                was_defect = self._number_of(entry) is not None
                entry.add_problem(
                    f"The type “{kind[:60]}” is unknown, and is not read as a defect.",
                    is_serious=was_defect or self._sounds_like_a_blocker(reader, cells),
                )
            return
        is_open = report.status in ("", *vocabulary.OPEN_STATUSES)
        if is_unknown("status"):
            entry.add_problem(
                f"The status “{text_of('status')[:60]}” is unknown, and is read as {'open' if is_open else 'closed'}.",
                is_serious=not is_open and "status_category" not in cells.filled,
            )
        if is_unknown("severity"):
            entry.add_problem(
                f"The priority “{text_of('severity')[:60]}” is unknown, and gives no severity.",
                is_serious=is_open,
            )

    def _sounds_like_a_blocker(self, reader: CellReader, cells: Cells) -> bool:
        """For an issue that was not read as a defect."""
        category, status = (
            reader.text(cells, "status_category"),
            vocabulary.status(reader.text(cells, "status")),
        )
        is_open = category != DONE if category else status in ("", *vocabulary.OPEN_STATUSES)
        meanings = self._whole_reading.meanings
        said = [meanings.peek("labels", label) for label in reader.texts(cells, "labels")]
        said += [f"severity:{meanings.peek('severity', text)}" for text in reader.texts(cells, "severity")]
        return is_open and f"severity:{meanings.catalogue.levels.get('critical')}" in said

    def _is_unknown_type(self, text: str) -> bool:
        is_chosen = name_key(text) in self.mapping.values.get("issue_type", {})
        is_trackers_own = word_key(text) in self.table.tracker.words.get("issue_type", {})
        return bool(text) and not (is_chosen or is_trackers_own or vocabulary.issue_type(text))

    def _check_keys(self, entries: list[Entry]) -> None:
        """Most trackers number from 1, so an issue may have the key of a defect from elsewhere."""
        reports = [entry.report for entry in entries if entry.report]
        holders = stored_with_keys(self.connection.project, [report.external_key for report in reports])
        for report, defect in same_keys(reports, holders.values()):
            entry = entries[report.row - 1]
            if self._number_of(entry) != defect.number and _are_different_issues(report, defect):
                entry.report = None
                entry.add_problem(
                    "Its key belongs to a defect with another title and date. If that is from another tracker, "
                    "give the connection a key prefix.",
                    is_serious=True,
                )


def _are_different_issues(report: Report, defect: Stored) -> bool:
    """An API's times are exact. Those from a file may lack the seconds or the time of day, or be in another zone."""
    if are_strangers(report, defect):
        return True
    if report.title == defect.title or not (report.found_at and defect.found_at):
        return False
    may_be_midnight = defect.found_at.timestamp() % _ZONE_STEP.total_seconds() == 0
    return (
        not may_be_midnight
        and _MINUTE <= (report.found_at - defect.found_at) % _ZONE_STEP <= _ZONE_STEP - _MINUTE
    )
