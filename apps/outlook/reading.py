"""An outlook from a tracker's export, with no database."""

import re
from collections import defaultdict
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime
from typing import NamedTuple

import numpy as np

from apps.core.errors import InputError
from apps.core.formatting import counted
from apps.core.tables import cell_text
from apps.defects.fields import Kind, of_kind
from apps.defects.importing.reading import vocabulary
from apps.defects.importing.reading.fields import Report, name_key
from apps.defects.importing.reading.meanings import Catalogue
from apps.defects.importing.reading.options import Options
from apps.defects.importing.reading.reader import read_reports
from apps.defects.importing.reading.table import Table, open_table
from apps.outlook.engine.answers import Answers, Subject
from apps.outlook.engine.burndown import Backlog
from apps.outlook.engine.history import LEVEL_NAMES, UNCLASSIFIED, Entry, History
from apps.outlook.engine.results import TrackerOutlook
from apps.projects.ship_dates import VersionActivity, estimate_ship_dates
from apps.projects.versions import is_surely_later, version_of

_UNUSED = ("comments", "fix_hours", "phase_injected", "phase_found", "assignee", "component", "type", "cause")
_NAMING_RELEASES = ("release", "also_affects", "target_release", "also_fixed_in")
_FAULTS_LISTED = 10
_LEVELS = {name: level for level, name in LEVEL_NAMES.items()}


class _Release(NamedTuple):
    name: str
    day: date | None


@dataclass(frozen=True)
class Export:
    entries: list[Entry]  # the first of `fixed_in` is the target
    notes: list[str]

    @property
    def last_report(self) -> date:
        return max(entry.opened for entry in self.entries if entry.opened)


def read_export(content: bytes, options: Options) -> Export:
    options = replace(options, columns=dict.fromkeys(_UNUSED, "") | options.columns)
    names: dict[str, list[str]] = {name: [] for name in of_kind(Kind.ROW, Kind.ROWS, Kind.PERSON)}
    severities = {word: word.capitalize() for word in vocabulary.LEVELS}
    table = open_table(content, options)
    names |= {"severity": list(severities.values()), "release": _release_names(table, options)}
    for chosen in options.values.get("severity", {}).values():
        if chosen and name_key(chosen) not in (*vocabulary.LEVELS, vocabulary.OTHER):
            raise InputError(
                f"A severity cannot be “{chosen[:40]}”. Choose from: {', '.join(vocabulary.LEVELS)}."
            )
    reading = read_reports(table, options, Catalogue(names, severities))
    if faults := reading.faults:
        summary = f"{counted(len(faults), 'row is', 'rows are')} at fault."
        raise InputError("\n".join([summary, *map(str, faults[:_FAULTS_LISTED])]))
    if not reading.reports:
        raise InputError("No row of the file is a defect.", option="values")
    if not any(report.found_at for report in reading.reports):
        raise InputError(
            "No column is known to hold the day on which a defect was reported.", option="columns"
        )
    levels = {name: _level(name) for name in {report.severity for report in reading.reports}}
    notes = [
        f"The {name} “{value.text[:40]}” is not known, in {counted(value.rows, 'row')}. Say what it means with --values."
        for name in ("severity", "status")
        for value in list(filter(lambda value: value.is_unknown, reading.meanings.seen[name].values()))[:3]
    ]
    if undated := sum(not report.found_at for report in reading.reports):
        notes.append(f"The forecasts leave out {counted(undated, 'report')} without a date.")
    return Export([_entry(report, levels[report.severity]) for report in reading.reports], notes)


def _release_names(table: Table, options: Options) -> list[str]:
    """An import may add only so many releases to a project. Nothing is stored here, so all count as known."""
    columns = table.columns(options)
    wanted = {heading for name in _NAMING_RELEASES for heading in columns.get(name, ())}
    cells = set()
    for section in table.sections:
        for place in (place for place, heading in enumerate(section.headings) if heading in wanted):
            cells |= {row.cell(place) for row in section.rows}
    names = {" ".join(line.split()) for cell in cells for line in cell_text(cell).splitlines()}
    return sorted(name for name in names if name and not re.search("[,;]", name))  # those may be lists


