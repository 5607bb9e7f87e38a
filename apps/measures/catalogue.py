"""The measures by the nine categories of IEEE 982.1, table 3-1. A measure can be in several."""

import math
from dataclasses import dataclass
from functools import cache

from apps.calculators.declaring import Calculator, Output, find

SLUGS = [f"ieee-{number}" for number in range(1, 40)]
FROM_FAILURE_DATA = tuple(f"ieee-{number}" for number in (3, 20, 21, 27, 28, 30, 31))
# Those that can be narrowed to some severities, and to one component.
BY_SEVERITY = tuple(
    slug for slug in SLUGS if slug in ("ieee-1", "ieee-2", "ieee-4", "ieee-9", *FROM_FAILURE_DATA)
)
BY_COMPONENT = ("ieee-3",)
# Any other share lies from 0 to 1, and any other number from 0 up.
_UNUSUAL_RANGES: dict[tuple[str, str], tuple[float, float]] = {
    ("ieee-1", "remaining"): (-math.inf, math.inf),
    ("ieee-10", "value"): (-math.inf, 1),
    ("ieee-10", "simple_index"): (-math.inf, 1),
    ("ieee-19", "value"): (0, 1),
    ("ieee-21", "value"): (-math.inf, 1),
    ("ieee-26", "limit"): (-math.inf, math.inf),
    ("ieee-26", "growth"): (-math.inf, math.inf),
    ("ieee-26", "clean_growth"): (-math.inf, math.inf),
    ("ieee-28", "ks"): (0, 1),
    ("ieee-30", "p_better"): (0, 1),
    ("ieee-30", "p_worse"): (0, 1),
    ("ieee-33", "extra_effort"): (-math.inf, math.inf),
    ("ieee-34", "value"): (0, 1),
}


@dataclass(frozen=True)
class Category:
    slug: str
    title: str
    about: str  # "product" or "process"
    question: str
    numbers: tuple[int, ...]

    @property
    def measures(self) -> list[Calculator]:
        return [find(f"ieee-{number}") for number in self.numbers]


CATEGORIES = [
    Category(
        "faults", "Errors, faults and failures", "product", "How many are there?", (1, 2, 3, 4, 7, 8, 12, 23)
    ),
    Category(
        "failure-rate",
        "Mean time to failure and failure rate",
        "product",
        "How often does it fail?",
        (30, 31),
    ),
    Category(
        "growth",
        "Reliability growth and projection",
        "product",
        "Is it getting better, and how fast?",
        (10, 18, 21, 26, 28, 29, 30, 37, 38, 39),
    ),
    Category(
        "remaining", "Remaining faults", "product", "How many are still to be found?", (14, 22, 27, 28, 36)
    ),
    Category(
        "completeness",
        "Completeness and consistency",
        "product",
        "Is every part there, and do the parts agree?",
        (5, 6, 7, 12, 16, 17, 23, 24, 32, 35, 36),
    ),
    Category(
        "complexity",
        "Complexity",
        "product",
        "What makes it hard to get right?",
        (13, 14, 15, 16, 17, 19, 25),
    ),
    Category(
        "control", "Management control", "process", "How well is the work being steered?", (4, 8, 9, 11, 20)
    ),
    Category(
        "coverage",
        "Coverage",
        "process",
        "Has all the necessary work been done?",
        (5, 6, 7, 12, 23, 24, 29, 32, 33, 35, 36),
    ),
    Category(
        "risk",
        "Risk, benefit and cost",
        "process",
        "Is more work worth its price?",
        (5, 10, 11, 14, 18, 19, 20, 21, 27, 31, 33, 34),
    ),
]


def number_of(slug: str) -> int:
    return SLUGS.index(slug) + 1


def categories_of(slug: str) -> list[Category]:
    return [category for category in CATEGORIES if number_of(slug) in category.numbers]


@cache
def figures_of(slug: str) -> dict[str, Output]:
    """The outputs that can be tracked. The first is the measure's own."""
    return {output.name: output for output in find(slug).outputs if output.is_numeric}


def possible_range(slug: str, output: str) -> tuple[float, float]:
    usual = (0, 1 if figures_of(slug)[output].kind == "share" else math.inf)
    return _UNUSUAL_RANGES.get((slug, output), usual)


def measure_choices() -> list[tuple[str, str]]:
    return [(slug, f"{number_of(slug)}. {find(slug).title}") for slug in SLUGS]
