"""Capture-recapture: the less the inspectors' findings overlap, the more they have all missed."""

from collections import Counter
from collections.abc import Collection, Hashable, Iterable
from dataclasses import dataclass

import numpy as np

LEVEL = 0.9
_DRAWS, _FEWEST_DRAWS = 10_000, 100


@dataclass(frozen=True)
class Remaining:
    estimate: float
    low: int
    high: int
    found: int  # the findings that the estimate rests on
    shared: int  # of those, by more than one inspector
    inspectors: int  # who found anything

    @property
    def is_rough(self) -> bool:
        return self.inspectors < 4 or self.shared < 4


def estimate_remaining(finders: Iterable[Collection[Hashable]]) -> Remaining | None:
    """From who found each defect. None if no two inspectors found the same one, or if the meeting
    found far more than their overlap allows.

    With z_i defects found by inspector i alone and f2 by exactly two, those missed are estimated as
    sum over i < j of z_i z_j / (f2 + 1). This is Chao's estimator for inspectors of unequal skill,
    and for two inspectors it is Chapman's. A defect with no finder came up in the meeting: it is one of those
    missed, but it is no longer left.
    """
    groups = [set(group) for group in finders]
    found = [group for group in groups if group]
    in_meeting = len(groups) - len(found)
    shared = sum(len(group) > 1 for group in found)
    if not shared:
        return None
    inspectors = set().union(*found)
    sole = Counter(next(iter(group)) for group in found if len(group) == 1)
    alone = np.sort([sole[inspector] for inspector in inspectors])
    by_two = sum(len(group) == 2 for group in found)
    estimate = float(alone.sum() ** 2 - (alone**2).sum()) / 2 / (by_two + 1)

    # Each count is taken as Poisson, with Jeffreys' prior on its mean; the same ratio then gives the mean missed.
    rng = np.random.default_rng(0)
    means = rng.gamma(alone + 0.5, size=(_DRAWS, alone.size))
    pairs = (means.sum(axis=1) ** 2 - (means**2).sum(axis=1)) / 2
    missed = rng.poisson(np.clip(pairs / rng.gamma(by_two + 0.5, size=_DRAWS), 0, 1e12))
    left = missed[missed >= in_meeting] - in_meeting
    if left.size < _FEWEST_DRAWS:
        return None
    low, high = np.quantile(left, [(1 - LEVEL) / 2, (1 + LEVEL) / 2], method="inverted_cdf")
    estimate = max(0, estimate - in_meeting)
    return Remaining(estimate, min(int(low), int(estimate)), int(high), len(found), shared, len(inspectors))
