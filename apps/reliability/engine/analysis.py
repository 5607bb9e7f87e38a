"""A whole analysis: the JSON that pages, the API and `srel analyse` share.

It is made of independent parts. They may run in any order, on any workers, and give the same result."""

from collections.abc import Callable
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from apps.reliability.engine import ENGINE_VERSION
from apps.reliability.engine.appraisal import FEWEST_FAILURES, Appraiser, curve_times
from apps.reliability.engine.changes import sudden_rise
from apps.reliability.engine.data import FailureData
from apps.reliability.engine.estimates import mission_time
from apps.reliability.engine.exact import ENOUGH_FAILURES, is_short
from apps.reliability.engine.headline import headline
from apps.reliability.engine.least_squares import least_squares
from apps.reliability.engine.models import MODELS
from apps.reliability.engine.observed import observed, trend_series
from apps.reliability.engine.outlook import Outlook
from apps.reliability.engine.prequential import rank
from apps.reliability.engine.results import AnalysisResult
from apps.reliability.engine.selection import left_out, select
from apps.reliability.engine.settings import Settings
from apps.reliability.engine.trend import ENOUGH_INTERVALS, trend

RESULT_FORMAT = 1
_MODEL_PARTS = 4
_NO_GROWTH = {
    "stable": "The data show no significant reliability growth",
    "decay": "Failures are coming faster, not slower",
}


@dataclass(frozen=True)
class Analysed:
    result: AnalysisResult
    outlook: Outlook | None = None
    curves: dict[str, Any] | None = None  # for the charts


def analyse(
    data: FailureData, settings: Settings, report: Callable[[float, str], None] = lambda share, step: None
) -> Analysed:
    names, parts = plan(data, settings), {}
    for done, name in enumerate(names):
        report(done / len(names), "forecasting" if name == "forecast" else "fitting the models")
        parts[name] = run_part(name, data, settings)
    return assemble(data, settings, parts)


def plan(data: FailureData, settings: Settings) -> list[str]:
    """The names of the parts."""
    parts = list(_model_parts(settings))
    if settings.fit_only:
        return parts
    return ["forecast", *parts, *(["combination"] if settings.weights else [])]


def run_part(name: str, data: FailureData, settings: Settings) -> Any:
    """One part's share of the work, as strict JSON."""
    selection = select(data, settings)
    appraiser = Appraiser(selection.data, settings)
    with np.errstate(all="ignore"):
        if name == "forecast":
            return headline(selection, settings)
        if name == "combination":
            return appraiser.combination()
        appraisals = (appraiser.appraise(MODELS[model]) for model in _model_parts(settings)[name])
        return [{"entry": appraisal.entry, "charts": appraisal.charts} for appraisal in appraisals]


def assemble(data: FailureData, settings: Settings, parts: dict[str, Any]) -> Analysed:
    selection, others = select(data, settings), left_out(data, settings)
    data, start = selection.data, selection.start
    appraised = {item["entry"]["model"]: item for name in _model_parts(settings) for item in parts[name]}
    entries: list[Any] = [dict(appraised[name]["entry"]) for name in settings.model_names]
    rank(entries)
    chosen = {"models": settings.model_names, "severities": list(settings.severities)}
    ahead = parts.get("forecast")
    predicted = ahead["result"] if ahead else {}
    result: AnalysisResult = {
        "format": RESULT_FORMAT,
        "engine_version": ENGINE_VERSION,
        "settings": asdict(settings) | chosen | {"mission": mission_time(data, settings)},
        "data": {"kind": data.kind, "failures": data.failures, "end": start + data.end},
        "range": {"start": start, "end": start + data.end},
        "severities_left_out": others,
        "trend": trend(data),
        "rise": sudden_rise(data, start),
        "models": entries,
        "least_squares": least_squares(data, settings.group_size),
        "combination": parts.get("combination"),
        "forecast": predicted.get("forecast"),
        "present": predicted.get("present"),
        "objective": predicted.get("objective"),
        "track_record": predicted.get("track_record"),
        "trend_series": None,
        "warnings": [],
    }
    result["warnings"] = _warnings(data, result)
    if settings.fit_only:
        return Analysed(result)
    result["trend_series"] = trend_series(data, start)
    curves = {"observed": observed(data, start)} if data.end > 0 else {}
    if not ahead:
        return Analysed(result, None, curves or None)
    curves |= ahead["curves"] | {
        "model_times": (start + curve_times(data, settings)).tolist(),
        "models": {name: item["charts"] for name, item in appraised.items() if item["charts"]},
    }
    return Analysed(result, Outlook.from_json(ahead["outlook"]), curves)


def _model_parts(settings: Settings) -> dict[str, list[str]]:
    """The models dealt out in turn, the costliest first. Fits alone are too quick to be worth sharing."""
    names = sorted(settings.model_names, key=lambda name: -len(MODELS[name].axes))
    count = 1 if settings.fit_only else min(_MODEL_PARTS, len(names))
    return {f"models-{number + 1}": names[number::count] for number in range(count)}


def _warnings(data: FailureData, result: AnalysisResult) -> list[str]:
    if data.failures < FEWEST_FAILURES:
        return [
            f"There are too few failures to fit a model: it takes {FEWEST_FAILURES}, and {ENOUGH_FAILURES} to be useful."
        ]
    warnings = []
    if result["trend"]["laplace"] is None:
        warnings.append(
            f"A trend cannot be told from fewer than {ENOUGH_INTERVALS} intervals of some length."
        )
    elif no_growth := _NO_GROWTH.get(result["trend"]["verdict"]):
        met = result["objective"] and result["objective"]["verdict"] == "met"
        warnings.append(
            f"{no_growth}."
            if met
            else f"{no_growth}, so the record cannot tell when an objective will be met."
        )
    if data.failures < ENOUGH_FAILURES:
        warnings.append(f"With fewer than {ENOUGH_FAILURES} failures, every model's estimate is rough.")
    elif is_short(data):
        warnings.append(f"With fewer than {ENOUGH_INTERVALS} intervals, every model's estimate is rough.")
    if result["forecast"] and result["forecast"]["horizon"] > data.end:
        warnings.append(
            "The horizon is longer than the record itself, and the forecast is untested that far ahead."
        )
    return warnings
