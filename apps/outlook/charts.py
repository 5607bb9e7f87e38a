from datetime import date
from typing import Any

from apps.core.charts import Chart, Series
from apps.outlook.engine.results import BurnDown, TrackerOutlook, TrackRecord


def burn_down_chart(burn_down: BurnDown, marks: dict[str, str | None]) -> Chart:
    """`marks` are days to draw a line at, by their labels."""
    past, ahead = _dates(burn_down["past_days"]), _dates(burn_down["days"])
    shown = {
        label: day for label, day in marks.items() if day and past[0] <= date.fromisoformat(day) <= ahead[-1]
    }
    return Chart(
        "Burn-down of the blockers",
        "Date",
        "Open blockers",
        [
            Series("So far", past, burn_down["past"], "steps", "ink"),
            Series("Forecast", ahead, burn_down["median"], low=burn_down["low"], high=burn_down["high"]),
        ],
        "The forecast includes new ones; the band is the 90 % range.",
        plotly={"shapes": [_mark(label, day, place) for place, (label, day) in enumerate(shown.items())]},
    )


def track_record_chart(record: TrackRecord | None, title: str, unit: str) -> Chart | None:
    if not (record and (trials := record["trials"])):
        return None
    by_release = trials[0]["release"] is not None
    x = [trial["release"] or date.fromisoformat(trial["day"]) for trial in trials]
    low, median, high = (
        [t["low"] for t in trials],
        [t["median"] for t in trials],
        [t["high"] for t in trials],
    )
    return Chart(
        title,
        "Release" if by_release else "Day of the forecast",
        unit,
        [
            Series("Forecast", x, median, "points", low=low, high=high),
            Series("What came", x, [trial["came"] for trial in trials], "points", "second"),
        ],
        "Each forecast uses only what was known on its day. Nine in ten should fall within their whiskers.",
    )


def escapes_chart(outlook: TrackerOutlook) -> Chart | None:
    if not (earlier := outlook["earlier_releases"][::-1]):
        return None
    series = [
        Series(
            "Had", [row["release"] for row in earlier], [row["escapes"] for row in earlier], "bars", "muted"
        )
    ]
    if own := outlook["escapes"]:
        name = "This release" if own["is_final"] else "Forecast"
        series.append(
            Series(name, [outlook["release"]], [own["median"]], "bars", low=[own["low"]], high=[own["high"]])
        )
    return Chart(
        "Escapes, beside earlier releases",
        "Release",
        "Defects in the first 90 days",
        series,
        plotly={"barmode": "overlay"},
    )


def _dates(days: list[str]) -> list[date]:
    return list(map(date.fromisoformat, days))


def _mark(label: str, day: str, place: int) -> dict[str, Any]:
    upright = {"type": "line", "x0": day, "x1": day, "yref": "paper", "y0": 0, "y1": 1 - 0.12 * place}
    text = {"text": label, "textposition": "end", "textangle": 0, "xanchor": "left", "yanchor": "top"}
    return upright | {"line": {"dash": "dot", "width": 1.5, "color": "#888"}, "label": text}
