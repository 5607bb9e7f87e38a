"""What a dashboard shows of a release: a few figures and their trends, as JSON that a `Spell` can keep."""

from typing import TypedDict

import numpy as np

from apps.defects.metrics.flow import recent_weeks
from apps.defects.models import Defect, Severity
from apps.planning.standing import objective_standings
from apps.planning.words import rate_name, span_of
from apps.projects.caching import cached
from apps.projects.models import Release
from apps.readiness.blockers import blockers_of
from apps.readiness.facts import Facts
from apps.readiness.gates import Status
from apps.readiness.gates.defects import open_gate_key
from apps.readiness.results import Dates, ReleaseDate, Report

FORMAT = 2
TREND_WEEKS, _RATE_POINTS = 12, 20


class OpenOfSeverity(TypedDict):
    severity: str
    open: int | None
    allowed: int


class OpenBlockers(TypedDict):
    """The open defects of the severities that have a gate."""

    status: str  # the worst of those gates'
    open: int | None  # None where the log cannot tell
    is_doubtful: bool
    severities: list[OpenOfSeverity]
    weekly: list[int]  # at the end of each of the last weeks


class FailureRate(TypedDict):
    """For the release's first objective."""

    tone: str
    label: str
    unit: str
    objective: float
    value: float | None
    low: float | None
    high: float | None
    past: list[float]  # the estimate, at even steps through the testing


class Summary(TypedDict):
    """Format 1 had no number, and none of the keys from `gates` on."""

    format: int
    forecast: Dates | None
    release_date: ReleaseDate | None
    blocking: list[str]
    gates: list[str]  # the status of each that applies
    open_blockers: OpenBlockers | None
    failure_rate: FailureRate | None


def summary_of(release: Release, report: Report) -> Summary:
    return Summary(
        format=FORMAT,
        forecast=report["forecast"],
        release_date=report["release_date"],
        blocking=[blocker["title"] for blocker in blockers_of(report["gates"])],
        gates=[gate["status"] for gate in report["gates"] if gate["status"] != Status.NOT_APPLICABLE],
        open_blockers=_open_blockers(release, report),
        failure_rate=_failure_rate(release),
    )


def _open_blockers(release: Release, report: Report) -> OpenBlockers | None:
    by_key = {gate["key"]: gate for gate in report["gates"]}
    gates = {
        level: by_key[open_gate_key(level)] for level in Severity.Level if open_gate_key(level) in by_key
    }
    if not gates:
        return None
    status = min((Status(gate["status"]) for gate in gates.values()), key=list(Status).index)
    severities = [
        OpenOfSeverity(
            severity=level.label.lower(),
            open=None if gate["status"] == Status.UNKNOWN else int(gate["value"] or 0),
            allowed=int(gate["threshold"] or 0),
        )
        for level, gate in gates.items()
    ]
    count = None if status is Status.UNKNOWN else sum(row["open"] or 0 for row in severities)
    is_doubtful = any(gate.get("doubt") or gate["status"] == Status.UNKNOWN for gate in gates.values())
    return OpenBlockers(
        status=status.value,
        open=count,
        is_doubtful=is_doubtful,
        severities=severities,
        weekly=[] if count is None or is_doubtful else _weekly(release, list(map(int, gates)), count),
    )


def _weekly(release: Release, levels: list[int], count: int) -> list[int]:
    def backlog() -> list[int]:
        facts = Facts(release)
        scope, severities = facts.scope, [pk for pk, level in facts.levels.items() if level in levels]
        defects = Defect.objects.in_project(facts.project).counted().filter(severity__in=severities)
        defects = defects.filter(scope.present & ~scope.deferred & ~scope.accepted)
        return [step.backlog for step in recent_weeks(facts.project, defects, facts.day, TREND_WEEKS)]

    weekly = cached(release.project, ("weekly-blockers", release.pk, *levels), backlog)
    undated = max(0, count - weekly[-1])  # they are taken to have been open all along
    return [*(open_then + undated for open_then in weekly[:-1]), count]


def _failure_rate(release: Release) -> FailureRate | None:
    standing = next(iter(objective_standings(release)), None)
    if standing is None:
        return None
    objective, outlook = standing.objective, standing.evidence.outlook
    span = span_of(objective)
    rate, past = standing.intensity and standing.intensity.times(span), []
    if outlook:
        draws = outlook.intensities(np.linspace(outlook.start, outlook.end, _RATE_POINTS))
        medians = np.median(draws, axis=0) * objective.intensity * span / standing.target
        past = medians[np.isfinite(medians)].tolist()
    return FailureRate(
        tone=standing.badge[0],
        label=standing.badge[1],
        unit=rate_name(objective),
        objective=objective.intensity * span,
        value=rate.value if rate else None,
        low=rate.low if rate else None,
        high=rate.high if rate else None,
        past=past,
    )
