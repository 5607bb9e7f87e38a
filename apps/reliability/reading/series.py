"""Turns the chosen columns into failure data, naming the row and column of whatever is wrong."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import datetime, time, timedelta, tzinfo
from itertools import groupby, pairwise

import numpy as np
from numpy.typing import NDArray

from apps.core.errors import InputError
from apps.core.formatting import exact
from apps.core.tables import DateReader, NumberReader, cell_text
from apps.core.tables.dates import is_date
from apps.core.tables.numbers import is_number
from apps.core.units import SECONDS_IN
from apps.reliability.engine.data import Array, FailureData
from apps.reliability.reading.columns import Layout
from apps.reliability.reading.options import ReadOptions
from apps.reliability.reading.table import Table

MOST_FAILURES = 10_000_000
LONGEST, SHORTEST = 1e18, 1e-12
_TOTAL_LABELS = {"0", "0.0", "all", "total"}
_DAY = timedelta(days=1)


@dataclass
class SeriesBuilder:
    table: Table
    layout: Layout
    options: ReadOptions
    unit: str
    zone: tzinfo
    severities: list[dict[str, int]] = field(default_factory=list)
    started_at: datetime | None = None
    intervals: list[list[int]] = field(default_factory=list)  # the rows of each, for counts
    notes: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        layout = self.layout
        used = [layout.column, layout.time_column, layout.length_column, layout.check_column]
        self.numbers = self.table.number_reader(
            [column for column in used if column is not None], self.options.decimal
        )

    def build(self) -> FailureData:
        if self.layout.form == "dates":
            return self._from_dates()
        return self._from_times() if self.layout.form in ("times", "gaps") else self._from_counts()

    def _from_times(self) -> FailureData:
        column, end = self.layout.column, None
        values = self._column(column)
        if self.layout.form == "gaps":
            if values.size and values[-1] < 0:  # Musa's mark for the quiet time after the last failure
                values, end = values[:-1], float(np.abs(values).sum())
            self._refuse(values < 0, column, "a time between failures cannot be negative.")
            times = _summed(values)
        else:
            self._refuse(values < 0, column, "a failure's time cannot be negative.")
            times = self._in_order(values)
            if times is values:
                self._cross_check(times, "times between failures")
        labels = self._severity_labels()
        order = np.argsort(values, kind="stable") if self.layout.form == "times" else range(values.size)
        self.severities = [{labels[index]: 1} for index in order] if labels else []
        return FailureData.from_times(times, self.end(float(times.max(initial=0))) or end)

    def _in_order(self, times: Array) -> Array:
        if times.size > 2 and np.all(np.diff(times) <= 0):  # newest first
            return times[::-1]
        cause = "the time is earlier than the one above it. If these are times between failures, the form is gaps."
        self._refuse(np.diff(times, prepend=0) < 0, self.layout.column, cause, "form")
        return times

    def _from_counts(self) -> FailureData:
        column = self.layout.column
        counts = self._column(column)
        self._refuse((counts < 0) | (counts % 1 != 0), column, "a count is a whole number, zero or more.")
        if self.layout.form == "cumulative":
            counts = np.diff(counts, prepend=0)
            cause = "the running total is lower than the one above it. If it is no total, the form is counts."
            self._refuse(counts < 0, column, cause, "form")
        else:
            self._cross_check(np.cumsum(counts), "running totals")
        self._refuse(
            np.cumsum(counts) > MOST_FAILURES,
            column,
            f"this makes over {MOST_FAILURES:,} failures, the limit.",
        )
        ends = self._interval_ends()
        labels = self._severity_labels()
        intervals = [list(rows) for _, rows in groupby(range(ends.size), key=ends.__getitem__)]
        counts = self._without_totals(counts, labels, intervals)
        for rows in intervals if labels else []:
            by_severity: Counter[str] = Counter()
            for row in rows:
                by_severity[labels[row]] += int(counts[row])
            self.severities.append(dict(+by_severity))
        self.intervals, firsts = intervals, [rows[0] for rows in intervals]
        ends, counts = ends[firsts], np.add.reduceat(counts, firsts) if firsts else counts
        if ends.size and ends[0] == 0:  # a running total may start from "0 failures at time 0"
            ends, counts, self.severities = ends[1:], counts[1:], self.severities[1:]
            self.intervals = intervals[1:]
        return FailureData.from_counts(ends, counts, self.end(float(ends.max(initial=0))))

    def _without_totals(self, counts: Array, labels: list[str], intervals: list[list[int]]) -> Array:
        """CASRE writes each interval's total as severity 0, above its rows by severity."""
        is_total = np.array([label.casefold() in _TOTAL_LABELS for label in labels], dtype=bool)
        if not is_total.any() or not counts.any():
            return counts
        signed = np.where(is_total, -counts, counts)
        if any(signed[rows].sum() for rows in intervals):
            return counts
        label = labels[int(is_total.argmax())]
        self.notes.append(f"The rows of severity {label} add up the others, and were left out.")
        return np.where(is_total, 0, counts)

    def _interval_ends(self) -> Array:
        """Each row's interval end. Rows that split an interval by severity share theirs."""
        column, lengths_at = self.layout.time_column, self.layout.length_column
        if column is None:
            ends = np.arange(1.0, len(self.table.rows) + 1)
        elif any(is_date(cell) and not is_number(cell) for cell in self.table.cells(column)[:5]):
            ends = self._dated_ends(column)
        else:
            ends = self._column(column)
        if column is not None and ends.size:
            steps = np.diff(ends, prepend=-1)
            self._refuse(ends < 0, column, "an interval cannot end before time zero.")
            self._refuse(steps < 0, column, "the interval ends before the one above it.")
            if self.layout.severity_column is None:
                self._refuse(steps == 0, column, "the interval is the same as the one above it.")
            if ends[0] == 0 and lengths_at is None and self._column(self.layout.column)[0]:
                raise self.table.fault(0, column, "an interval that ends at time zero cannot hold failures.")
        if lengths_at is None:
            return ends
        lengths = self._column(lengths_at)
        self._refuse(lengths <= 0, lengths_at, "an interval's length must be above zero.")
        return _summed(np.where(np.diff(ends, prepend=-1) > 0, lengths, 0))

    def _dated_ends(self, column: int) -> Array:
        """Each date is the last day of its interval. The first is as long as the shortest of the others."""
        self.dates = DateReader(self.table.cells(column), self.options.date_order, self.zone)
        ends = [moment + _DAY for moment in self.table.read(column, self.dates.read)]
        shortest = min((b - a for a, b in pairwise(ends) if b > a), default=_DAY)
        return self._clock(ends, min(ends) - shortest)

    def _from_dates(self) -> FailureData:
        column = self.layout.column
        self.dates = DateReader(self.table.cells(column), self.options.date_order, self.zone)
        moments = [moment.astimezone(self.zone) for moment in self.table.read(column, self.dates.read)]
        if not moments:
            raise InputError("The file lists no failures.")
        times = self._clock(moments, datetime.combine(min(moments).date(), time(), self.zone))
        labels = self._severity_labels()
        if any(moment.time() != time() for moment in moments):
            self.severities = (
                [{labels[index]: 1} for index in np.argsort(times, kind="stable")] if labels else []
            )
            return FailureData.from_times(np.sort(times), self.end(float(times.max())))
        # Without times of day, all that is known is how many failures each day had.
        day_length = SECONDS_IN["days"] / SECONDS_IN[self.unit]
        days = np.round(times / day_length).astype(int)
        counts = np.bincount(days)
        self.severities = [{} for _ in counts] if labels else []
        for day, label in zip(days, labels, strict=False):
            self.severities[day][label] = self.severities[day].get(label, 0) + 1
        ends = np.arange(1, counts.size + 1) * day_length
        return FailureData.from_counts(ends, counts, self.end(float(ends[-1])))

    def _clock(self, moments: list[datetime], default_start: datetime) -> Array:
        self.unit = self.unit or "days"
        if self.unit not in SECONDS_IN:
            raise InputError(f"For dates the unit is one of {', '.join(SECONDS_IN)}.", option="unit")
        self.started_at = self._date_option("start") if self.options.start else default_start
        if self.started_at > min(moments):
            raise InputError(f"The start is after the first date, {min(moments):%Y-%m-%d}.", option="start")
        unit = timedelta(seconds=SECONDS_IN[self.unit])
        return np.array([(moment - self.started_at) / unit for moment in moments])

    def _date_option(self, name: str) -> datetime:
        try:
            return self.dates.read(getattr(self.options, name).strip())
        except ValueError as error:
            raise InputError(f"The {name}: {error}", option=name) from error

    def end(self, last: float) -> float | None:
        text = (self.options.end or "").strip()
        if not text:
            return None
        if self.started_at and not is_number(text):
            moment = self._date_option("end")
            moment += _DAY if moment.time() == time() else timedelta()  # a day is observed to its close
            end = (moment - self.started_at).total_seconds() / SECONDS_IN[self.unit]
        else:
            try:
                end = NumberReader([text], self.options.decimal).read(text)
            except ValueError as error:
                raise InputError(f"The end of observation: {error}", option="end") from error
        if not last * (1 - 1e-12) <= end <= LONGEST:
            cause = f"is before the end of the data, {exact(last)}" if end < last else "is too large"
            raise InputError(f"The end of observation, {exact(end)}, {cause}.", option="end")
        return max(end, last)

    def _column(self, column: int) -> Array:
        values = np.array(self.table.read(column, self.numbers.read), dtype=float)
        self._refuse(np.abs(values) > LONGEST, column, "the number is too large.")
        self._refuse((values != 0) & (np.abs(values) < SHORTEST), column, "the number is too small.")
        return values

    def _severity_labels(self) -> list[str]:
        column = self.layout.severity_column
        labels = [] if column is None else [cell_text(cell)[:50] for cell in self.table.cells(column)]
        spellings = {label.casefold(): label for label in reversed(labels)}
        return [spellings[label.casefold()] for label in labels] if any(labels) else []

    def _cross_check(self, running: Array, other_name: str) -> None:
        column = self.layout.check_column
        if column is None or not running.size or not any(cell != "" for cell in self.table.cells(column)):
            return
        other, steps = self._column(column), np.diff(running, prepend=0)
        if self.layout.form == "times":
            # Both columns may have been rounded.
            wrong = np.abs(other - steps) > 0.01 * steps + 0.05 * steps.mean()
        else:
            wrong = other != running
        cause = f"the {other_name} disagree with column {self.table.label(self.layout.column)}. Say which column to use."
        self._refuse(wrong, column, cause, "column")

    def _refuse(self, wrong: NDArray[np.bool_], column: int, cause: str, option: str | None = None) -> None:
        if wrong.any():
            raise self.table.fault(int(wrong.argmax()), column, cause, option)


def _summed(steps: Array) -> Array:
    """A running sum without the dust of binary fractions, so that 0.1 + 0.2 ends at 0.3."""
    return np.array([float(f"{total:.14g}") for total in np.cumsum(steps)])
