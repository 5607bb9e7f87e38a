"""The charts of a data set and its analysis, from the lines that the engine stored."""

from collections.abc import Sequence
from typing import Any

from apps.core.charts import Chart, Colour, Series
from apps.reliability.engine import observed
from apps.reliability.engine.models import MODELS
from apps.reliability.engine.results import AnalysisResult
from apps.reliability.engine.trend import SIGNIFICANT
from apps.reliability.units import Units
from apps.reliability.viewing import Viewed

Lines = dict[str, Any]
_BAND = "The band is the 90 % range."
# Dashes as well as colours tell the models apart.
_MODEL_LOOKS: list[tuple[Colour, str]] = [("accent", "solid"), ("second", "dash"), ("third", "dot")]


def of_forecast(result: AnalysisResult, curves: Lines, units: Units) -> list[Chart]:
    ahead = _banded("Forecast", curves["cumulative"], units)
    return [
        cumulative(curves["observed"]["cumulative"], units, [ahead], note=_BAND),
        _intensity(curves, units, result["settings"]["objective"]),
    ]


def of_record(result: AnalysisResult, curves: Lines, units: Units) -> list[Chart]:
    kind, rows = result["data"]["kind"], curves["observed"]["rows"]
    so_far = [] if result["forecast"] else [cumulative(curves["observed"]["cumulative"], units)]
    return [*so_far, _rows(kind, rows, units), *_trends(kind, result["trend_series"] or {}, units)]


def of_view(viewed: Viewed, units: Units) -> list[Chart]:
    data = viewed.data
    columns = {name: observed.thinned(values) for name, values in viewed.columns().items()}
    rows = {"x": columns["cumulative" if data.kind == "times" else "times"], "y": columns["values"]}
    return [
        _rows(data.kind, rows, units, columns["smoothed"] if viewed.smoothing else None),
        cumulative(observed.cumulative(data), units),
        *_trends(data.kind, observed.trend_series(data, 0), units),
    ]


def of_models(names: list[str], curves: Lines, units: Units) -> list[Chart]:
    def lines(key: str) -> list[Series]:
        series = []
        for name, (colour, dash) in zip(names, _MODEL_LOOKS, strict=False):
            if line := curves["models"][name].get(key):
                x, y = (
                    (_times(curves["model_times"], units), line)
                    if key == "cumulative"
                    else (line["x"], line["y"])
                )
                series.append(
                    Series(MODELS[name].title, x, y, "line", colour, plotly={"line": {"dash": dash}})
                )
        return series

    if not names:
        return []
    charts = [cumulative(curves["observed"]["cumulative"], units, lines("cumulative"), "Fitted curves")]
    for key, x_title, caption in (
        ("u", "Predicted chance of what happened, or less", "Off the diagonal, predictions were biased."),
        ("y", "Share of the predicted failures", "Off the diagonal, predictions missed a trend."),
    ):
        if series := lines(key):
            ideal = Series("Ideal", series[0].x, series[0].x, "line", "muted", plotly={"line": {"width": 1}})
            charts.append(
                Chart(f"{key}-plot", x_title, "Share of the predictions", [*series, ideal], caption)
            )
    return charts


def cumulative(
    seen: Lines, units: Units, fitted: Sequence[Series] = (), title: str = "Failures so far", note: str = ""
) -> Chart:
    steps = Series("Observed", _times(seen["x"], units), [int(y) for y in seen["y"]], "steps", "ink")
    caption = f"The curve flattens as the software gets more reliable. {note}"
    return Chart(title, _time_title(units), "Failures", [*fitted, steps], caption)


def reliability(curves: Lines, units: Units) -> Chart:
    series = [_banded("Reliability", curves["reliability"], units, 100)]
    caption = f"The chance of running this long from now without a failure. {_BAND}"
    return Chart(
        "Reliability", f"Length of the run ({units.name})", "Chance of no failure (%)", series, caption
    )


def track_record(rows: list[Lines], units: Units) -> Chart:
    columns = {name: [row[name] for row in rows] for name in ("at", "low", "median", "high", "happened")}
    x, cross = _times(columns["at"], units), {"marker": {"symbol": "x", "size": 10}}
    series = [
        Series("Forecast", x, columns["median"], "points", low=columns["low"], high=columns["high"]),
        Series("What happened", x, columns["happened"], "points", "second", plotly=cross),
    ]
    caption = "Each forecast knew only the testing before it. Whiskers show the 90 % range."
    return Chart(
        "Earlier forecasts", f"Made after ({units.name})", "Failures in the next stretch", series, caption
    )


def _scaled(values: list[Any], factor: float) -> list[float | None]:
    return [value and value * factor for value in values]


def _times(values: list[Any], units: Units) -> list[float | None]:
    return _scaled(values, 1 / units.factor)


def _banded(name: str, curve: Lines, units: Units, factor: float = 1) -> Series:
    low, median, high = (_scaled(curve[line], factor) for line in ("low", "median", "high"))
    return Series(name, _times(curve["x"], units), median, low=low, high=high)


def _time_title(units: Units) -> str:
    return f"Testing so far ({units.name})"


def _intensity(curves: Lines, units: Units, objective: float | None) -> Chart:
    seen = curves["observed"]["intensity"]
    fitted = _banded("Estimate and forecast", curves["intensity"], units, units.factor)
    series = [
        fitted,
        Series("Observed", _times(seen["x"], units), _scaled(seen["y"], units.factor), "points", "ink"),
    ]
    if objective:
        series.append(
            Series("Objective", fitted.x, [objective * units.factor] * len(fitted.x), "dashed", "good")
        )
    caption = f"How often the software fails, on a logarithmic scale. {_BAND}"
    return Chart(
        "Failure intensity", _time_title(units), units.rate_name.capitalize(), series, caption, log_y=True
    )


def _rows(kind: str, rows: Lines, units: Units, smoothed: list[float | None] | None = None) -> Chart:
    x = _times(rows["x"], units) if kind == "counts" else rows["x"]
    smooth = [Series("Smoothed", x, smoothed, "line", "second")] if smoothed else []
    if kind == "counts":
        series = [Series("Failures", x, rows["y"], "bars"), *smooth]
        return Chart(
            "Failures in each interval", _time_title(units), "Failures", series, "Falling bars mean growth."
        )
    series = [Series("Gap", x, _times(rows["y"], units), "points"), *smooth]
    caption = "Longer gaps mean that the software is getting more reliable."
    return Chart("Time between failures", "Failure number", f"Gap ({units.name})", series, caption)


def _trends(kind: str, lines: Lines, units: Units) -> list[Chart]:
    times = _times(lines["time"], units)
    if len(times) < 2:  # a line through one point draws nothing
        return []
    laplace = [
        Series("Laplace factor", times, lines["laplace"]),
        Series("Getting worse above", times, [SIGNIFICANT] * len(times), "dashed", "bad"),
        Series("Improving below", times, [-SIGNIFICANT] * len(times), "dashed", "good"),
    ]
    if kind == "times":
        y_title, factor, reading = f"Mean gap so far ({units.name})", 1 / units.factor, "rises"
    else:
        y_title, factor, reading = f"Mean {units.rate_name} so far", units.factor, "falls"
    mean = [Series("Running mean", times, _scaled(lines["running_mean"], factor))]
    caption = "Between the dashed lines, any change in the failure rate could be chance."
    return [
        Chart("Trend", _time_title(units), "Laplace factor", laplace, caption),
        Chart(
            "Running mean",
            _time_title(units),
            y_title,
            mean,
            f"It {reading} as the software gets more reliable.",
        ),
    ]
