"""A demonstration test as a chart and in words, for its page and its calculator alike."""

from collections.abc import Callable

import numpy as np

from apps.core.charts import Chart, Series
from apps.core.formatting import counted
from apps.planning.formulas.demonstration import Boundaries, Outcome
from apps.planning.formulas.systems import Array


def in_words(outcome: Outcome, duration: Callable[[float], str]) -> str:
    seen = f"{counted(outcome.failures, 'failure')} in {duration(outcome.time)}"
    if outcome.more_time is None or outcome.more_failures is None:
        return f"{outcome.decision.capitalize()}: decided after {seen}."
    return (
        f"Keep testing. After {seen}, another {duration(outcome.more_time)} without a failure would accept it; "
        f"{counted(outcome.more_failures, 'more failure')} now would reject it."
    )


def demonstration_chart(
    at: Array,
    counts: Array,
    end: float,
    objective: float,
    boundaries: Boundaries,
    outcome: Outcome,
    unit: str,
) -> Chart:
    """In the data's own unit, and only a little beyond the point that decides."""
    right = 1.25 * max(boundaries.accept_time(outcome.failures), outcome.normalised_time) / objective
    step = boundaries.time_per_failure
    accepting = (right * objective - boundaries.accept_time(0)) / step
    rejecting = [(time * objective - boundaries.reject_time(0)) / step for time in (0, right)]
    top = 1.1 * max(rejecting[1], outcome.failures + 1)
    shown = at <= right
    seen = np.cumsum(counts[shown]).tolist()
    path_x, path_y = [0, *at[shown].tolist(), min(end, right)], [0, *seen, seen[-1] if seen else 0]
    reject_region = {"type": "scatter", "fill": "tonexty"}
    ceiling = {"showlegend": False, "hoverinfo": "skip", "line": {"width": 0}}
    series = [
        Series("Top of the chart", [0, right], [top, top], colour="bad", plotly=ceiling),
        Series("Reject on or above", [0, right], rejecting, "dashed", "bad", plotly=reject_region),
        Series(
            "Accept on or below",
            [boundaries.accept_time(0) / objective, right],
            [0, accepting],
            colour="good",
            plotly={"fill": "tozeroy"},
        ),
        Series("Failures", path_x, path_y, "steps", "ink"),
        Series(
            "Now" if outcome.decision == "continue" else "Decision",
            [outcome.time],
            [outcome.failures],
            "points",
            plotly={"marker": {"size": 12, "symbol": "diamond"}},
        ),
    ]
    return Chart(
        "Reliability demonstration",
        f"Testing ({unit})",
        "Failures",
        series,
        caption="Between the two lines, keep testing. The first line that the failures reach decides.",
        plotly={"xaxis": {"range": [0, right]}, "yaxis": {"range": [0, top]}},
    )
