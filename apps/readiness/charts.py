from collections.abc import Sequence
from datetime import date, timedelta
from typing import Any

from apps.core.ages import day_in_words
from apps.core.charts import Chart, Series, Value, plain
from apps.readiness.results import Line, Trend

_BREAKS_NAMED = 4


def trend_chart(trend: Trend) -> Chart:
    """A sign-off of format 1 has no rates of its own, only multiples of the objective."""
    objective, past, ahead = trend.get("objective", 1), trend["past"], trend["ahead"]
    span = [_x(past)[0], _x(ahead or past)[-1]]
    series = [Series("Estimate", _x(past), past["y"], colour="ink")]
    if "observed" in trend:
        series.insert(0, Series("Observed", _x(trend["observed"]), trend["observed"]["y"], "points", "muted"))
    if ahead:
        series.append(
            Series("With more testing", _x(ahead), ahead["y"], low=ahead["low"], high=ahead["high"])
        )
    series.append(Series("Objective", span, [objective] * 2, "dashed", "second"))
    if trend["gate"] and trend["gate"] != 1:
        series.append(Series("Gate", span, [trend["gate"] * objective] * 2, "dashed", "good"))
    breaks = [
        (date.fromisoformat(first), date.fromisoformat(last), name)
        for first, last, name in trend.get("breaks", ())
    ]
    named = "; ".join(
        f"{name}, {day_in_words(first)} to {day_in_words(last)}"
        for first, last, name in breaks[-_BREAKS_NAMED:]
    )
    caption = f"{trend['scope']}. Lower is better, on a logarithmic scale{'; the band is the 90 % range' if ahead else ''}."
    if "observed" in trend and not all(trend["observed"]["y"]):
        caption += " A stretch without a failure has no point."
    return Chart(
        "Failure intensity against the objective",
        "Date" if isinstance(span[0], date) else f"Testing ({trend['unit']})",
        trend.get("rate_name", "Times the objective"),
        series,
        caption + (f" Shaded: {named}." if breaks else ""),
        log_y=True,
        plotly={"shapes": [_shade(*entry) for entry in breaks]},
    )


def _x(line: Line) -> Sequence[Value]:
    return [date.fromisoformat(x) if isinstance(x, str) else x for x in line["x"]]


def _shade(first: date, last: date, name: str) -> dict[str, Any]:
    across = {"type": "rect", "yref": "paper", "y0": 0, "y1": 1, "layer": "below", "line": {"width": 0}}
    days = {"x0": first.isoformat(), "x1": (last + timedelta(1)).isoformat()}
    return across | days | {"fillcolor": "rgba(128, 128, 128, 0.18)", "name": plain(name)}
