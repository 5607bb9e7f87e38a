"""Draws, and the three points that stand for them."""

from typing import TypedDict

import numpy as np

from apps.outlook.engine.history import Days, Floats

DRAWS = 4000
POINTS = (0.05, 0.5, 0.95)


class Count(TypedDict):
    """The median, within a range that should hold nine times in ten."""

    low: int
    median: int
    high: int


def generator() -> np.random.Generator:
    """Seeded, so that the same history always gives the same answer."""
    return np.random.default_rng(0)


def points(draws: Days | Floats) -> Floats:
    return np.asarray(np.quantile(draws, POINTS, axis=0, method="inverted_cdf"), dtype=float)


def count_of(draws: Days | Floats) -> Count:
    low, median, high = map(int, points(draws))
    return Count(low=low, median=median, high=high)
