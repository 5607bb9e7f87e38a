"""What the measures' declarations share."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from apps.calculators.declaring import Choice, Output, Share, Text
from apps.core.charts import Chart, Series
from apps.core.errors import InputError
from apps.core.formatting import significant

GROUP = "IEEE 982.1 measures"
Row = dict[str, Any]
T = TypeVar("T")
MOST_BARS = 30

LEVEL = Share("level", "Confidence level", "Of the interval.", minimum=0.5, maximum=0.999, default=0.9)
NAME = Text("name", "Name", optional=True, longest=200)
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
    bound = replace(estimate, meaning="Of the interval.")
    return [
        estimate,
        replace(bound, name=estimate.bound_name("low"), label=f"{estimate.label}, lower bound"),
        replace(bound, name=estimate.bound_name("high"), label=f"{estimate.label}, upper bound"),
    ]


def yes_or_no(name: str, label: str, meaning: str = "", default: str | None = None) -> Choice:
    return Choice(name, label, meaning, options={"yes": "Yes", "no": "No"}, default=default)


def name_column(label: str) -> Output:
    return Output("name", label, kind="text")


def listed(text: str | None) -> list[str]:
    """The names in a cell, separated by commas or semicolons."""
    return [name.strip() for name in re.split("[,;]", text or "") if name.strip()]


def one_way(ways: Mapping[str, object], advice: str) -> str:
    """The name of the one input that is given, where a measure can be entered in several ways."""
    given = [name for name, value in ways.items() if value is not None]
    if len(given) != 1:
        raise InputError(
            f"{advice}{', but only one of these' if given else ''}.", field=(given or list(ways))[0]
        )
    return given[0]


def needed(value: T | None, field: str, reason: str) -> T:
    if value is None:
        raise InputError(f"This is needed {reason}.", field=field)
    return value


def bar_chart(title: str, x_title: str, y_title: str, rows: Sequence[Row], key: str) -> list[Chart]:
    """Of a result table whose rows have a `name`; only its first rows, if it is long."""
    shown = rows[:MOST_BARS]
    # Plotly would stack two bars of one name.
    names = [row["name"] for row in shown]
    names = [name if names.count(name) == 1 else f"{name} ({place})" for place, name in enumerate(names, 1)]
    caption = f"The first {MOST_BARS} of {len(rows):,}." if len(rows) > MOST_BARS else ""
    return [
        Chart(title, x_title, y_title, [Series(y_title, names, [row[key] for row in shown], "bars")], caption)
    ]
