"""The charts of the planning pages."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from apps.core.charts import Chart, Colour, Series, Value
from apps.planning.field import FieldRecord
from apps.planning.forecast.results import Forecast
from apps.planning.formulas.estimates import Estimate
from apps.planning.profiles.comparison import Comparison
from apps.planning.profiles.usage import Share
from apps.planning.standing import Standing
from apps.planning.system import System

MOST_BARS = 20
_POINTS = 40
RELEASE_RATIO = 0.5  # Musa's criterion for release


def ratio_ahead(standing: Standing) -> Chart | None:
    """The intensity over the objective as testing goes on. Without evident growth there is no such curve."""
    outlook = standing.evidence.outlook
    if outlook is None or standing.trend != "growth":
        return None
    to_margin = Estimate.of(outlook.time_to(RELEASE_RATIO * standing.target)).value
    ahead = np.linspace(0, 1.3 * to_margin if to_margin else outlook.end / 2, _POINTS)
    points = [Estimate.of(draws) for draws in (outlook.intensities(outlook.end + ahead) / standing.target).T]
    x = (ahead / standing.data_units).tolist()
    return Chart(
        f"{standing.objective.get_severity_display()}, as testing goes on",
        f"Further testing ({standing.objective.unit})",
        "Intensity ÷ objective",
        [
            _with_range("Expected, with its 90 % range", x, points, "line"),
            Series("Objective", [0, x[-1]], [1, 1], "dashed", "ink"),
            Series("Usual margin for release", [0, x[-1]], [RELEASE_RATIO] * 2, "dashed", "good"),
        ],
        plotly={"yaxis": {"range": [0, 1.1 * max(1, points[0].high or 0)]}},
    )


def _with_range(
    name: str, x: Sequence[Value], estimates: Sequence[Estimate], style: Literal["line", "points", "bars"]
) -> Series:
    low, high = [one.low for one in estimates], [one.high for one in estimates]
    return Series(name, x, [one.value for one in estimates], style, low=low, high=high)


def chances(planned: Forecast, changed: Forecast | None) -> Chart | None:
    lines: list[tuple[str, Forecast | None, Colour]] = [
        ("As planned", planned, "accent"),
        ("With the changes", changed, "second"),
    ]
    series = [
        Series(
            name, [day for day, _ in one.chances], [100 * share for _, share in one.chances], colour=colour
        )
        for name, one, colour in lines
        if one and one.chances
    ]
    if not series:
        return None
    shown = changed or planned
    deadline, days = shown.deadline, [day for day, _ in shown.chances]
    if deadline and days and days[0] <= deadline <= days[-1]:
        series.append(Series("Deadline", [deadline, deadline], [0, 100], "dashed", "muted"))
    return Chart(
        "Chance of being there by each date",
        "Date",
        "Chance (%)",
        series,
        plotly={"yaxis": {"range": [0, 102]}},
    )


def field_months(record: FieldRecord) -> Chart:
    days = [month.last_day for month in record.months]
    series = [_with_range("In the field", days, [month.intensity for month in record.months], "points")]
    if record.objective:
        span = [record.overall.first_day, record.overall.last_day]
        series.append(Series("Objective", span, [record.objective] * 2, "dashed", "muted"))
    return Chart(
        "Failure intensity in the field",
        "Last day of the runs",
        record.units.rate_name.capitalize(),
        series,
        caption="By the month in which runs ended, with 90 % ranges.",
    )


def contributions(system: System) -> Chart | None:
    known = [
        (entry.part.name, entry.intensity.times(entry.part.share or 1))
        for entry in system.parts
        if entry.intensity
    ]
    if not known:
        return None
    bars = _with_range(
        "Added to the system", [name for name, _ in known], [rate for _, rate in known], "bars"
    )
    return Chart("Where the failures come from", "Part", system.units.rate_name.capitalize(), [bars])


def use_and_testing(shares: Sequence[Share], comparison: Comparison) -> Chart:
    shown = shares[:MOST_BARS]
    names = [share.name for share in shown]
    series = [Series("Use, by the profile", names, [100 * share.probability for share in shown], "bars")]
    if comparison.measure:
        tested = [100 * row.share for row in comparison.operations[: len(shown)]]
        series.append(Series("Logged testing", names, tested, "bars", "second"))
    caption = f"The {MOST_BARS} most probable operations." if len(shares) > MOST_BARS else ""
    return Chart("Use and testing", "Operation", "Share (%)", series, caption=caption)
