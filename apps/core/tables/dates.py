"""Dates, however they are spelled."""

import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from functools import lru_cache
from typing import Literal

from dateutil import parser as dateutil_parser

from apps.core.errors import InputError
from apps.core.tables.months import in_english
from apps.core.tables.sheet import Cell, quoted
from apps.core.tables.weekdays import without_weekday

DateOrder = Literal["dmy", "mdy"]

_CLOCK = re.compile(
    r"(?:(?<=\d)[T_,]|,?\s+(?:(?:at|um|à|às|a las|в|[-–@|])\s+)?)"
    r"(\d{1,2})[:h](\d\d)(?::(\d\d)(?:[.,](\d+))?)?\s*(?:([ap])\.?\s?m\b\.?)?"
    r"\s*(?:(?:UTC|GMT)?\s*([-+]\d\d?)(?::?(\d\d))?\b|(?:Uhr|hrs)\b|([a-z]{1,4})\b)?",
    re.IGNORECASE,
)
_NUMERIC = re.compile(r"(?<![\d:.])(\d{1,4}) ?([-/.\\_–]) ?(\d{1,2}) ?\2 ?(\d{1,4})(?: ?[гр])?\.?", re.ASCII)
# Ways to end a date that `_CLOCK` does not know, each with its plain form.
_ENDINGS = [
    (
        re.compile(r"\s*(\([^()\d]*\)|\(GMT[-+:\d]*\)|\[[\w/]+\])"),
        "",
    ),  # a zone's or weekday's name
    (
        re.compile(r"(?<=\d\d) (\d\d?)\.(\d\d)(?:\.(\d\d)(?:\.\d+)?)?(?= ?[AP]M$|$)", re.IGNORECASE),
        r" \1:\2:\3",
    ),
    (re.compile(r"(?<=:\d\d):(?!\d)"), ""),  # what the last leaves of a time without seconds
    (re.compile(r"(?<=[\dt,]) (\d\d?) ?([AP]M)$", re.IGNORECASE), r" \1:00 \2"),
    (re.compile(r"(?<=\d)( ?[-+]\d\d:?\d\d) [A-Z]{3,4}$"), r"\1"),  # Go names the zone after its offset
    (re.compile(r"^(\d\d?:\d\d(?::\d\d)?(?: ?[AP]M)?),? (.+)", re.IGNORECASE), r"\2 \1"),
]
_MAX_DATE_LENGTH = 100
_SERIAL_DAY = re.compile(r"\d{5}([.,]\d+)?")
_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[-+]\d\d:?\d\d)?", re.ASCII)
# Seconds or milliseconds since 1970, bare or as PowerShell writes them in JSON.
_EPOCH = re.compile(r"(?:/Date\()?(1\d{9})(?:\d{3})?(?:\)/)?", re.ASCII)
# Only abbreviations with one meaning in trackers' exports; IST or CST-as-China would be a guess.
_ZONE_HOURS = {"z": 0, "utc": 0, "gmt": 0, "bst": 1, "cet": 1, "cest": 2, "eet": 2, "eest": 3, "msk": 3}
_ZONE_HOURS |= {"jst": 9, "est": -5, "edt": -4, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7}
_ZONE_HOURS |= {"wet": 0, "west": 1, "mez": 1, "mesz": 2, "sast": 2, "ict": 7, "wib": 7, "sgt": 8, "hkt": 8}
_ZONE_HOURS |= {"kst": 9, "awst": 8, "aest": 10, "aedt": 11, "nzst": 12, "nzdt": 13, "brt": -3, "pkt": 5}
_SPREADSHEET_DAY_ZERO = datetime.combine(date(1899, 12, 30), time())
_SPREADSHEET_DAYS = (20_000, 80_000)  # 1954 to 2119


def is_date(cell: Cell) -> bool:
    if not isinstance(cell, str):
        return isinstance(cell, datetime)
    day = _CLOCK.sub("", _plainly(_in_latin_order(cell[:_MAX_DATE_LENGTH])), count=1)
    return bool(_calendar_day(day, "dmy") or _calendar_day(day, "mdy"))


class DateReader:
    """Reads a table's dates by one order of day and month, found from all of them.

    A date without a zone is in `zone`.
    """

    def __init__(self, cells: Iterable[Cell], order: DateOrder | None = None, zone: tzinfo = UTC) -> None:
        self.order: DateOrder = order or _find_order(cells)
        self.zone = zone

    def read(self, cell: Cell) -> datetime:
        """Raises ValueError with the cause, for the caller to place by row and column."""
        if cell == "":
            raise ValueError("the cell is empty.")
        moment = cell if isinstance(cell, datetime) else self._parse(cell)
        if moment is None or not 1900 <= moment.year <= 2200:
            raise ValueError(f"{quoted(cell)} is not a date. Write it like 2024-03-31 or 2024-03-31 14:05.")
        return moment if moment.tzinfo else moment.replace(tzinfo=self.zone)

    def _parse(self, cell: str | float) -> datetime | None:
        if isinstance(cell, float) or _SERIAL_DAY.fullmatch(cell):
            days = cell if isinstance(cell, float) else float(cell.replace(",", "."))
            in_range = _SPREADSHEET_DAYS[0] <= days <= _SPREADSHEET_DAYS[1]
            return _SPREADSHEET_DAY_ZERO + timedelta(seconds=round(days * 86400)) if in_range else None
        if len(cell) > _MAX_DATE_LENGTH:
            return None
        if _ISO.fullmatch(cell):  # by far the commonest, and ten times as fast this way
            with suppress(ValueError):
                return datetime.fromisoformat(cell)
        if epoch := _EPOCH.fullmatch(cell):
            return datetime.fromtimestamp(int(epoch[1]), UTC)
        cell = _in_latin_order(cell)
        try:
            return self._parse_spelled(cell) or self._parse_spelled(_plainly(cell))
        except KeyError as error:
            raise ValueError(
                f"the time zone in {quoted(cell)} is not known. Use an offset like +02:00."
            ) from error

    def _parse_spelled(self, cell: str) -> datetime | None:
        clock = _CLOCK.search(cell)
        day = _calendar_day(cell[: clock.start()] + cell[clock.end() :] if clock else cell, self.order)
        if day is None:
            return None
        try:
            return datetime.combine(day, _time_of_day(clock.groups()) if clock else time())
        except ValueError:
            return None


