"""What pages and the apps above ask about measures. Nothing here writes."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from django.db.models import QuerySet

from apps.core.units import with_unit
from apps.measures.filling import Evidence, in_order
from apps.measures.filling.failures import LazyLogs
from apps.measures.models import TrackedMeasure
from apps.measures.values import Source, Value, present_value
from apps.projects.models import Project, Release

Status = Literal["met", "missed", "no-target", "stale", "doubtful", "missing"]
STATUSES: dict[Status, tuple[str, str]] = {
    "met": ("good", "Met"),
    "missed": ("bad", "Missed"),
    "no-target": ("neutral", "No target"),
    "stale": ("warning", "Out of date"),
    "doubtful": ("warning", "Model does not fit"),
    "missing": ("unknown", "No value"),
}
READINESS_RISK = "ieee-34"
TREND_RELEASES = 20


@dataclass(frozen=True)
class Reading:
    """A tracked figure for one release. `detail` has all the measure's inputs, origins and results."""

    tracked: TrackedMeasure
    detail: Value

    @property
    def release(self) -> Release:
        return self.detail.release

    @property
    def value(self) -> float | None:
        return self._result(self.tracked.output)

    @property
    def low(self) -> float | None:
        return self._result(self.tracked.figure.bound_name("low"))

    @property
    def high(self) -> float | None:
        return self._result(self.tracked.figure.bound_name("high"))

    def _result(self, name: str) -> float | None:
        return (self.detail.results or {}).get(name)

    @property
    def is_missing(self) -> bool:
        return self.value is None

    @property
    def source(self) -> Source | None:
        return None if self.is_missing else self.detail.source

    @property
    def status(self) -> Status:
        if self.value is None:
            return "missing"
        if self.detail.stale:
            return "stale"
        if not self.tracked.meets_target(self.value):
            return "missed"
        if self.detail.misfit:
            return "doubtful"
        return "met" if self.tracked.has_target else "no-target"

    @property
    def met(self) -> bool | None:
        """None without a target, and for a value that is missing, stale or doubtful."""
        return {"met": True, "missed": False}.get(self.status)

    @property
    def reason(self) -> str | None:
        """Why the value is missing, or is no evidence for a target."""
        if self.is_missing:
            return " ".join(gap.text for gap in self.detail.lacking) or "The inputs do not give this figure."
        return self.detail.stale or self.detail.misfit

    @property
    def unit(self) -> str:
        return self.detail.with_units(self.tracked.figure.unit)

    @property
    def number(self) -> str:
        return self.tracked.figure.show(self.value)

    @property
    def text(self) -> str:
        return self.number if self.is_missing else with_unit(self.number, self.unit)

    @property
    def interval_text(self) -> str:
        return self.tracked.figure.interval(self.detail.results or {})

    @property
    def tone(self) -> str:
        return STATUSES[self.status][0]

    @property
    def status_label(self) -> str:
        return STATUSES[self.status][1]

    @property
    def url(self) -> str:
        return self.detail.url()


def tracked_measures(project: Project) -> QuerySet[TrackedMeasure]:
    return project.tracked_measures.select_related("component")


def readings(
    release: Release, tracked: Iterable[TrackedMeasure] | None = None, reader: LazyLogs | None = None
) -> list[Reading]:
    """Of the given measures, or all that the project tracks. Ask for several at once: they share queries."""
    rows = list(tracked_measures(release.project) if tracked is None else tracked)
    reader = reader or LazyLogs(release.project)
    evidence = {part: Evidence(release, part, reader) for part in {row.component for row in rows}}
    values = {
        (part, measure, severities): present_value(evidence[part], measure, severities)
        for part, measure, severities in {(row.component, row.measure, row.severities) for row in rows}
    }
    return [Reading(row, values[row.component, row.measure, row.severities]) for row in rows]


def reading(tracked: TrackedMeasure, release: Release) -> Reading:
    return readings(release, [tracked])[0]


def readiness_risk(release: Release) -> Reading:
    """Measure 34, from 0 to 1, whether or not the project tracks it. If it does, the target comes along."""
    own = {"measure": READINESS_RISK, "output": "value"}
    tracked = tracked_measures(release.project).filter(**own).first()
    return reading(tracked or TrackedMeasure(project=release.project, **own), release)


def trend(tracked: TrackedMeasure) -> list[Reading]:
    """Over the project's latest releases, oldest first."""
    releases, reader = in_order(tracked.project.releases.all())[-TREND_RELEASES:], LazyLogs(tracked.project)
    return [readings(release, [tracked], reader)[0] for release in releases]
