"""Control charts, and effort against defect rate."""

from typing import Any

from apps.core.charts import Chart, Colour, Series, plain
from apps.inspections.history import MEASURES, READINGS, History
from apps.inspections.metrics import Figures, portion_name

MOST_POINTS = 100
_STYLES: dict[str, tuple[Colour, str]] = {
    "best": ("good", "circle"),
    "not-bad": ("accent", "square"),
    "unsure": ("warning", "diamond"),
    "worst": ("bad", "x"),
}


def _pointing_at(rows: list[Figures], **trace: Any) -> dict[str, Any]:
    """The options that name each point's inspection and lead to it."""
    names = [plain(row.inspection.work_product) for row in rows]
    return {"links": [row.inspection.get_absolute_url() for row in rows], "plotly": {"text": names, **trace}}


def control_chart(history: History, measure: str) -> Chart | None:
    points = [point for point in history.completed if point.checks[measure].value is not None]
    numbers = list(range(1, len(points) + 1))[-MOST_POINTS:]
    points = points[-MOST_POINTS:]
    if not points:
        return None
    checks, rows = [point.checks[measure] for point in points], [point.figures for point in points]
    series = []
    if any(check.limits for check in checks):
        centre, low, high = (
            [getattr(check.limits, part, None) for check in checks] for part in ("centre", "low", "high")
        )
        series.append(Series("Usual, with limits", numbers, centre, "dashed", "muted", low, high))
    series.append(
        Series("Inspection", numbers, [check.value for check in checks], "line-points", **_pointing_at(rows))
    )
    if any(check.side for check in checks):
        outside = [check.value if check.side else None for check in checks]
        marked = _pointing_at(rows, marker={"symbol": "x", "size": 12})
        series.append(Series("Outside the limits", numbers, outside, "points", "bad", **marked))
    y_title = history.unit_of(measure).capitalize()
    return Chart(MEASURES[measure], "Inspection, in order of date", y_title, series)


def effort_chart(history: History) -> Chart | None:
    if history.medians is None:
        return None
    rows, series = history.timed[-MOST_POINTS:], []
    for reading in READINGS.values():
        colour, symbol = _STYLES[reading.key]
        if own := [row for row in rows if history.reading(row) == reading]:
            efforts, densities = [row.effort_density for row in own], [row.density for row in own]
            marked = _pointing_at(own, marker={"symbol": symbol, "size": 10})
            series.append(Series(reading.label, efforts, densities, "points", colour, **marked))
    effort, density = history.medians
    line = {"type": "line", "line": {"color": "#8a949f", "width": 1, "dash": "dash"}}
    layout = {
        "showlegend": True,
        "xaxis": {"rangemode": "tozero"},
        "shapes": [
            line | {"x0": effort, "x1": effort, "yref": "paper", "y0": 0, "y1": 1},
            line | {"y0": density, "y1": density, "xref": "paper", "x0": 0, "x1": 1},
        ],
    }
    return Chart(
        "Effort against defect rate",
        f"Person-hours per {portion_name(history.size_unit)}",
        history.unit_of("density").capitalize(),
        series,
        "The dashed lines are the project's medians.",
        plotly=layout,
    )
