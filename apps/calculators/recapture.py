"""Faults in all, from how far two searches overlap."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from apps.core.errors import InputError

LARGEST_TOTAL = 10**15


@dataclass(frozen=True)
class Population:
    """`total` and `high` are None where the searches share nothing, which leaves no upper bound."""

    found: int
    total: float | None
    low: int
    high: int | None


def two_teams(first: int, second: int, common: int, level: float = 0.9) -> Population:
    """N = n1 n2 / m. The interval holds every N under which the overlap, which is hypergeometric, is in
    neither tail."""
    if common > min(first, second):
        raise InputError("Both teams cannot have found more faults than one of them did.", field="common")
    found, tail = first + second - common, (1 - level) / 2
    low = _first_total(found, lambda total: _at_most(common, total, first, second) > tail) or found
    if not common:
        return Population(found, None, low, None)
    beyond = _first_total(found, lambda total: 1 - _at_most(common - 1, total, first, second) <= tail)
    total = first * second / common
    return Population(found, total, min(low, math.floor(total)), beyond and max(beyond - 1, math.ceil(total)))


def _at_most(common: int, total: int, first: int, second: int) -> float:
    # Each probability follows from the one before, which stays exact where factorials of `total` would not.
    overlaps = np.arange(max(0, first + second - total), min(first, second) + 1, dtype=float)
    below = overlaps[:-1]
    ratios = (first - below) * (second - below) / ((below + 1) * (total - first - second + below + 1))
    logs = np.concatenate([[0], np.cumsum(np.log(ratios))])
    weights = np.exp(logs - logs.max())
    return float(weights[overlaps <= common].sum() / weights.sum())


def _first_total(least: int, holds: Callable[[int], bool]) -> int | None:
    """The smallest total from which on the condition holds."""
    if not holds(LARGEST_TOTAL):
        return None
    low, high = least - 1, LARGEST_TOTAL
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if holds(middle) else (middle, high)
    return high
