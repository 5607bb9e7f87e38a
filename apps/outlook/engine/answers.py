"""Puts the three answers together, and says why where one cannot be given."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np

from apps.core.ages import FRESH_FOR_DAYS, day_in_words
from apps.core.formatting import counted, percent
from apps.outlook.engine import burndown, escapes, track_records
from apps.outlook.engine.arrivals import USUAL_DAYS, forecast_arrivals, is_paused
from apps.outlook.engine.burndown import Backlog, iso
from apps.outlook.engine.closing import Closing
from apps.outlook.engine.history import (
    LEVEL_NAMES,
    NEVER,
    UNCLASSIFIED,
    History,
    TooLittleHistoryError,
    count_within,
)
from apps.outlook.engine.results import (
    FORMAT,
    Arrivals,
    Blockers,
    EarlierRelease,
    Escapes,
    TrackerOutlook,
    TrackRecord,
)
from apps.outlook.engine.sampling import DRAWS, Count, count_of, generator

RELEASES_SHOWN = 8
_OUTCOMES = np.arange(1, 101) / 100  # with the median and the ends of the range among them
_MISSED_REPORTS = 10  # a silence in which so many would have come is no chance
_MAX_SILENCE = 180
_MIN_NAMED_SHARE = 1 / 3


@dataclass(frozen=True)
class Subject:
    """What is asked about. A release without a day is taken to ship on the outlook's."""

    backlog: Backlog
    release: str | None = None
    ships_on: date | None = None


def has_gone_silent(history: History, day: int) -> bool:
    """Whether the log seems to have ended before the day, so that its silence tells nothing."""
    last = history.last_entry
    if last is None or day - last <= FRESH_FOR_DAYS:
        return False
    pace = count_within(history.reports, last - 365, last) / np.clip(
        last - history.first_day, USUAL_DAYS, 365
    )
    return bool(day - last > _MAX_SILENCE or pace * (day - last) > _MISSED_REPORTS)


