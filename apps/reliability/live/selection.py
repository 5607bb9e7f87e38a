"""Which failures and runs a live data set's filter takes from the logs."""

from collections import Counter
from datetime import date, timedelta

import numpy as np
from numpy.typing import NDArray

from apps.projects.models import Phase, Release
from apps.reliability.live.logs import NONE, Logs, Origin, Sightings
from apps.reliability.live.timeline import GRACE_DAYS, Days
from apps.reliability.models import LiveDataset
from apps.testruns.models import TestRun

Mask = NDArray[np.bool_]
Source = LiveDataset.Source


class Selection:
    def __init__(self, live: LiveDataset, logs: Logs) -> None:
        self.live, self.logs = live, logs
        own = next((release for release in logs.releases if release.pk == live.release_id), None)
        self.shipped_on = own.released_on if own else None
        self.pooled = self._pooled_with(own) if own and live.pooled_releases else []
        self.release_ids = (
            None if live.release_id is None else [live.release_id, *(r.pk for r in self.pooled)]
        )
        self.from_phase = logs.phases.get(live.from_phase_id)
        self.first_day = live.starts_on or self._start_of([self.from_phase] if self.from_phase else [])
        self.last_day = live.ends_on or (own.ended_on if own and live.source == Source.TEST else None)
        self.runs = list(filter(self._takes, logs.runs))

    def _pooled_with(self, own: Release) -> list[Release]:
        return [release for release in self.logs.releases if own.is_after(release)][
            : self.live.pooled_releases
        ]

    def undeclared_runs(self) -> int:
        """CI runs whose time would be on the clock if somebody had said so."""
        on_clock = {run.pk for run in self.runs}
        undeclared = (run for run in self.logs.all_runs if run.undeclared_exposure and run.pk not in on_clock)
        return sum(map(self._takes, undeclared))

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
        return self._with_unassigned(self.live.component_id)

    def signs(self) -> Days:
        """The days of failures that show the release being tested, in any component."""
        days = self._with_unassigned(None)["day"]
        return np.asarray(days[days != NONE])

    def _with_unassigned(self, component_id: int | None) -> Sightings:
        rows = self._matching(self.release_ids, component_id)
        if not (self.live.with_unassigned and self.release_ids):
            return rows
        own = self._matching(self.release_ids, None)["day"]
        began = [self.first_day_of_work(), *(run.ran_on for run in self.runs)]
        first = min(
            [*own[own != NONE], *(day.toordinal() for day in began if day)],
            default=self.logs.today.toordinal(),
        )
        loose = self._matching([NONE], component_id)
        return np.concatenate([rows, loose[loose["day"] >= first]])

    def after_last_day(self) -> Sightings:
        """What a last day of the manager's choosing cuts off, although the release is still being tested."""
        if not self.live.ends_on or self.live.source != Source.TEST:
            return self.logs.sightings[:0]
        rows = self.of_chosen_severity(self._about(self.release_ids, self.live.component_id))
        later = (rows["day"] > self.live.ends_on.toordinal()) & self._in_phases(rows) & ~self._is_field(rows)
        return rows[later]

    def of_chosen_severity(self, sightings: Sightings) -> Sightings:
        if not self.live.levels:
            return sightings
        chosen = [pk for pk, severity in self.logs.severities.items() if severity.level in self.live.levels]
        return sightings[np.isin(sightings["severity"], chosen)]

    def unclassified(self) -> dict[str, Sightings]:
        """Failures that might belong here, if their defects had the field by which the filter chooses."""
        live, found = self.live, {}
        if live.release_id and not live.with_unassigned:
            found["no_release"] = self.of_chosen_severity(self._matching([NONE], live.component_id))
        if live.component_id:
            found["no_component"] = self.of_chosen_severity(self._matching(self.release_ids, NONE))
        if live.levels:
            failures = self.failures()
            found["no_severity"] = failures[failures["severity"] == NONE]
        return found

    def in_the_field(self) -> Sightings:
        """What a data set of testing leaves out for that reason."""
        rows = self.of_chosen_severity(self._about(self.release_ids, self.live.component_id))
        return rows[self._is_field(rows) & (self.live.source == Source.TEST)]

    def failures_without_defect(self) -> Counter[int]:
        """By day, the failures that runs report beyond what the defect log holds for them or their days."""
        rows = self._about(self.release_ids, None)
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
        wanted = {(release, phase.pk) for release in self.release_ids or () for phase in phases}
        starts = (row.starts_on for row in self.logs.schedule if (row.release_id, row.phase_id) in wanted)
        return min(filter(None, starts), default=None)

    def _takes(self, run: TestRun) -> bool:
        live = self.live
        if self.release_ids is not None and run.release_id not in self.release_ids:
            return False
        if live.source == Source.TEST and any(
            run.release_id == release.pk and run.ran_on > (release.released_on or date.max)
            for release in self.pooled
        ):
            return False  # its failures count as the field's, so its time must not count as testing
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

    def _about(self, release_ids: list[int] | None, component_id: int | None) -> Sightings:
        rows = self.logs.sightings
        if release_ids is not None:
            rows = rows[np.isin(rows["release"], release_ids)]
        return rows if component_id is None else rows[rows["component"] == component_id]

    def _matching(self, release_ids: list[int] | None, component_id: int | None) -> Sightings:
        rows = self._about(release_ids, component_id)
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
        for release in self.pooled:
            shipped |= (rows["release"] == release.pk) & (
                rows["day"] > (release.released_on or date.max).toordinal()
            )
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
