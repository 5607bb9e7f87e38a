"""The charts of the planning pages."""

from collections.abc import Sequence

from apps.core.charts import Chart, Colour, Series
from apps.planning.field import FieldRecord
from apps.planning.forecast.results import Forecast
from apps.planning.profiles.comparison import Comparison
from apps.planning.profiles.usage import Share
from apps.planning.standing import Standing
from apps.planning.system import System

MOST_BARS = 20
RELEASE_RATIO = 0.5  # Musa's criterion for release


def ratios(standings: Sequence[Standing]) -> Chart | None:
    known = [(s.objective.get_severity_display(), s.ratio) for s in standings if s.ratio]
    if not known:
        return None
    names = [name for name, _ in known]
    points = Series(
        "Present intensity over the objective",
        names,
        [ratio.value for _, ratio in known],
        "points",
        low=[ratio.low for _, ratio in known],
        high=[ratio.high for _, ratio in known],
        plotly={"marker": {"size": 11}},
    )
    highest = max(1, *(ratio.high or ratio.value or 0 for _, ratio in known))
    return Chart(
        "How far from the objectives",
        "Objective",
        "Intensity ÷ objective",
        [points],
        caption="Under the dashed line the objective is met. Under the dotted one there is Musa's margin for release.",
        plotly={
            "shapes": [_level(1, "dash"), _level(RELEASE_RATIO, "dot")],
            "yaxis": {"range": [0, 1.1 * highest]},
        },
    )


def _level(y: float, dash: str) -> dict[str, object]:
    line = {"dash": dash, "color": "#808a94", "width": 1.5}  # a grey that shows in both themes
    return {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": y, "y1": y, "line": line}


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
    rates = [month.intensity for month in record.months]
    series = [
        Series(
            "In the field",
            days,
            [r.value for r in rates],
            "points",
            low=[r.low for r in rates],
            high=[r.high for r in rates],
        )
    ]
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
    bars = Series(
        "Added to the system",
        [name for name, _ in known],
        [rate.value for _, rate in known],
        "bars",
        low=[rate.low for _, rate in known],
        high=[rate.high for _, rate in known],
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