class Answers:
    """For one history on one day. What its releases share is worked out once."""

    def __init__(self, history: History, as_of: date, today: date, days: int = USUAL_DAYS) -> None:
        self.day, self.days, self.today = as_of.toordinal(), days, today
        self.history = history.until(self.day)
        self._closing_records: dict[tuple[int, ...], TrackRecord] = {}
        self._escape_records: dict[tuple[str, ...], TrackRecord] = {}

    def about(self, subject: Subject) -> TrackerOutlook:
        earlier = escapes.earlier_releases(self.history, subject.release, self.day) if subject.release else []
        outlook = TrackerOutlook(
            format=FORMAT,
            as_of=iso(self.day),
            days=self.days,
            is_old=self._is_silent or self.today.toordinal() - self.day > FRESH_FOR_DAYS,
            release=subject.release,
            arrivals=None,
            blockers=self._open_blockers(subject.backlog),
            escapes=None,
            earlier_releases=[self._earlier(name) for name in earlier[:RELEASES_SHOWN]],
            missing={},
            warnings=[],
        )
        steps: tuple[tuple[str, Callable[[], None]], ...] = (
            ("blockers", lambda: outlook["blockers"].update(self._blockers(subject.backlog, outlook))),
            ("arrivals", lambda: outlook.update({"arrivals": self._arrivals})),
            ("escapes", lambda: outlook.update({"escapes": self._escapes(subject, earlier)})),
        )
        for question, answer in steps:
            try:
                self._check_log()
                answer()
            except TooLittleHistoryError as error:
                outlook["missing"][question] = str(error)
        warnings = [*self._cautions(subject), *outlook["warnings"], *outlook["missing"].values()]
        outlook["warnings"] = list(dict.fromkeys(warnings))
        return outlook

    @cached_property
    def _is_silent(self) -> bool:
        return has_gone_silent(self.history, self.day)

    @cached_property
    def _is_paused(self) -> bool:
        return bool(self.history.reports.size) and is_paused(self.history, self.day)

    def _check_log(self) -> None:
        if self._is_silent and (last := self.history.last_entry):
            raise TooLittleHistoryError(
                f"The log is old: its last entry is of {_in_words(last)}, {self.day - last:,} days before. Nothing is "
                "forecast from that silence."
            )

    def _cautions(self, subject: Subject) -> list[str]:
        history, cautions = self.history, []
        if (age := self.today.toordinal() - self.day) > FRESH_FOR_DAYS:
            ago = counted(age, "day") if age < 730 else f"{age // 365} years"
            cautions.append(
                f"The log is old: it ends on {_in_words(self.day)}, {ago} ago. This is the outlook as it stood then."
            )
        if self._is_paused and not self._is_silent:
            cautions.append(
                f"Nothing has been reported since {_in_words(history.reports[-1])}. That looks like a pause, so new "
                "defects are forecast from the pace before it."
            )
        unclassified = np.count_nonzero(subject.backlog.blocking(history, UNCLASSIFIED) & history.is_open)
        if unclassified and history.level.any():
            have = counted(int(unclassified), "open defect has", "open defects have")
            cautions.append(f"{have} no severity, and may block too.")
        if undated := int(np.count_nonzero(history.is_open & (history.opened == NEVER))):
            cautions.append(f"{counted(undated, 'open defect has', 'open defects have')} no date of report.")
        if history.reports.size >= _MISSED_REPORTS and history.is_open[history.is_counted].all():
            cautions.append(
                "No defect is closed. If the log holds only the open ones, every figure here is off."
            )
        elif history.reports.size >= _MISSED_REPORTS and not history.is_open.any():
            cautions.append(
                "No defect is open. If the log holds only the closed ones, it misses the blockers."
            )
        return cautions

    @cached_property
    def _arrivals(self) -> Arrivals:
        return Arrivals(
            **count_of(forecast_arrivals(self.history, self.day, self.days)),
            previous=count_within(self.history.reports, self.day - self.days, self.day),
            track_record=track_records.of_arrivals(self.history, self.day, self.days),
        )

    def _open_blockers(self, backlog: Backlog) -> Blockers:
        counts = {level: backlog.ages(self.history, level, self.day).size for level in backlog.allowed}
        is_known = bool(self.history.level[self.history.is_counted | self.history.is_open].any())
        return Blockers(
            allowed={LEVEL_NAMES[level]: allowed for level, allowed in backlog.allowed.items()},
            open=sum(counts.values()) if is_known else None,
            is_clear=is_known and all(counts[level] <= allowed for level, allowed in backlog.allowed.items()),
            closed=None,
            clear_on=None,
            clear_on_without_new=None,
            days_to_clear=[],
            new_per_week=None,
            stuck=None,
            burn_down=None,
            track_record=None,
        )

    def _blockers(self, backlog: Backlog, outlook: TrackerOutlook) -> Blockers:
        history, day, found = self.history, self.day, outlook["blockers"].copy()
        if not backlog.allowed:
            raise TooLittleHistoryError("No gate is on open defects, so none blocks.")
        if found["open"] is None:
            raise TooLittleHistoryError("No defect has a severity, so it is not known which ones block.")
        if not found["open"]:
            found["closed"] = Count(low=0, median=0, high=0)
            found["clear_on"] = found["clear_on_without_new"] = burndown.date_range(np.zeros(1), day)
            return found
        closings, random = (
            {level: Closing.learn(history, level, day) for level in backlog.allowed},
            generator(),
        )
        closed = [
            closing.closed_within(backlog.ages(history, level, day), self.days, random, DRAWS)
            for level, closing in closings.items()
        ]
        course, levels = burndown.simulate(history, backlog, closings, day), tuple(closings)
        if levels not in self._closing_records:
            self._closing_records[levels] = track_records.of_closings(history, levels, day, self.days)
        outcomes = np.quantile(course.days_to_clear, _OUTCOMES, method="inverted_cdf")
        found["closed"] = count_of(np.sum(closed, axis=0))
        found["clear_on"] = burndown.date_range(outcomes, day)
        found["clear_on_without_new"] = burndown.date_range(course.days_without_new, day)
        found["days_to_clear"] = [int(days) if np.isfinite(days) else None for days in outcomes]
        found["new_per_week"] = round(7 * course.new_per_day, 3)
        found["stuck"] = burndown.stuck(history, backlog, closings, day)
        found["burn_down"] = burndown.burn_down(history, backlog, course, day)
        found["track_record"] = self._closing_records[levels]
        if found["clear_on"] is None:
            outlook["missing"]["blockers"] = why_not_cleared(found)
        outlook["warnings"] += [
            f"Too few {LEVEL_NAMES[level]} defects have been closed to tell their pace, so that of all defects stands in."
            for level, closing in closings.items()
            if closing.is_borrowed
        ]
        return found

    def _escapes(self, subject: Subject, earlier: list[str]) -> Escapes:
        if (release := subject.release) is None:
            raise TooLittleHistoryError("Escapes are forecast for a release, and none is named.")
        history, day = self.history, self.day
        ships = subject.ships_on.toordinal() if subject.ships_on else day
        count = count_of(escapes.forecast_escapes(history, release, ships, day))
        if (key := tuple(earlier)) not in self._escape_records:
            self._escape_records[key] = track_records.of_escapes(history, earlier)
        record = self._escape_records[key]
        return Escapes(
            **count,
            ships_on=iso(ships),
            so_far=escapes.escapes_of(history, release, ships) if ships < day else None,
            is_final=day - ships >= escapes.ESCAPE_DAYS,
            if_shipped_now=count_of(escapes.forecast_escapes(history, release, day, day))
            if ships > day
            else None,
            doubt=self._doubt_on_escapes(record),
            track_record=record,
        )

    def _doubt_on_escapes(self, record: TrackRecord) -> str | None:
        """Whatever makes reports against a release scarce lowers the forecast, and not the faults."""
        share = escapes.named_share(self.history, self.day, escapes.ESCAPE_DAYS)
        if self._is_paused or share is None:
            return "Reporting has paused, which makes the forecast too low."
        if share < _MIN_NAMED_SHARE:
            return f"Only {percent(share)} of recent reports name a release, so most escapes go uncounted."
        if track_records.is_poor(record, record["above"]):
            return f"More came than was forecast for {record['above']} of the last {len(record['trials'])} releases."
        return None

    def _earlier(self, release: str) -> EarlierRelease:
        shipped = self.history.shipped[release]
        count = escapes.escapes_of(self.history, release, shipped)
        return EarlierRelease(release=release, shipped_on=iso(shipped), escapes=count)


def why_not_cleared(blockers: Blockers) -> str:
    opening = "At this pace the blockers will not be cleared within two years"
    if stuck := blockers["stuck"]:
        how = "are hardly being closed" if stuck["closed_last_year"] else "are not being closed at all"
        return f"{opening}: old ones {how}."
    if blockers["clear_on_without_new"]:
        return f"{opening}: new ones come too fast."
    return f"{opening}: some stay open for longer than that."


def _in_words(day: int) -> str:
    return day_in_words(date.fromordinal(day))
