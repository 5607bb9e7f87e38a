"""Operational profiles: probabilities from occurrence rates, and whole shares of testing from those."""

import math
import random
from collections.abc import Sequence
from fractions import Fraction

from apps.core.errors import InputError


def probabilities(rates: Sequence[float]) -> list[float]:
    total = math.fsum(rates)
    if total <= 0:
        raise InputError("At least one operation needs an occurrence rate above zero.")
    return [rate / total for rate in rates]


def allocate(
    total: int, weights: Sequence[float], floors: Sequence[int], field: str | None = None
) -> list[int]:
    """Whole numbers that add up to `total`, in proportion to the weights, none under its floor.

    Whatever would fall under its floor is held there, and the others share the rest by largest remainder.
    """
    if sum(floors) > total:
        raise InputError(
            f"The critical operations alone need {sum(floors):,}. Raise the total or lower their minimum.",
            field=field,
        )
    exact = [Fraction(weight) for weight in weights]
    shares = list(floors)
    free = {index for index, weight in enumerate(exact) if weight}
    rest, weight_left = total - sum(floors) + sum(floors[index] for index in free), sum(exact, Fraction())
    # Holding one back shrinks the others' quotas, so go from the one that is furthest under its floor.
    for index in sorted(free, key=lambda index: floors[index] / exact[index], reverse=True):
        if rest * exact[index] >= floors[index] * weight_left:
            break
        free.remove(index)
        rest, weight_left = rest - floors[index], weight_left - exact[index]
    quotas = {index: rest * exact[index] / weight_left for index in sorted(free)}
    for index, quota in quotas.items():
        shares[index] = math.floor(quota)
    by_remainder = sorted(quotas, key=lambda index: shares[index] - quotas[index])
    for index in by_remainder[: total - sum(shares)]:
        shares[index] += 1
    return shares


def run_order(counts: Sequence[int], seed: int) -> list[tuple[int, int]]:
    """Every allocated case once, shuffled, as (index of its operation, its number within the operation).

    Python promises the same numbers for a seed from `random()` alone, so the order is a sort by those.
    """
    generator = random.Random(seed)
    cases = [(index, number) for index, count in enumerate(counts) for number in range(1, count + 1)]
    return sorted(cases, key=lambda case: generator.random())


def overlap(expected: Sequence[float], observed: Sequence[float]) -> float:
    """The share of testing that lies where the profile puts it: one minus the total variation distance."""
    return math.fsum(min(pair) for pair in zip(expected, observed, strict=True))
