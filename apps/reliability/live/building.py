"""Puts a live data set's failures on its clock, and counts what cannot go there."""

import math
from collections import Counter
from dataclasses import dataclass
from datetime import date

import numpy as np

from apps.defects.models.defect import EARLIEST
from apps.reliability.engine.data import Array, FailureData
from apps.reliability.live.logs import NONE, Logs, Sightings
from apps.reliability.live.selection import Mask, Selection
from apps.reliability.live.timeline import IN_A_GAP, TOO_EARLY, TOO_LATE, Days, Timeline
from apps.reliability.live.working_days import working_days
from apps.reliability.models import LiveDataset
from apps.testruns.exposure import HOURS, in_common_unit
from apps.testruns.queries import daily_exposure

Clock = LiveDataset.Clock
DAY_UNITS: dict[str, str] = {Clock.WORKING_DAYS: "working days", Clock.CALENDAR_DAYS: "days"}
MOST_INTERVALS = 400
IDLE_DAYS = 90  # after so long without an entry, silence is more likely an old export than quiet testing
_UNPLACED = {"before_clock": TOO_EARLY, "after_clock": TOO_LATE, "between_runs": IN_A_GAP}


@dataclass(frozen=True)
class Built:
    clock: str
    unit: str
    timeline: Timeline
    data: FailureData
    severities: list[dict[str, int]]
    left_out: dict[str, int]  # by the reasons of notices.py


def build(live: LiveDataset, logs: Logs) -> Built:
    return _Builder(live, logs).build()


