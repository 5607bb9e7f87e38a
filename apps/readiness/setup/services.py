from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from datetime import date
from enum import StrEnum

from django.db import transaction

from apps.accounts.models import User
from apps.core.errors import InputError
from apps.defects.importing.priorities import map_priority
from apps.defects.models import Severity
from apps.projects.models import Release
from apps.projects.services import mark_shipped, save_release
from apps.projects.versions import version_of
from apps.readiness.choosing import choose_gates, stored_thresholds
from apps.readiness.comparison import open_on
from apps.readiness.facts import Facts
from apps.readiness.gates import GATES
from apps.readiness.gates.defects import open_gate_key
from apps.readiness.setup.suggestions import ReleaseSuggestion, Suggestions


class State(StrEnum):
    UNDER_WAY = "under-way"
    SHIPPED = "shipped"
    ABANDONED = "abandoned"


@dataclass(frozen=True)
class Choices:
    """What is left out is as SRel suggests."""

    releases: Mapping[int, tuple[State, date | None]] = field(default_factory=dict)  # by id
    file_dates: Mapping[str, date] = field(default_factory=dict)  # by name; they outrank the above
    severities: Mapping[str, Severity] = field(default_factory=dict)  # by the tracker's priority
    gates: Collection[str] | None = None
    majors_as_last_release: bool = False


@dataclass(frozen=True)
class Outcome:
    shipped: int
    estimated: int
    under_way: int
    remapped: int
    unknown_versions: list[str]  # in the file of dates


@transaction.atomic
def set_up(suggestions: Suggestions, choices: Choices, user: User | None) -> Outcome:
    project = suggestions.project
    suggested_gates = {gate.key for gate in suggestions.gates if gate.is_on}
    gates = suggested_gates if choices.gates is None else set(choices.gates)
    if not gates:
        raise InputError(
            "Keep at least one gate: without any, nothing could say that a release is ready.", field="gates"
        )
    known, unknown = _match_names(list(project.releases.all()), choices.file_dates)
    shipped, estimated = _settle_releases(suggestions, choices, known)
    remapped = sum(
        map_priority(project, entry.priority, entry.present, severity, user)
        for entry in suggestions.priorities
        if (severity := choices.severities.get(entry.priority, entry.suggested))
    )
    under_way = list(project.releases.under_way())
    for release in under_way:
        _give_gates(
            release, gates, is_changed=gates != suggested_gates, majors_as_last=choices.majors_as_last_release
        )
    return Outcome(shipped, estimated, len(under_way), remapped, unknown)


def _match_names(releases: list[Release], dates: Mapping[str, date]) -> tuple[dict[Release, date], list[str]]:
    """A tag such as v3.5 names the release 3.5.0, unless another is spelled just so."""
    by_name = {release.name.casefold(): release for release in releases}
    by_version = {version_of(release.name)[:4]: release for release in releases}
    matched, unknown = {}, []
    for name in sorted(dates, key=lambda name: name.casefold() in by_name):
        if release := by_name.get(name.casefold()) or by_version.get(version_of(name)[:4]):
            matched[release] = dates[name]
        else:
            unknown.append(name)
    return matched, unknown


def _settle_releases(
    suggestions: Suggestions, choices: Choices, from_file: dict[Release, date]
) -> tuple[int, int]:
    """A date that somebody typed earlier is never replaced, and one that lies ahead is a plan."""
    today = suggestions.project.today()
    from_file = {
        row: day for row, day in from_file.items() if not row.released_on or row.released_on_is_estimate
    }
    dates = {release: day for release, day in from_file.items() if day <= today}
    estimated = []
    for release, day in from_file.items():
        if day > today and not release.released_on and not release.planned_on:
            release.planned_on = day
            save_release(release)
    for entry in (entry for entry in suggestions.releases if entry.release not in from_file):
        state, day = _chosen(entry, choices, today)
        if state is State.SHIPPED:
            dates[entry.release] = day
            estimated += [entry.release] if day == entry.shipped_on else []
        elif state is State.ABANDONED:
            entry.release.abandoned_on = day
            save_release(entry.release)
    for release, day in dates.items():
        if release.starts_on and day < release.starts_on:
            raise InputError(f"Release {release} cannot have shipped on {day}, before it started.")
    mark_shipped(dates, estimated)
    return len(dates), len(estimated)


def _chosen(entry: ReleaseSuggestion, choices: Choices, today: date) -> tuple[State, date]:
    state, day = choices.releases.get(
        entry.release.pk, (State.UNDER_WAY if entry.is_under_way else State.SHIPPED, None)
    )
    day = day or entry.shipped_on
    if state is State.SHIPPED and (day is None or day > today):
        raise InputError(
            f"Give the day on which release {entry.release} shipped, up to today.",
            field=f"day-{entry.release.pk}",
        )
    return state, day or today


def _give_gates(release: Release, gates: Collection[str], *, is_changed: bool, majors_as_last: bool) -> None:
    """A release keeps the numbers of the gates that it has, and its gates on measures."""
    stored = stored_thresholds(release)
    wanted = dict(stored or {})
    if stored is None or is_changed:
        wanted = {key: wanted.get(key) for key in (*gates, *(wanted.keys() - GATES.keys()))}
    facts, major = Facts(release), open_gate_key(Severity.Level.MAJOR)
    if majors_as_last and major in wanted:
        for last in facts.scope.shipped_before[:1]:
            counts = open_on(facts, last, last.released_on or facts.day)
            wanted[major] = counts[Severity.Level.MAJOR] if counts else wanted[major]
    choose_gates(release, wanted)
