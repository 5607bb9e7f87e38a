"""What the measures' declarations share."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from apps.calculators.declaring import Output, Share
from apps.core.errors import InputError
from apps.core.formatting import significant

GROUP = "IEEE 982.1 measures"
Row = dict[str, Any]

LEVEL = Share("level", "Confidence level", "Of the interval.", minimum=0.5, maximum=0.999, default=0.9)
SUM_TOLERANCE = 1e-3  # lets thirds be typed as 0.333 or 0.3333


def part_of(part: float, whole: float, field: str, whole_name: str) -> float:
    """part / whole, where the part cannot be the larger."""
    if part > whole:
        raise InputError(f"This cannot be more than the {whole:,.15g} {whole_name}.", field=field)
    return part / whole


def weights_for(count: int, weights: Sequence[float] | None, what: str) -> list[float]:
    """Equal where none are given."""
    if weights is None:
        return [1 / count] * count
    check_length(weights, count, "weights", what)
    total = math.fsum(weights)
    if abs(total - 1) > SUM_TOLERANCE + 1e-12:
        raise InputError(
            f"The weights must sum to 1, but they sum to {significant(total, 6)}.", field="weights"
        )
    return [weight / total for weight in weights]


def check_length(values: Sequence[object], count: int, field: str, what: str) -> None:
    if len(values) != count:
        raise InputError(
            f"Enter one for each of the {count:,} {what}; there are {len(values):,}.", field=field
        )


def names_of(rows: Sequence[Row], noun: str) -> list[str]:
    return [row["name"] or f"{noun} {number}" for number, row in enumerate(rows, 1)]


def with_interval(estimate: Output) -> list[Output]:
    """The estimate and its bounds, NAME_low and NAME_high. Those of `value` are `low` and `high`."""
    prefix = "" if estimate.name == "value" else f"{estimate.name}_"
    return [estimate] + [
        replace(
            estimate, name=prefix + end, label=f"{estimate.label}, {word} bound", meaning="Of the interval."
        )
        for end, word in (("low", "lower"), ("high", "upper"))
    ]