class _Builder:
    def __init__(self, live: LiveDataset, logs: Logs) -> None:
        self.live, self.logs = live, logs
        self.selection = Selection(live, logs)
        # The clock rests on every severity, so that a release's data sets by severity all share one.
        self.failures = self.selection.failures()
        self.dated_days: Days = self.failures["day"][self.failures["day"] != NONE]
        self.left_out: dict[str, int] = {}

    def build(self) -> Built:
        clock, unit = self._choose_clock()
        timeline = self._exposure_timeline(unit) if clock == Clock.EXPOSURE else self._day_timeline(clock)
        placed, index = self._place(self.selection.of_chosen_severity(self.failures), timeline)
        bare = self._place_failures_without_defect(timeline)
        times = self._exact_times(placed, unit) if clock == Clock.EXPOSURE and not bare.any() else None
        if times is not None or not (placed.size or bare.any()):
            data, severities = self._as_times(placed, np.zeros(0) if times is None else times, timeline)
        else:
            data, severities = self._as_counts(placed, index, bare, timeline)
        self._count_others_left_out(clock, unit, timeline)
        left_out = {reason: count for reason, count in self.left_out.items() if count}
        return Built(clock, unit, timeline, data, severities, left_out)

    def _choose_clock(self) -> tuple[str, str]:
        live = self.live
        if live.has_settings_in_its_unit:  # 0.1 failures an hour must never turn into 0.1 a day
            return live.clock_in_use, live.unit
        if live.clock in DAY_UNITS:
            return live.clock, DAY_UNITS[live.clock]
        unit = in_common_unit(1, live.exposure_unit)[1] or self._commonest_unit()
        if live.clock == Clock.AUTOMATIC:
            fitting = (self._exposure_timeline(unit).place(self.dated_days) >= 0).sum()
            if 2 * fitting < self.dated_days.size:
                return Clock.CALENDAR_DAYS, DAY_UNITS[Clock.CALENDAR_DAYS]
        return Clock.EXPOSURE, unit

    def _commonest_unit(self) -> str:
        units = Counter(in_common_unit(1, run.unit)[1] for run in self.selection.runs if run.exposure)
        return max([HOURS, *sorted(units)], key=units.__getitem__)

    def _exposure_timeline(self, unit: str) -> Timeline:
        daily = daily_exposure(self.selection.runs, unit)
        return Timeline.of_exposure(
            {day: amount for day, amount in daily.items() if self.selection.covers(day)}
        )

    def _day_timeline(self, clock: str) -> Timeline:
        seen = [run.ran_on for run in self.selection.runs]
        if self.dated_days.size:
            seen += [date.fromordinal(self.dated_days.min()), date.fromordinal(self.dated_days.max())]
        first = self.selection.first_day_of_work() or min(seen, default=None)
        first = first and max(first, EARLIEST.date())  # a phase's date may have a mistyped year
        last = min(self.selection.last_day or date.max, max([self.logs.today, *seen]))
        entry = self.logs.last_entry
        if first and entry and not self.live.ends_on and (last - entry).days > IDLE_DAYS:
            self.left_out["idle_days"], last = (last - entry).days, entry
        if clock == Clock.CALENDAR_DAYS or first is None:
            return Timeline.of_days(first, last)
        calendar = working_days(self.live.project, first, last)
        if first.toordinal() in self.dated_days:  # a failure on a day off goes to the working day before
            first = np.busday_offset(first, 0, roll="backward", busdaycal=calendar).astype(date)
        return Timeline.of_days(first, last, calendar)

    def _place(self, rows: Sightings, timeline: Timeline) -> tuple[Sightings, Days]:
        rows = rows[np.lexsort((rows["after"], rows["run"], rows["day"]))]
        index = timeline.place(rows["day"])
        placed = index >= 0
        lost = ~placed
        if not self.live.every_occurrence:
            lost &= ~np.isin(rows["defect"], rows["defect"][placed])
            placed, lost = (_first_of_each_defect(rows, among) for among in (placed, lost))
        undated = rows["day"] == NONE
        self.left_out["no_date"] = int((lost & undated).sum())
        for reason, code in _UNPLACED.items():
            self.left_out[reason] = int((lost & ~undated & (index == code)).sum())
        return rows[placed], index[placed]

    def _place_failures_without_defect(self, timeline: Timeline) -> Array:
        """Their number on each of the clock's days. Only a count of all occurrences can use them."""
        by_day = self.selection.failures_without_defect()
        bare = np.zeros(timeline.days.size)
        if self.live.every_occurrence and not self.live.levels:
            index = timeline.place(np.array(list(by_day), dtype=np.int64))
            np.add.at(bare, index[index >= 0], np.array(list(by_day.values()))[index >= 0])
        self.left_out["no_defect"] = by_day.total() - int(bare.sum())
        return bare

    def _exact_times(self, placed: Sightings, unit: str) -> Array | None:
        """None unless every failure says how far into its run it came."""
        runs = {run.pk: run for run in self.selection.runs if run.exposure_in(unit)}
        whole = all(self.selection.covers(day) for run in runs.values() for day in (run.ran_on, run.last_day))
        if not whole or np.isnan(placed["after"]).any() or not np.isin(placed["run"], list(runs)).all():
            return None
        starts = np.cumsum([0, *(run.exposure_in(unit) for run in runs.values())])
        start_of = dict(zip(runs, starts, strict=False))
        offsets = placed[["run", "after"]].tolist()
        return np.array([start_of[pk] + in_common_unit(after, runs[pk].unit)[0] for pk, after in offsets])

    def _as_times(
        self, placed: Sightings, times: Array, timeline: Timeline
    ) -> tuple[FailureData, list[dict[str, int]]]:
        order = np.argsort(times, kind="stable")
        data = FailureData.from_times(np.minimum(times[order], timeline.end), timeline.end)
        return data, self._severities(placed[order], np.arange(order.size), np.zeros(order.size))

    def _as_counts(
        self, placed: Sightings, index: Days, bare: Array, timeline: Timeline
    ) -> tuple[FailureData, list[dict[str, int]]]:
        days = timeline.days.size
        width = 1 if days <= MOST_INTERVALS else 7 * math.ceil(days / MOST_INTERVALS / 7)
        firsts = np.arange(0, days, width)
        ends = timeline.readings[np.minimum(firsts + width, days) - 1]
        bare = np.add.reduceat(bare, firsts)
        counts = np.bincount(index // width, minlength=firsts.size) + bare
        return FailureData.from_counts(ends, counts), self._severities(placed, index // width, bare)

    def _severities(self, placed: Sightings, rows: Days, bare: Array) -> list[dict[str, int]]:
        if not placed["severity"].any():
            return []
        names = {pk: severity.name for pk, severity in self.logs.severities.items()}
        tallies = [Counter({"": int(count)}) for count in bare]
        for row, severity in zip(rows.tolist(), placed["severity"].tolist(), strict=True):
            tallies[row][names.get(severity, "")] += 1
        return [dict(sorted((+tally).items())) for tally in tallies]

    def _count_others_left_out(self, clock: str, unit: str, timeline: Timeline) -> None:
        for reason, rows in self.selection.unclassified().items():
            self.left_out[reason] = np.unique(rows["defect"][timeline.place(rows["day"]) >= 0]).size
        self.left_out["field"] = np.unique(self.selection.in_the_field()["defect"]).size
        if clock == Clock.EXPOSURE:
            runs = self.selection.runs
            self.left_out["runs_without_exposure"] = sum(
                run.exposure is None and not run.lines_total for run in runs
            )
            self.left_out["runs_in_other_units"] = sum(
                bool(run.exposure) and not run.exposure_in(unit) for run in runs
            )


def _first_of_each_defect(rows: Sightings, among: Mask) -> Mask:
    candidates = np.flatnonzero(among)
    first = np.zeros(rows.size, dtype=bool)
    first[candidates[np.unique(rows["defect"][candidates], return_index=True)[1]]] = True
    return first
