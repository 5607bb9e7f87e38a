"""Puts a live data set's failures on its clock, and counts what cannot go there."""

import math
from collections import Counter
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import numpy as np

from apps.core.ages import FRESH_FOR_DAYS
from apps.defects.models.defect import EARLIEST
from apps.reliability.engine.data import Array, FailureData
from apps.reliability.live.logs import NONE, Logs, Sightings
from apps.reliability.live.pauses import without_breaks, without_pauses
from apps.reliability.live.recency import Recency
from apps.reliability.live.selection import Mask, Selection
from apps.reliability.live.timeline import IN_A_GAP, TOO_EARLY, TOO_LATE, Days, Timeline
from apps.reliability.live.working_days import working_days
from apps.reliability.models import LiveDataset
from apps.testruns.exposure import HOURS, in_common_unit
from apps.testruns.queries import daily_exposure

Clock, Source = LiveDataset.Clock, LiveDataset.Source
DAY_UNITS: dict[str, str] = {Clock.WORKING_DAYS: "working days", Clock.CALENDAR_DAYS: "days"}
MOST_INTERVALS = 400
IDLE_DAYS = 90  # after so long without an entry, silence is more likely an old export than quiet use
MAY_BELONG = (
    "no_date",
    "between_runs",
    "no_release",
    "no_component",
    "no_severity",
    "no_defect",
    "after_last_day",
)
_LATELY = 0.2  # of the clock
_TOKEN_SHARE, _TOKEN_RUN_DAYS, _TOKEN_DAYS = (
    0.05,
    2,
    7,
)  # less testing than this does not make old evidence new
_UNPLACED = {"before_clock": TOO_EARLY, "after_clock": TOO_LATE, "between_runs": IN_A_GAP}


