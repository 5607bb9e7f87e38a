"""When a report's tests ran, and for how long."""

import math
import re
from contextlib import suppress
from datetime import UTC, datetime

from dateutil import parser as dateutil_parser

from apps.core.errors import InputError
from apps.core.formatting import significant
from apps.core.tables.dates import DateReader

_DAY = 86_400
MAX_CASE_SECONDS, MAX_REPORT_SECONDS = 7 * _DAY, 30 * _DAY
MAX_PARALLEL_CASES = 200
_EARLIEST_YEAR = 1990  # reproducible builds stamp everything 1970 or 1980
_MAX_STAMPS_TRIED = 50

_EPOCH = re.compile(r"([12]\d{9})(?:\d{3}){0,3}(?:\.\d+)?", re.ASCII)
_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)(?!\d)", re.ASCII)
_THOUSANDS = re.compile(r"[1-9]\d{0,2}(,\d{3})+")
_TIME_SPAN = re.compile(r"(?:(\d{1,5})\.)?(\d{1,5}):(\d\d):(\d\d(?:[.,]\d+)?)")


class StartTime:
    """The first of a report's timestamps that can be true."""

    def __init__(self) -> None:
        self.moment: datetime | None = None
        self.doubt = ""
        self._tried: set[str] = set()

    def offer(self, text: str | None) -> None:
        if self.moment or not text or text in self._tried or len(self._tried) >= _MAX_STAMPS_TRIED:
            return
        self._tried.add(text)
        text, doubt = " ".join(text[:80].split()), ""
        try:
            moment = _moment(text)
        except InputError:  # tools with slashes are mostly American
            month_first = "/" in text
            moment = _spelled_moment(text, day_first=not month_first)
            doubt = f"In its date {text!r}, the {'month' if month_first else 'day'} was taken to come first."
        if moment and _EARLIEST_YEAR <= moment.year < 9999:
            self.moment, self.doubt = moment, doubt
        elif text:
            self.doubt = f"Its timestamp {text!r} is not a usable date."


def _moment(text: str) -> datetime | None:
    if epoch := _EPOCH.fullmatch(text):
        return datetime.fromtimestamp(int(epoch[1]), UTC)
    with suppress(ValueError):
        return datetime.fromisoformat(text)
    if text.replace(".", "").isdigit() and text.count(".") < 2:
        return None
    with suppress(ValueError):
        moment = DateReader([text]).read(text)  # it knows other languages' months
        return _spelled_moment(text, day_first=moment.day <= 12 and _starts_with(text, moment.day)) or (
            moment.replace(tzinfo=None)
        )
    if spelled := _spelled_moment(text, day_first=False):
        return spelled
    with suppress(ValueError):
        if day := _YEAR_FIRST.match(text):
            return datetime.fromisoformat(f"{day[1]}-{day[2]:0>2}-{day[3]:0>2}")
    return None


def _starts_with(text: str, day: int) -> bool:
    return re.match(rf"0?{day}\D", text) is not None


def _spelled_moment(text: str, *, day_first: bool) -> datetime | None:
    """A zone counts only as an offset or as UTC, since abbreviations have several meanings."""
    text = re.sub(r"(?:GMT|UTC)(?=[-+]\d)|\(.*\)|\[.*\]", "", text)
    with suppress(ValueError, OverflowError):
        # dateutil fills what is missing from its default, so two defaults expose an incomplete date.
        first, second = (
            dateutil_parser.parse(
                text,
                default=datetime.fromisoformat(default),
                dayfirst=day_first,
                tzinfos=lambda name, offset: offset,
            )
            for default in ("2001-01-01", "2002-03-02")
        )
        first.utcoffset()  # raises for an offset of a day or more
        return first if first == second else None
    return None


class _Total:
    def __init__(self) -> None:
        self.seconds: float | None = None
        self.longest = 0.0
        self.more_if_thousands = 0.0

    def add(self, seconds: float) -> None:
        if 0 <= seconds < math.inf:
            self.seconds = (self.seconds or 0) + seconds
            self.longest = max(self.longest, seconds)


class Durations:
    """The cases' times come first: a suite that ran them side by side gives only the time on the wall."""

    def __init__(self) -> None:
        self._cases, self._suites = _Total(), _Total()
        self._has_decimal_point = False

    def add_case(self, time: str | float | None, unit: float = 1) -> None:
        self._add(self._cases, time, unit)

    def add_suite(self, time: str | float | None, unit: float = 1) -> None:
        self._add(self._suites, time, unit)

    def total(self) -> tuple[float | None, str]:
        """The seconds, and a warning if they are in doubt."""
        cases, suites = self._seconds(self._cases), self._seconds(self._suites)
        wall = suites if suites and suites <= MAX_REPORT_SECONDS else None
        seconds = cases or suites or cases
        if not seconds:
            return seconds, ""
        claim = f"Its times add up to {significant(min(seconds, 1e15) / 3600)} hours"
        is_beyond_wall = wall and wall >= 1 and seconds > max(MAX_PARALLEL_CASES * wall, 600)
        is_too_long = self._cases.longest > MAX_CASE_SECONDS and not (wall and wall >= self._cases.longest)
        if seconds > MAX_REPORT_SECONDS or is_too_long or is_beyond_wall:
            remedy = "The suites' time is used instead." if wall else "They are left out of the exposure."
            return wall, f"{claim}, so they are probably not in seconds. {remedy}"
        return seconds, f"{claim}, in a run of one day. Check the exposure." if seconds > _DAY else ""

    def _seconds(self, total: _Total) -> float | None:
        """1,024 is a thousand and more only in a report that writes its fractions with a point."""
        if total.seconds is None:
            return None
        return round(total.seconds + total.more_if_thousands * self._has_decimal_point, 9)

    def _add(self, total: _Total, time: str | float | None, unit: float) -> None:
        if not isinstance(time, str):
            total.add(math.nan if time is None else time * unit)
            return
        text = time.strip().removesuffix("s")
        if text.endswith("m"):
            text, unit = text[:-1], 0.001 if time.strip().endswith("ms") else 60
        with suppress(ValueError):
            seconds = _number(text)
            total.add(seconds * unit)
            self._has_decimal_point |= text.rfind(".") > text.rfind(",")
            if _THOUSANDS.fullmatch(text):
                total.more_if_thousands += (float(text.replace(",", "")) - seconds) * unit


def _number(text: str) -> float:
    """Tools write 1,234.5 or 0,5 according to their locale, and .NET writes 00:01:02.5."""
    with suppress(ValueError):
        return float(text)
    if span := _TIME_SPAN.fullmatch(text):
        days, hours, minutes, seconds = (float(part.replace(",", ".")) for part in span.groups("0"))
        return days * _DAY + hours * 3600 + minutes * 60 + seconds
    whole, mark, fraction = "".join(text.split()).rpartition(
        "," if text.rfind(",") > text.rfind(".") else "."
    )
    return float(f"{whole.replace(',', '').replace('.', '')}.{fraction}" if mark else fraction)
