"""Which failures and runs a live data set's filter takes from the logs."""

from collections import Counter
from datetime import date, timedelta

import numpy as np
from numpy.typing import NDArray

from apps.projects.models import Phase
from apps.reliability.live.logs import NONE, Logs, Origin, Sightings
from apps.reliability.live.timeline import GRACE_DAYS
from apps.reliability.models import LiveDataset
from apps.testruns.models import TestRun

Mask = NDArray[np.bool_]
Source = LiveDataset.Source


class Selection:
    def __init__(self, live: LiveDataset, logs: Logs) -> None:
        self.live, self.logs = live, logs
        self.shipped_on = live.release.released_on if live.release else None
        self.from_phase = logs.phases.get(live.from_phase_id)
        self.first_day = live.starts_on or self._start_of([self.from_phase] if self.from_phase else [])
        self.last_day = live.ends_on or (self.shipped_on if live.source == Source.TEST else None)
        self.runs = [
            run for run in logs.runs if live.release_id in (None, run.release_id) and self._takes(run)
        ]

    def first_day_of_work(self) -> date | None:
        """Where a day clock starts, if anything but the failures says so."""
        if self.first_day or self.from_phase:
            return self.first_day
        if self.live.source == Source.FIELD:
            return self.shipped_on and min(self.shipped_on, self.logs.today) + timedelta(1)
        return self._start_of(
            [phase for phase in self.logs.phases.values() if phase.stage == Phase.Stage.TEST]
        )

    def failures(self) -> Sightings:
        """Every sighting that the filter takes, whatever its severity."""
        return self._matching(self.live.release_id, self.live.component_id)

    def of_chosen_severity(self, sightings: Sightings) -> Sightings:
        if not self.live.levels:
            return sightings
        chosen = [pk for pk, severity in self.logs.severities.items() if severity.level in self.live.levels]
        return sightings[np.isin(sightings["severity"], chosen)]

    def unclassified(self) -> dict[str, Sightings]:
        """Failures that might belong here, if their defects had the field by which the filter chooses."""
        live, found = self.live, {}
        if live.release_id:
            found["no_release"] = self.of_chosen_severity(self._matching(NONE, live.component_id))
        if live.component_id:
            found["no_component"] = self.of_chosen_severity(self._matching(live.release_id, NONE))
        if live.levels:
            failures = self.failures()
            found["no_severity"] = failures[failures["severity"] == NONE]
        return found

    def in_the_field(self) -> Sightings:
        """What a data set of testing leaves out for that reason."""
        rows = self.of_chosen_severity(self._about(self.live.release_id, self.live.component_id))
        return rows[self._is_field(rows) & (self.live.source == Source.TEST)]

    def failures_without_defect(self) -> Counter[int]:
        """By day, the failures that runs report beyond what the defect log holds for them or their days."""
        rows = self._about(self.live.release_id, None)
        spare = Counter(rows["day"][(rows["run"] == NONE) & (rows["origin"] != Origin.REVIEW)].tolist())
        missing: Counter[int] = Counter()
        for run in self.runs:
            count = (run.failures or 0) - self.logs.links_in_run[run.pk]
            if count <= 0 or self.live.component_id not in (None, run.component_id):
                continue
            for day in range(run.ran_on.toordinal(), run.last_day.toordinal() + GRACE_DAYS + 1):
                explained = min(count, spare[day])
                count, spare[day] = count - explained, spare[day] - explained
            if self.covers(run.last_day):
                missing[run.last_day.toordinal()] += count
        return +missing

    def covers(self, day: date) -> bool:
        return (self.first_day or date.min) <= day <= (self.last_day or date.max)

    def _start_of(self, phases: list[Phase]) -> date | None:
        wanted = {(self.live.release_id, phase.pk) for phase in phases}
        starts = (row.starts_on for row in self.logs.schedule if (row.release_id, row.phase_id) in wanted)
        return min(filter(None, starts), default=None)

    def _takes(self, run: TestRun) -> bool:
        live = self.live
        if live.source != Source.BOTH and (run.kind == TestRun.Kind.FIELD) != (live.source == Source.FIELD):
            return False
        if live.component_id:  # a run of the whole product exercises each component
            in_scope = run.component_id in (None, live.component_id)
        else:  # but certifying one component is no test of the product
            in_scope = not (run.component_id and run.kind == TestRun.Kind.CERTIFICATION)
        return (
            in_scope
            and run.last_day >= (self.first_day or date.min)
            and run.ran_on <= (self.last_day or date.max)
        )

    def _about(self, release_id: int | None, component_id: int | None) -> Sightings:
        rows = self.logs.sightings
        for column, wanted in (("release", release_id), ("component", component_id)):
            if wanted is not None:
                rows = rows[rows[column] == wanted]
        return rows

    def _matching(self, release_id: int | None, component_id: int | None) -> Sightings:
        rows = self._about(release_id, component_id)
        keep = self._in_phases(rows)
        if self.live.source != Source.BOTH:
            keep &= self._is_field(rows) == (self.live.source == Source.FIELD)
        if self.live.starts_on:
            keep &= (rows["day"] == NONE) | (rows["day"] >= self.live.starts_on.toordinal())
        if self.live.ends_on:
            keep &= rows["day"] <= self.live.ends_on.toordinal()
        return rows[keep]

    def _is_field(self, rows: Sightings) -> Mask:
        shipped = rows["day"] > (self.shipped_on or date.max).toordinal()
        field: Mask = (rows["origin"] == Origin.FIELD) | (shipped & (rows["origin"] != Origin.REVIEW))
        return field

    def _in_phases(self, rows: Sightings) -> Mask:
        """What a review finds is no failure, unless the filter starts in a phase of reviews."""
        first = self.from_phase
        reviews_count = bool(first and first.stage == Phase.Stage.DEVELOPMENT)
        earlier = [pk for pk, phase in self.logs.phases.items() if first and phase.position < first.position]
        came_back = rows["is_repeat"] & (rows["day"] >= (self.first_day or date.min).toordinal())
        in_phases = ~np.isin(rows["phase"], earlier) | came_back
        keep: Mask = in_phases & ((rows["origin"] != Origin.REVIEW) | reviews_count)
        return keep
