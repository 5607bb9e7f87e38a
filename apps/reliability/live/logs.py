"""A project's failures and runs, read once for all of its live data sets."""

from collections import Counter
from dataclasses import dataclass
from datetime import date, datetime
from enum import IntEnum
from functools import cached_property
from typing import Any

import numpy as np
from django.db.models import Max, TextField
from django.db.models.functions import Cast
from django.utils import timezone
from numpy.typing import NDArray

from apps.defects.models import Defect, Occurrence, Severity
from apps.projects.models import Phase, Project, Release, ReleasePhase
from apps.reliability.live.working_days import declared_breaks
from apps.testruns.models import Failure, TestRun

NONE = 0  # in place of an id or a day that is not known


class Origin(IntEnum):
    TEST = 0  # also where nothing is said, as in most imports
    REVIEW = 1
    FIELD = 2


Sightings = NDArray[np.void]
"""A row for each time that a fault showed itself. A day is a date's ordinal, in the project's time zone."""

_IDS = ("defect", "day", "release", "component", "severity", "phase", "origin", "run")
_FLAGS = ("is_repeat", "is_unfixed", "off_clock")
_SIGHTING = np.dtype(
    [*((name, np.int64) for name in _IDS), ("after", float), *((name, bool) for name in _FLAGS)]
)
_CLASSIFICATION = ("release", "component", "severity", "phase_found", "how_found")
_ORIGINS: dict[str, Origin] = {
    Defect.HowFound.INSPECTION: Origin.REVIEW,
    Defect.HowFound.ANALYSIS: Origin.REVIEW,
    Defect.HowFound.FIELD: Origin.FIELD,
}
_STAGES: dict[str, Origin] = {Phase.Stage.DEVELOPMENT: Origin.REVIEW, Phase.Stage.FIELD: Origin.FIELD}


@dataclass(frozen=True)
class _Link:
    run: TestRun
    after: float | None


def _as_text(field: str) -> Cast:
    """Both databases write it in UTC. Django's own conversion would take a third of a refresh."""
    return Cast(field, TextField())


class Logs:
    def __init__(self, project: Project) -> None:
        self.read_at = timezone.now()
        self.today, self._zone = project.today(), project.zone
        self.phases = Phase.objects.in_project(project).in_bulk()
        self.severities = Severity.objects.in_project(project).in_bulk()
        self.schedule = list(ReleasePhase.objects.in_project(project).exclude(starts_on=None))
        self.releases = list(project.releases.all())
        self.breaks = declared_breaks(project)
        self.all_runs = list(TestRun.objects.in_project(project).defer("notes").order_by("ran_on", "id"))
        self.runs = list(filter(None, (run.as_on_clock(project.ci_time_counts) for run in self.all_runs)))
        self._on_clock = {run.pk for run in self.runs}
        self.links_in_run: Counter[int] = Counter()
        self.sightings = self._read_sightings(project)
        self.last_entry = self._last_entry(project)

    def _read_sightings(self, project: Project) -> Sightings:
        links = self._read_links(project)
        defects = Defect.objects.in_project(project).counted().order_by()
        rows = [
            self._sighting(row, links.get((row[0], None)))
            for row in defects.values_list("pk", _as_text("found_at"), *_CLASSIFICATION).iterator(5000)
        ]
        repeats = Occurrence.objects.in_project(project).exclude(defect__resolution__in=Defect.NOT_COUNTED)
        columns: tuple[Any, ...] = (
            "defect",
            _as_text("occurred_at"),
            *(f"defect__{name}" for name in _CLASSIFICATION),
        )
        fix = ("defect__resolution", "defect__closed_at", "defect__target_release")
        for pk, moment, resolution, closed_at, target, *row in repeats.values_list(
            "pk", "occurred_at", *fix, *columns
        ).iterator(5000):
            link = links.get((row[0], pk))
            is_fixed = resolution == Defect.Resolution.FIXED and not (closed_at and moment > closed_at)
            is_fixed = is_fixed and not self._is_later(target, (link and link.run.release_id) or row[2])
            rows.append(self._sighting(row, link, is_repeat=True, is_unfixed=not is_fixed))
        return np.array(rows, dtype=_SIGHTING)

    def _is_later(self, release: int | None, other: int | None) -> bool:
        known = self._releases_by_id
        return release in known and other in known and known[release].is_after(known[other])

    @cached_property
    def _releases_by_id(self) -> dict[int | None, Release]:
        return {release.pk: release for release in self.releases}

    def _read_links(self, project: Project) -> dict[tuple[int, int | None], _Link]:
        runs = {run.pk: run for run in self.all_runs}
        links: dict[tuple[int, int | None], _Link] = {}
        failures = Failure.objects.in_project(project).values_list("defect", "occurrence", "run", "after")
        for defect, occurrence, run, after in failures:
            if run in runs:  # a run that was logged a moment ago has its own refresh coming
                links[defect, occurrence] = _Link(runs[run], after)
                self.links_in_run[run] += 1
        return links

    def _sighting(
        self, row: Any, link: _Link | None, *, is_repeat: bool = False, is_unfixed: bool = False
    ) -> tuple[Any, ...]:
        defect, moment, release, component, severity, phase, how_found = row
        day = datetime.fromisoformat(f"{moment[:19]}Z").astimezone(self._zone).date() if moment else None
        origin = self._origin(phase, how_found)
        if is_repeat and origin == Origin.REVIEW:  # the software ran, however its fault was first found
            origin = Origin.TEST
        run, after = NONE, np.nan
        if link:  # the run knows when and where it failed; the defect may have been written up later
            run, after = link.run.pk, np.nan if link.after is None else link.after
            day = min(max(day or link.run.last_day, link.run.ran_on), link.run.last_day)
            release = link.run.release_id or release
            origin = Origin.FIELD if link.run.kind == TestRun.Kind.FIELD else Origin.TEST
        known = [value or NONE for value in (day and day.toordinal(), release, component, severity, phase)]
        off_clock = run != NONE and run not in self._on_clock
        return defect, *known, origin, run, after, is_repeat, is_unfixed, off_clock

    def _origin(self, phase_id: int | None, how_found: str) -> Origin:
        if how_found in _ORIGINS:
            return _ORIGINS[how_found]
        phase = self.phases.get(phase_id)
        by_stage = _STAGES.get(phase.stage, Origin.TEST) if phase else Origin.TEST
        return Origin.TEST if how_found == Defect.HowFound.TEST and by_stage == Origin.REVIEW else by_stage

    def _last_entry(self, project: Project) -> date | None:
        """The last day on which the logs show anybody at work."""
        days = [run.last_day for run in self.runs]
        if moment := Defect.objects.in_project(project).aggregate(last=Max("found_at"))["last"]:
            days.append(moment.astimezone(self._zone).date())
        if ordinal := int(self.sightings["day"].max(initial=NONE)):
            days.append(date.fromordinal(ordinal))
        return max(days, default=None)
