"""An analysis as a file: JSON as the API gives it, or sheets in the data's own unit."""

import json
from collections.abc import Iterator, Mapping
from operator import itemgetter
from typing import Any

from django.http import Http404, HttpResponse

from apps.core.downloads import download, table_download
from apps.core.tables.writing import Export
from apps.reliability.engine.results import AnalysisResult
from apps.reliability.models import Dataset
from apps.reliability.tables import NO_BOUND, Estimate, estimate_rows, in_rank_order
from apps.reliability.units import UNNAMED, Units

FORMATS = ("csv", "xlsx", "json")
_HEADINGS = [
    "Source",
    "Quantity",
    "Unit",
    "Value",
    "Low (5 %)",
    "Median",
    "High (95 %)",
    "Draws with no bound",
]
_FIT = {
    "rank": "Rank",
    "status": "Status",
    "reason": "Reason",
    "loglik": "Log-likelihood",
    "aic": "AIC",
    "bic": "BIC",
    "ks": "KS distance",
    "ks_p_value": "KS p-value",
    "chi_square.statistic": "Chi-square",
    "chi_square.degrees": "Chi-square degrees of freedom",
    "chi_square.p_value": "Chi-square p-value",
    "held_out_error": "Held-out squared error",
    "prequential.loglik": "Prequential log-likelihood",
    "prequential.u_plot": "u-plot distance",
    "prequential.y_plot": "y-plot distance",
    "prequential.noise": "Noise",
}
_TRACK = {
    "at": "Made after",
    "horizon": "Horizon",
    "low": "Low",
    "median": "Median",
    "high": "High",
    "happened": "Happened",
}


def results_download(dataset: Dataset, file_format: str) -> HttpResponse:
    analysis = dataset.latest_analysis()
    if analysis is None:
        raise Http404("This data set has not been analysed yet.")
    name = f"{dataset} results" + (" (out of date)" if analysis.is_stale else "")
    if file_format == "json":
        return download(json.dumps(analysis.result, indent=1), f"{name}.json", "application/json")
    return table_download(name, file_format, sheets(analysis.result, Units(dataset.unit or UNNAMED)))


def sheets(result: AnalysisResult, units: Units) -> list[Export]:
    """The first, which is all that a CSV file holds, has every figure but the series."""
    models, series = in_rank_order(result["models"]), result["trend_series"]
    assert series
    return [
        Export(
            "Results",
            _HEADINGS,
            [row + [None] * (len(_HEADINGS) - len(row)) for row in _figures(result, units)],
        ),
        Export(
            "Models", ["Model", *_FIT.values()], [[entry["title"], *_fit(entry).values()] for entry in models]
        ),
        Export(
            "Track record",
            list(_TRACK.values()),
            map(itemgetter(*_TRACK), result["track_record"] or []),
        ),
        Export(
            "Trend",
            ["Time", "Laplace factor", "Running mean"],
            zip(series["time"], series["laplace"], series["running_mean"], strict=True),
        ),
        Export(
            "Settings",
            ["Setting", "Value"],
            [[name, _setting(value)] for name, value in result["settings"].items()],
        ),
    ]


def _figures(result: AnalysisResult, units: Units) -> Iterator[list[object]]:
    yield ["Data", "Failures", "failures", result["data"]["failures"]]
    yield ["Data", "Analysed from", units.name, result["range"]["start"]]
    yield ["Data", "Analysed until", units.name, result["range"]["end"]]
    yield ["Data", "Laplace factor", None, result["trend"]["laplace"]]
    yield ["Data", "Trend", None, result["trend"]["verdict"]]
    for warning in result["warnings"]:
        yield ["Data", "Warning", None, warning]
    if result["forecast"]:
        yield from (["SRel forecast", *row] for row in _forecast(result, units))
    entries: list[Mapping[str, Any]] = [*in_rank_order(result["models"])]
    if result["combination"]:
        entries.append({**result["combination"], "title": "Combination"})
    for entry in entries:
        yield from ([entry["title"], *row] for row in _model(entry, result, units))
    for error in ("absolute", "relative"):
        line = result["least_squares"][error]
        for name in ("reason",) if line["reason"] else ("lambda0", "nu0", "intensity"):
            yield [f"Least squares, {error} error", name, None, line.get(name)]


def _forecast(result: AnalysisResult, units: Units) -> Iterator[list[object]]:
    ahead, objective = result["forecast"], result["objective"]
    assert ahead and result["present"]
    yield ["Horizon", units.name, ahead["horizon"]]
    yield _bounds(Estimate("Failures within the horizon", "failures", ahead))
    yield _bounds(Estimate("Present intensity", units.rate_name, result["present"]["intensity"]))
    if objective:
        yield ["Objective", units.rate_name, objective["intensity"]]
        yield ["Probability that the objective is met", None, objective["probability_met"]]
        for label, unit, found in (
            ("Testing still needed", units.name, objective["further_time"]),
            ("Failures still to find", "failures", objective["further_failures"]),
        ):
            yield _bounds(Estimate(label, unit, found)) if found else [label, unit, "The record cannot tell"]


def _model(entry: Mapping[str, Any], result: AnalysisResult, units: Units) -> Iterator[list[object]]:
    yield from ([label, None, value] for label, value in _fit(entry).items() if value is not None)
    yield from ([f"Parameter {name}", None, value] for name, value in entry.get("parameters", {}).items())
    yield from ([f"Weight of {name}", None, value] for name, value in entry.get("weights", {}).items())
    yield from map(_bounds, estimate_rows(entry["estimates"], result, units))


def _bounds(estimate: Estimate) -> list[object]:
    low, median, high = (
        NO_BOUND if estimate.figures[name] is None else estimate.scaled(name)
        for name in ("low", "median", "high")
    )
    value: object = median
    if "value" in estimate.figures:
        value = estimate.value if estimate.figures["value"] is None else estimate.scaled("value")
    return [estimate.label, estimate.unit, value, low, median, high, estimate.figures.get("unbounded")]


def _fit(entry: Mapping[str, Any]) -> dict[str, object]:
    figures = {}
    for path, label in _FIT.items():
        first, _, second = path.partition(".")
        value = entry.get(first)
        figures[label] = value[second] if value and second else value
    return figures


def _setting(value: object) -> object:
    # A seed may have more digits than a spreadsheet's numbers keep.
    return value if value is None or isinstance(value, float) else json.dumps(value, ensure_ascii=False)