@dataclass(frozen=True)
class Built:
    clock: str
    unit: str
    timeline: Timeline
    data: FailureData
    severities: list[dict[str, int]]
    left_out: dict[str, int]  # by the reasons of notices.py
    recency: Recency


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
        self.left_out_days: list[Days] = []  # of the failures that may belong in the data
        self.is_paused = False

    def build(self) -> Built:
        clock, unit = self._choose_clock()
        timeline = self._exposure_timeline(unit) if clock == Clock.EXPOSURE else self._day_timeline(clock)
        failures = self.selection.of_chosen_severity(self.failures)
        if (
            clock == Clock.EXPOSURE
        ):  # a failure in time that the clock does not count is no failure of that time
            self.left_out["off_clock"] = int(failures["off_clock"].sum())
            failures = failures[~failures["off_clock"]]
        placed, index = self._place(failures, timeline)
        bare = self._place_failures_without_defect(timeline)
        times = self._exact_times(placed, unit) if clock == Clock.EXPOSURE and not bare.any() else None
        if times is not None or not (placed.size or bare.any()):
            data, severities = self._as_times(placed, np.zeros(0) if times is None else times, timeline)
        else:
            data, severities = self._as_counts(placed, index, bare, timeline)
        self._count_others_left_out(clock, unit, timeline)
        left_out = {reason: count for reason, count in self.left_out.items() if count}
        return Built(
            clock, unit, timeline, data, severities, left_out, self._recency(clock, timeline, placed)
        )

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
        timeline = Timeline.of_exposure(
            {day: amount for day, amount in daily.items() if self.selection.covers(day)}
        )
        return replace(timeline, breaks=self.logs.breaks)

    def _day_timeline(self, clock: str) -> Timeline:
        seen = [run.ran_on for run in self.selection.runs]
        if self.dated_days.size:
            seen += [date.fromordinal(self.dated_days.min()), date.fromordinal(self.dated_days.max())]
        first = self.selection.first_day_of_work() or min(seen, default=None)
        first = first and max(first, EARLIEST.date())  # a phase's date may have a mistyped year
        last = min(self.selection.last_day or date.max, max([self.logs.today, *seen]))
        entry = self.logs.last_entry
        if self.live.source == Source.TEST:
            return self._tested_days(self._all_days(clock, first, last))
        if first and entry and not self.live.ends_on and (last - entry).days > IDLE_DAYS:
            self.left_out["idle_days"], last = (last - entry).days, entry
        return self._all_days(clock, first, last)

    def _tested_days(self, timeline: Timeline) -> Timeline:
        signs = self.selection.signs()
        tested = without_breaks(timeline.days, self.logs.breaks, np.append(signs, self._run_days))
        if not self._is_vouched_for:
            tested = without_pauses(tested, signs, self._run_days)
        self.left_out["idle_days"], self.is_paused = tested.idle_days, tested.is_paused
        return Timeline(tested.days, np.arange(1.0, tested.days.size + 1), tested.breaks)

    @property
    def _is_vouched_for(self) -> bool:
        """A last day that has come is a manager's word that testing went on until then."""
        return bool(self.live.ends_on and self.live.ends_on <= self.logs.today)

    @cached_property
    def _run_days(self) -> Days:
        spans = (range(run.ran_on.toordinal(), run.last_day.toordinal() + 1) for run in self.selection.runs)
        return np.array(sorted(set().union(*spans)), dtype=np.int64)

    def _all_days(self, clock: str, first: date | None, last: date) -> Timeline:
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
            first_lost = lost & ~np.isin(rows["defect"], rows["defect"][placed])
            # A fault that is not fixed goes on failing, so each of its failures counts.
            placed = _first_of_each_defect(rows, placed) | (placed & rows["is_unfixed"])
            lost = _first_of_each_defect(rows, first_lost) | (lost & rows["is_unfixed"])
        self.left_out_days.append(rows["day"][lost & (index == IN_A_GAP)])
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
        else:
            self.left_out_days.append(
                np.repeat(list(by_day), np.minimum(list(by_day.values()), 1000).astype(int)).astype(np.int64)
            )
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
            rows = rows[_first_of_each_defect(rows, self._may_be_of_this_time(rows, timeline))]
            self.left_out[reason] = rows.size
            self.left_out_days.append(rows["day"])
        cut_off = self.selection.after_last_day()
        self.left_out["after_last_day"] = np.unique(cut_off["defect"]).size
        self.left_out_days.append(cut_off["day"])
        self.left_out["field"] = np.unique(self.selection.in_the_field()["defect"]).size
        if clock == Clock.EXPOSURE:
            runs = self.selection.runs
            self.left_out["runs_without_exposure"] = sum(
                run.exposure is None and not run.lines_total for run in runs
            )
            self.left_out["undeclared_runs"] = self.selection.undeclared_runs()
            self.left_out["runs_in_other_units"] = sum(
                bool(run.exposure) and not run.exposure_in(unit) for run in runs
            )

    def _may_be_of_this_time(self, rows: Sightings, timeline: Timeline) -> Mask:
        """From the clock's first day on, and also after its last: the testing may have gone on unlogged."""
        last = (self.selection.last_day or date.max).toordinal()
        first = (
            timeline.days[0]
            if timeline.days.size
            else min(last, self.logs.today.toordinal()) - FRESH_FOR_DAYS
        )
        inside: Mask = (rows["day"] >= first) & (rows["day"] <= last) & ~rows["off_clock"]
        return inside

    def _recency(self, clock: str, timeline: Timeline, placed: Sightings) -> Recency:
        left_out = np.concatenate(self.left_out_days)
        if not timeline.days.size:
            return Recency(left_out_lately=left_out.size)
        last_sign = last_day = int(timeline.days[-1])
        token = _TOKEN_RUN_DAYS * float(np.median(np.diff(timeline.readings, prepend=0)))
        if clock != Clock.EXPOSURE:
            token = _TOKEN_DAYS
            if self.live.source == Source.TEST and not self._is_vouched_for:
                last_sign = min(
                    int(np.append(self.selection.signs(), self._run_days).max(initial=timeline.days[0])),
                    self.logs.today.toordinal(),
                )
        tested_until = timeline.day_at(timeline.end - min(token, _TOKEN_SHARE * timeline.end))
        lately = min(timeline.day_at((1 - _LATELY) * timeline.end).toordinal(), last_day)
        own_runs = any(run.release_id == self.live.release_id for run in self.selection.runs)
        own_failures = clock != Clock.EXPOSURE and (self.failures["release"] == self.live.release_id).any()
        after_last_run = int((placed["day"] > last_day).sum()) if clock == Clock.EXPOSURE else 0
        return Recency(
            after_last_run=after_last_run if after_last_run > (placed["day"] == last_day).sum() else 0,
            last_sign=date.fromordinal(last_sign),
            tested_until=min(tested_until, date.fromordinal(last_sign)),
            is_paused=self.is_paused,
            has_own_testing=bool(not self.selection.pooled or own_runs or own_failures),
            held_lately=int((placed["day"] >= lately).sum()),
            left_out_lately=int((left_out >= lately).sum()),
        )


def _first_of_each_defect(rows: Sightings, among: Mask) -> Mask:
    candidates = np.flatnonzero(among)
    first = np.zeros(rows.size, dtype=bool)
    first[candidates[np.unique(rows["defect"][candidates], return_index=True)[1]]] = True
    return first