def outlook_of(
    export: Export,
    *,
    today: date,
    days: int,
    levels: list[int],
    as_of: date | None = None,
    release: str | None = None,
    ships_on: date | None = None,
    release_dates: dict[str, date] | None = None,
) -> TrackerOutlook:
    day, notes = as_of or export.last_report, list(export.notes)
    entries = _known_on(day, export)
    if not any(entry.opened for entry in entries):
        raise InputError(f"No defect had been reported by {day}.", field="--as-of")
    names = sorted({name for entry in entries for name in (*entry.affects, *entry.fixed_in)})
    spelling = _Spelling(names)
    dates = {spelling.of(name): shipped for name, shipped in (release_dates or {}).items()}
    subject = Subject(Backlog(dict.fromkeys(levels, 0)))
    if release:
        release = _Spelling([*dates, *names]).of(release)
        if release not in names:
            notes.append(f"No defect names release {release}. Check how the tracker spells it.")
        ships_on = ships_on or dates.get(release)
        if release_dates is None:
            dates = _estimated_dates(entries, day)
            notes += [
                "Earlier ship dates are estimated from the fixes. --release-dates gives the real ones."
            ] * bool(dates)
        dates = {name: shipped for name, shipped in dates.items() if name != release and shipped <= day}
        own = _Release(release, ships_on or day)
        later = {name for name in names if is_surely_later(_Release(name, dates.get(name)), own)}
        concerns = np.array([_concerns(entry, later) for entry in entries])
        subject = Subject(replace(subject.backlog, concerns=concerns), release, ships_on)
    # Whoever names a day asks about that day, however long ago it was.
    outlook = Answers(History.of(entries, dates), day, as_of or today, days).about(subject)
    outlook["warnings"] += notes
    return outlook


def _concerns(entry: Entry, later: set[str]) -> bool:
    """The rule of `defects.blocking.ReleaseScope`: present in the release, and not deferred."""
    if entry.fixed_in:
        return entry.fixed_in[0] not in later
    return not entry.affects or not later.issuperset(entry.affects)


def _known_on(day: date, export: Export) -> list[Entry]:
    """An export does not say when a fix version was set. So on an earlier day than its last, only a defect
    that was closed by then has one."""
    is_past = day < export.last_report

    def known(entry: Entry) -> Entry:
        was_open = (is_past and entry.is_open) or bool(entry.closed and entry.closed > day)
        return entry._replace(fixed_in=()) if was_open else entry

    return [known(entry) for entry in export.entries if not entry.opened or entry.opened <= day]


def _estimated_dates(entries: list[Entry], day: date) -> dict[str, date]:
    versions: dict[str, VersionActivity] = {}
    for entry in entries:
        for name in entry.affects:
            versions.setdefault(name, VersionActivity(name)).reports += filter(None, [entry.opened])
        for place, name in enumerate(entry.fixed_in):
            version = versions.setdefault(name, VersionActivity(name))
            version.open_targets += entry.is_open
            if entry.closed and not entry.is_rejected:
                (version.shared_fixes if place else version.own_fixes).append(entry.closed)
    return {
        name: shipped
        for name, shipped in estimate_ship_dates(list(versions.values()), day).items()
        if shipped
    }


class _Spelling:
    """Finds the tracker's name for a release, such as 3.4.0 for the tag v3.4."""

    def __init__(self, names: list[str]) -> None:
        self.exact = {name_key(name): name for name in names}
        self.alike = defaultdict(set)
        for name in self.exact.values():
            self.alike[self._version(name)].add(name)

    def of(self, name: str) -> str:
        alike = self.alike[self._version(name)]
        return self.exact.get(name_key(name)) or (next(iter(alike)) if len(alike) == 1 else name)

    @staticmethod
    def _version(name: str) -> tuple[object, ...]:
        """With the words after the number, since "2.0 API" is not "2.0 Core"."""
        return (*version_of(name)[:4], name_key(name).rpartition(".")[2].lstrip("0123456789"))


def _level(severity: str) -> int:
    return _LEVELS.get(vocabulary.severity(severity), UNCLASSIFIED) if severity else UNCLASSIFIED


def _entry(report: Report, level: int) -> Entry:
    return Entry(
        opened=_day(report.found_at),
        closed=_day(report.closed_at),
        is_open=not report.status or report.status in vocabulary.OPEN_STATUSES,
        level=level,
        is_rejected=report.resolution in vocabulary.NOT_COUNTED,
        affects=tuple(filter(None, (report.release, *report.also_affects))),
        fixed_in=tuple(filter(None, (report.target_release, *report.also_fixed_in))),
    )


def _day(moment: datetime | None) -> date | None:
    return moment.astimezone(UTC).date() if moment else None
