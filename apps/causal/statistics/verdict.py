"""Whether the targeted defects changed, beyond chance and beyond what happened to all the others."""

import math
from collections.abc import Sequence
from enum import StrEnum

from apps.causal.statistics.rates import LEVEL, TAIL, Counts, RateRatio, RelativeRatio

FALSE_SUCCESS_RATE = 1 - LEVEL
ENOUGH_EXPECTED = 10  # with fewer defects to expect, even a large fall would go unnoticed
RIVAL_DEVIATIONS = 3


class Verdict(StrEnum):
    IMPROVED = "improved"
    WORSE = "worse"
    NO_CHANGE = "no-detectable-change"
    TOO_EARLY = "too-early"


class Reason(StrEnum):
    FELL = "fell"
    ROSE = "rose"
    GENERAL_FALL = "general-fall"
    GENERAL_RISE = "general-rise"
    PICKED_HIGH = "picked-high"
    WITHIN_CHANCE = "within-chance"
    FEW_DEFECTS = "few-defects"
    NO_OTHERS = "no-other-defects"
    NO_EXPOSURE = "no-exposure"
    SHORT_PERIOD = "short-period"
    LOG_ENDED = "log-ended"
    NO_PERIOD = "no-period"
    ACTIONS_PENDING = "actions-pending"
    NO_ACTIONS = "no-actions"
    BROKEN_TARGET = "broken-target"


def judge(targeted: Counts, others: Counts, growth: float, choices: int = 1) -> tuple[Verdict, Reason]:
    """A change must show both against the exposure and against the other defects. Asking for both keeps
    the error rate within that of either test. `choices` comes from `possible_choices`."""
    tests = (RateRatio(targeted, growth), RelativeRatio(targeted, others))
    fall = [test.chance_of_so_few() for test in tests]
    rise = [test.chance_of_so_many() for test in tests]
    if max(fall) < min(TAIL, FALSE_SUCCESS_RATE / choices):
        return Verdict.IMPROVED, Reason.FELL
    if max(rise) < TAIL:
        return Verdict.WORSE, Reason.ROSE
    if not others.before:
        return Verdict.TOO_EARLY, Reason.NO_OTHERS
    expected = targeted.before * min(growth, others.after / others.before)
    verdict = Verdict.NO_CHANGE if expected >= ENOUGH_EXPECTED else Verdict.TOO_EARLY
    if max(fall) < TAIL:
        return verdict, Reason.PICKED_HIGH
    if fall[0] < TAIL:
        return verdict, Reason.GENERAL_FALL
    if rise[0] < TAIL:
        return verdict, Reason.GENERAL_RISE
    return verdict, Reason.WITHIN_CHANCE if verdict is Verdict.NO_CHANGE else Reason.FEW_DEFECTS


def possible_choices(targeted_bars: Sequence[int], other_bars: Sequence[int]) -> int:
    """In how many ways chance could have led a team to pick as many bars of the Pareto chart.

    A bar that is picked for being tall is partly tall by luck, and falls back by itself. So the error rate
    is shared among the bars that were within chance of each other (Bonferroni). A bar that stands clear of
    the rest has no rivals, and costs nothing.
    """

    def close(one: int, other: int) -> bool:
        return bool(one and other) and abs(one - other) <= RIVAL_DEVIATIONS * math.sqrt(one + other)

    contested = sum(any(close(bar, other) for other in set(other_bars)) for bar in targeted_bars)
    rivals = sum(any(close(other, bar) for bar in set(targeted_bars)) for other in other_bars)
    return min(math.comb(contested + rivals, contested), 10**100)
