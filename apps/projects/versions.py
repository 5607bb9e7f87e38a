"""The order of releases: by version number where names have one, and by date between different series."""

import re
from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from functools import lru_cache
from typing import NamedTuple, Protocol, TypeVar

_NAME = re.compile(r"(\D*)(\d{1,12}(?:[._]\d{1,12})*)(.*)", re.DOTALL)
_FILLER = re.compile(r"\b(?:v|r|ver|version|rel|release)\b|[\W_]")
_BEFORE_FINAL = re.compile(r"(dev|snapshot|ea|pre|preview|alpha|a|beta|b|m|milestone|rc|cr)(?![a-z])")
_STAGES = ("dev snapshot", "ea pre preview", "alpha a", "beta b", "m milestone", "rc cr")
_FINAL = ("", "ga", "final", "release", "stable")
_SOMEDAY = re.compile(r"\b(backlog|future|later|someday|icebox|unplanned|unscheduled|deferred)\b")
_YEAR = re.compile(r"\b(?:19|20)\d\d\b")


class Version(NamedTuple):
    series: str  # what stands before the number, such as "android"; a name without a number is its own
    numbers: tuple[int, ...]
    stage: int  # alphas and betas come before the final release, and its patches after it
    rest: tuple[int, ...]
    line: tuple[int, ...] = ()  # the numbers before the last: 3.4 for 3.4.14


class Dated(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def day(self) -> date | None: ...


R = TypeVar("R", bound=Dated)


@lru_cache(maxsize=4096)
def version_of(name: str) -> Version:
    name = name.casefold()
    match = _NAME.fullmatch(name)
    if match is None:
        return Version(name, (), 0, ())
    numbers, suffix = [int(part) for part in re.split("[._]", match[2])], match[3].strip(" .-_()")
    if (year := _YEAR.search(suffix)) and len(numbers) == 1 and numbers[0] <= 53:  # "Q4 2025"
        numbers.insert(0, int(year[0]))
    line = tuple(numbers[:-1])
    while len(numbers) > 1 and numbers[-1] == 0:
        numbers.pop()
    if early := _BEFORE_FINAL.match(suffix):
        stage = next(place for place, words in enumerate(_STAGES) if early[1] in words.split())
    else:
        stage = len(_STAGES) + (suffix not in _FINAL)
    rest = tuple(int(digits) for digits in re.findall(r"\d{1,12}", suffix))
    return Version(_FILLER.sub("", match[1]), tuple(numbers), stage, rest, line)


def in_order(releases: Iterable[R]) -> list[R]:
    """Oldest first. Where neither names nor dates tell, the order given stays."""
    by_series = defaultdict(list)
    for release in releases:
        by_series[version_of(release.name).series].append(release)
    places = []
    for rank, series in enumerate(by_series.values()):
        series.sort(key=lambda release: version_of(release.name))
        day = date.max
        # A late patch of an old line, or an old version without a date, stays before what follows it.
        for index, release in reversed(list(enumerate(series))):
            day = min(day, release.day or date.max)
            places.append(((_is_someday(release), day, rank, index), release))
    return [release for _, release in sorted(places, key=lambda place: place[0])]


def is_surely_later(release: Dated, other: Dated) -> bool:
    """False where nothing tells: a defect must not slip past a release on a guess."""
    version, others = version_of(release.name), version_of(other.name)
    if version.series == others.series:
        return version[:4] > others[:4]
    if _is_someday(release) or _is_someday(other):
        return not _is_someday(other)
    return bool(release.day and other.day and release.day > other.day)


def replaces(release: Dated, other: Dated) -> bool:
    """Whether it is a later one of the same line, as 3.4.15 is to 3.4.14, while 3.5.0 is not."""
    version, others = version_of(release.name), version_of(other.name)
    same_line = (version.series, version.line) == (others.series, others.line)
    return same_line and version[:4] > others[:4]


def _is_someday(release: Dated) -> bool:
    return release.day is None and bool(_SOMEDAY.search(release.name.casefold()))