def _plainly(text: str) -> str:
    for pattern, plain in _ENDINGS:
        text = pattern.sub(plain, text)
    return text


def _in_latin_order(text: str) -> str:
    """Rewrites the East Asian marks for year, month, day and half of the day."""
    if text.isascii():
        return text
    text = unicodedata.normalize("NFKC", text)
    text = re.sub(r"(\d{4}) ?[年년] ?(\d\d?) ?[月월] ?(\d\d?) ?[日일]", r"\1-\2-\3 ", text)
    for half, marks in (("AM", "上午|午前|오전"), ("PM", "下午|午後|오후")):
        text = re.sub(rf"(?:{marks}) ?([\d:]+)|(?:{marks})", rf"\1 {half}", text)
    return text


@lru_cache(maxsize=4_000)
def _time_of_day(clock: tuple[str, ...]) -> time:
    hour, minute, second, fraction, half, offset_hours, offset_minutes, abbreviation = clock
    hours = int(hour)
    if half and hours <= 12:
        hours = hours % 12 + (12 if half in "pP" else 0)
    zone = None
    if offset_hours:
        offset = timedelta(hours=abs(int(offset_hours)), minutes=int(offset_minutes or 0))
        zone = timezone(-offset if offset_hours.startswith("-") else offset)
    elif abbreviation:
        zone = timezone(timedelta(hours=_ZONE_HOURS[abbreviation.lower()]))
    return time(hours, int(minute), int(second or 0), int((fraction or "0")[:6].ljust(6, "0")), zone)


@lru_cache(maxsize=20_000)
def _calendar_day(text: str, order: DateOrder) -> date | None:
    text = text.strip(" ,'")
    bare = without_weekday(text)
    return _bare_day(bare, order) or (_bare_day(text, order) if bare != text else None)


def _bare_day(text: str, order: DateOrder) -> date | None:
    try:
        if numeric := _NUMERIC.fullmatch(text):
            first, _, second, third = numeric.groups()
            if len(first) == 4:
                return date(int(first), int(second), int(third))
            if len(third) not in (2, 4):
                return None
            day, month = (first, second) if order == "dmy" else (second, first)
            century = 0 if len(third) == 4 else 2000 if int(third) < 70 else 1900
            return date(century + int(third), int(month), int(day))
        if re.fullmatch(r"(19|20)\d{6}", text):
            return date.fromisoformat(text)
        return _day_with_named_month(in_english(text))
    except (ValueError, OverflowError):
        return None


def _day_with_named_month(text: str) -> date | None:
    if not re.search("[A-Za-z]{3}", text) or ":" in text or "(" in text or len(re.findall(r"\d+", text)) != 2:
        return None
    # dateutil fills what is missing from its default, so two defaults expose an incomplete date.
    first, second = (
        dateutil_parser.parse(text, dayfirst=True, ignoretz=True, default=default).date()
        for default in (datetime(2001, 1, 1, tzinfo=UTC), datetime(2002, 3, 2, tzinfo=UTC))
    )
    return first if first == second else None


def _is_clock(numeric: re.Match[str]) -> bool:
    """As in "14-MAR-25 09.26.00", where the numbers follow the day."""
    return bool(
        numeric.start() and numeric[2] == "." and re.search(r"\d\d $", numeric.string[: numeric.start()])
    )


def _find_order(cells: Iterable[Cell]) -> DateOrder:
    votes: dict[DateOrder, int] = {"dmy": 0, "mdy": 0}
    doubtful = None
    for cell in cells:
        numeric = _NUMERIC.search(cell, 0, _MAX_DATE_LENGTH) if isinstance(cell, str) else None
        if not numeric or len(numeric[1]) == 4 or len(numeric[4]) not in (2, 4) or _is_clock(numeric):
            continue
        first, second = int(numeric[1]), int(numeric[3])
        if first > 12 or second > 12:
            votes["dmy" if first > 12 else "mdy"] += 1
        elif first != second and numeric[2] != ".":  # nobody puts the month first with dots
            doubtful = doubtful or numeric[0]
    if doubtful and not any(votes.values()):
        raise InputError(
            f'In "{doubtful}" either number could be the month. Say whether the day comes first (dmy) '
            "or the month (mdy).",
            option="date_order",
        )
    return "mdy" if votes["mdy"] > votes["dmy"] else "dmy"
