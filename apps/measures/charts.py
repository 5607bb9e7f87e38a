from collections.abc import Sequence
from typing import Any

from apps.core.charts import Chart, Colour, Series
from apps.measures.models import TrackedMeasure
from apps.measures.queries import Reading

MARKS = {"missed": "x", "stale": "circle-open", "doubtful": "circle-open"}


def trend_chart(tracked: TrackedMeasure, readings: Sequence[Reading]) -> Chart | None:
    """None where there is nothing to draw, or the releases' units differ."""
    units = {reading.unit for reading in readings if not reading.is_missing}
    if len(units - {tracked.figure.unit}) > 1 or not units:
        return None
    is_share = tracked.figure.kind == "share"
    unit = "%" if is_share else min(units, key=lambda name: name == tracked.figure.unit)

    def scaled(values: Sequence[float | None]) -> list[float | None]:
        return [value and (100 * value if is_share else value) for value in values]

    names, values = (
        [reading.release.name for reading in readings],
        scaled([reading.value for reading in readings]),
    )
    colours: list[Colour] = ["bad" if reading.status == "missed" else "accent" for reading in readings]
    bounded = any(reading.low is not None for reading in readings)
    series = [
        Series(
            tracked.figure.label,
            names,
            values,
            "points",
            colours,
            low=scaled([reading.low for reading in readings]) if bounded else None,
            high=scaled([reading.high for reading in readings]) if bounded else None,
            links=[reading.url for reading in readings],
            plotly={
                "mode": "lines+markers",
                "marker": {
                    "size": 11,
                    "symbol": [MARKS.get(reading.status, "circle") for reading in readings],
                },
                "line": {"color": "#8894a0", "width": 1.5},
            },
        )
    ]
    for name, bound in (("Target: at least", tracked.at_least), ("Target: at most", tracked.at_most)):
        if bound is not None:
            marks = (
                {}
                if len(names) > 1
                else {"mode": "markers", "marker": {"symbol": "line-ew-open", "size": 40}}
            )
            series.append(Series(name, names, scaled([bound] * len(names)), "dashed", "second", plotly=marks))
    caption = "A cross marks a missed target." if "bad" in colours else ""
    axis = f"{tracked.figure.label} ({unit})" if unit else tracked.figure.label
    return Chart("By release", "Release", axis, series, caption)


def complexity_chart(summary: dict[str, Any]) -> Chart:
    bands = summary["complexity_bands"]
    names = [
        f"{band['from']} or more"
        if band["to"] is None
        else " to ".join(map(str, sorted({band["from"], band["to"]})))
        for band in bands
    ]
    series = Series("Functions", names, [band["functions"] for band in bands], "bars")
    return Chart("Functions by cyclomatic complexity", "Cyclomatic complexity", "Functions", [series])
