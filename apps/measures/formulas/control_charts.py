"""Three-sigma control charts, and the patterns on them that chance seldom makes.

Every chart takes its spread from the moving range, so a shift in the level does not widen its limits.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from itertools import pairwise
from statistics import fmean

RANGE_OF_TWO = 1.128  # the mean range of two normal values, in standard deviations
RUN_LENGTH, TREND_LENGTH = 8, 6


class Rule(StrEnum):
    BEYOND_LIMIT = "beyond-limit"
    TWO_OF_THREE = "two-of-three"
    RUN = "run"
    TREND = "trend"


@dataclass(frozen=True)
class Point:
    value: float
    low: float
    high: float
    score: float  # standard deviations from the centre


@dataclass(frozen=True)
class Signal:
    rule: Rule
    is_high: bool
    first: int  # places among the points
    last: int


@dataclass(frozen=True)
class ControlChart:
    centre: float
    points: list[Point]

    @property
    def signals(self) -> list[Signal]:
        return find_signals([point.score for point in self.points], [point.value for point in self.points])


def u_chart(counts: Sequence[float], sizes: Sequence[float]) -> ControlChart | None:
    """Laney's u′, for defects in a size."""
    centre = sum(counts) / sum(sizes)
    return _laney(counts, sizes, centre, variance=centre, ceiling=math.inf)


def p_chart(counts: Sequence[float], totals: Sequence[float]) -> ControlChart | None:
    """Laney's p′, for a share of a total."""
    centre = sum(counts) / sum(totals)
    return _laney(counts, totals, centre, variance=centre * (1 - centre), ceiling=1)


def count_chart(counts: Sequence[float]) -> ControlChart | None:
    """Individuals on square roots, where Poisson's own spread is a half whatever the mean."""
    if not any(counts):
        return None
    return _individuals(counts, math.sqrt, lambda root: root**2, min_sigma=0.5)


def duration_chart(days: Sequence[float]) -> ControlChart | None:
    """Individuals on ln(1 + days), as durations are skewed and can be zero."""
    return _individuals(days, math.log1p, math.expm1)


def _laney(
    counts: Sequence[float], bases: Sequence[float], centre: float, variance: float, ceiling: float
) -> ControlChart | None:
    """Releases differ by more than sampling, which widens the limits. Less spread does not narrow them."""
    if not 0 < variance < math.inf:
        return None
    values = [count / base for count, base in zip(counts, bases, strict=True)]
    errors = [math.sqrt(variance / base) for base in bases]
    if not all(0 < error < math.inf for error in errors):
        return None
    scores = [(value - centre) / error for value, error in zip(values, errors, strict=True)]
    spread = max(1, _sigma(scores))
    points = [
        Point(value, max(0, centre - 3 * spread * e), min(ceiling, centre + 3 * spread * e), score / spread)
        for value, e, score in zip(values, errors, scores, strict=True)
    ]
    return ControlChart(centre, points)


def _individuals(
    values: Sequence[float],
    transform: Callable[[float], float],
    back: Callable[[float], float],
    min_sigma: float = 0,
) -> ControlChart | None:
    scaled = [transform(value) for value in values]
    centre, sigma = fmean(scaled), max(min_sigma, _sigma(scaled))
    if not sigma:
        return None
    low, high = back(max(0, centre - 3 * sigma)), back(centre + 3 * sigma)
    points = [Point(value, low, high, (x - centre) / sigma) for value, x in zip(values, scaled, strict=True)]
    return ControlChart(back(centre), points)


def _sigma(values: Sequence[float]) -> float:
    return fmean(abs(later - earlier) for earlier, later in pairwise(values)) / RANGE_OF_TWO


def find_signals(scores: Sequence[float], values: Sequence[float]) -> list[Signal]:
    """In order of time. Overlapping windows of one pattern make one signal."""
    signals: list[Signal] = []
    for sign in (1, -1):
        sided, levels = [sign * score for score in scores], [sign * value for value in values]
        for rule in Rule:
            for last in range(len(scores)):
                if (first := _start_of(rule, sided[: last + 1], levels[: last + 1])) is None:
                    continue
                before = signals[-1] if signals else None
                if before and (before.rule, before.is_high) == (rule, sign > 0) and first <= before.last:
                    first = signals.pop().first
                signals.append(Signal(rule, sign > 0, first, last))
    return sorted(signals, key=lambda signal: (signal.last, signal.first))


def _start_of(rule: Rule, scores: Sequence[float], values: Sequence[float]) -> int | None:
    """Where the pattern begins, if the last point completes it on the high side."""
    count = len(scores)
    if rule is Rule.BEYOND_LIMIT:
        return count - 1 if scores[-1] > 3 else None
    if rule is Rule.TWO_OF_THREE:
        earlier = (place for place in range(max(0, count - 3), count - 1) if scores[place] > 2)
        return next(earlier, None) if scores[-1] > 2 else None
    if rule is Rule.RUN:
        return count - RUN_LENGTH if count >= RUN_LENGTH and min(scores[-RUN_LENGTH:]) > 1e-9 else None
    rising = all(earlier < later for earlier, later in pairwise(values[-TREND_LENGTH:]))
    return count - TREND_LENGTH if count >= TREND_LENGTH and rising else None
