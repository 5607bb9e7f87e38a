"""A whole analysis: the JSON that pages, the API and `srel analyse` share."""

import zlib
from collections.abc import Callable
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from apps.reliability.engine import ENGINE_VERSION
from apps.reliability.engine.data import FailureData
from apps.reliability.engine.fitting import Fits, bootstrap, fit
from apps.reliability.engine.intervals import LEVEL, band, finite, interval
from apps.reliability.engine.models import MODELS, Model, Records
from apps.reliability.engine.outlook import Outlook
from apps.reliability.engine.selection import select
from apps.reliability.engine.settings import Settings
from apps.reliability.engine.trend import trend

RESULT_FORMAT = 1
FEWEST_FAILURES, ENOUGH_FAILURES = 3, 20
_PARAMETERS = 2
_CURVE_POINTS = 60
_NO_GROWTH = {
    "stable": "The data show no significant reliability growth, so they cannot tell when an objective will be met.",
    "decay": "Failures are coming faster, not slower, so no growth model describes these data.",
}


@dataclass(frozen=True)
class Analysed:
    result: dict[str, Any]
    outlook: Outlook | None = None
    curves: dict[str, Any] | None = None  # for the charts


def analyse(
    data: FailureData, settings: Settings, report: Callable[[float, str], None] = lambda share, step: None
) -> Analysed:
    data = select(data, settings).data
    entries, outlooks = [], {}
    for done, name in enumerate(settings.model_names):
        report(done / len(settings.model_names), f"fitting {MODELS[name].title}")
        with np.errstate(all="ignore"):
            entry, outlooks[name] = _analyse_model(MODELS[name], data, settings)
        entries.append(entry)
    result: dict[str, Any] = {
        "format": RESULT_FORMAT,
        "engine_version": ENGINE_VERSION,
        "settings": asdict(settings) | {"models": settings.model_names},
        "data": {"kind": data.kind, "failures": data.failures, "end": data.end},
        "trend": trend(data),
        "models": entries,
        "forecast": None,
        "present": None,
        "objective": None,
    }
    result["warnings"] = _warnings(data, result["trend"]["verdict"])
    usable = [entry for entry in entries if outlooks[entry["model"]]]
    outlook = outlooks[min(usable, key=lambda entry: entry["aic"])["model"]] if usable else None
    if outlook is None:
        return Analysed(result)
    horizon = settings.horizon or data.end / 5
    expected = np.minimum(outlook.failures_within(np.array([horizon]))[:, 0], 1e15)
    counts = np.random.default_rng(settings.seed).poisson(expected).astype(float)
    result["forecast"] = {"horizon": horizon, "level": LEVEL, **interval(counts)}
    result["present"] = {"intensity": interval(outlook.intensity)}
    if settings.objective:
        result["objective"] = outlook.assess(
            settings.objective, growing=result["trend"]["verdict"] == "growth"
        )
    return Analysed(result, outlook, _curves(outlook, horizon))


def _analyse_model(
    model: Model, data: FailureData, settings: Settings
) -> tuple[dict[str, Any], Outlook | None]:
    entry: dict[str, Any] = {
        "model": model.name,
        "title": model.title,
        "status": "not-applicable",
        "parameters": {},
    }
    entry |= dict.fromkeys(("loglik", "aic", "total_failures", "intensity", "ks", "intervals"))
    entry["reason"] = _why_not(model, data)
    if entry["reason"]:
        return entry, None
    records = Records.of(data)
    point = fit(model, records)
    # A density on the scaled clock is `end` times that on the data's own.
    loglik = point.loglik.item() - (data.failures * np.log(data.end) if data.kind == "times" else 0)
    entry |= {"status": "ok", "loglik": finite(loglik), "aic": finite(2 * _PARAMETERS - 2 * loglik)}
    if point.exhausted.item() and not point.steady.item():
        reason = "The best fit has no failures left at all, which says nothing about how long that will last."
        return entry | {"status": "limit", "reason": reason}, None
    estimate = _outlook(model, point, data)
    entry["intensity"] = estimate.intensity.item()
    if point.steady.item():
        entry |= {
            "status": "limit",
            "reason": "The best fit is a constant failure rate, which has no finite total.",
        }
    else:
        entry["parameters"] = model.parameters(point.scale.item(), point.shape.item(), data)
        entry["total_failures"] = finite(estimate.total.item())
        entry["ks"] = _ks_distance(model, point, records) if data.kind == "times" else None
    if settings.fit_only:
        return entry, None
    # Each model has its own stream, so that leaving one out does not change the others.
    rng = np.random.default_rng([settings.seed, zlib.crc32(model.name.encode())])
    outlook = _outlook(model, bootstrap(model, point, records, settings.draws, rng), data)
    entry["intervals"] = {"total_failures": interval(outlook.total), "intensity": interval(outlook.intensity)}
    return entry, outlook


def _why_not(model: Model, data: FailureData) -> str | None:
    if data.kind not in model.kinds:
        return "It needs the time of each failure, and these data are counts."
    if data.failures < FEWEST_FAILURES:
        return f"It needs at least {FEWEST_FAILURES} failures."
    if data.end <= 0:
        return "No time has passed in these data."
    return "It needs at least two intervals." if data.at.size < 2 else None


def _outlook(model: Model, fits: Fits, data: FailureData) -> Outlook:
    # A simulated record without failures has scale 0, which the curves cannot divide by.
    return Outlook(
        model.name,
        data.end,
        data.failures,
        np.maximum(fits.scale, 1e-30),
        fits.shape,
        fits.steady.astype(float),
    )


def _ks_distance(model: Model, point: Fits, records: Records) -> float:
    uniform = np.sort(-np.expm1(-model.gap_hazards(point.scale, point.shape, records))[0])
    steps = np.arange(uniform.size + 1) / uniform.size
    return float(max((steps[1:] - uniform).max(), (uniform - steps[:-1]).max()))


def _warnings(data: FailureData, verdict: str) -> list[str]:
    if data.failures < FEWEST_FAILURES:
        return [
            f"There are too few failures to fit a model: it takes {FEWEST_FAILURES}, and {ENOUGH_FAILURES} to be useful."
        ]
    warnings = [_NO_GROWTH[verdict]] if verdict in _NO_GROWTH else []
    if data.failures < ENOUGH_FAILURES:
        warnings.append(f"With fewer than {ENOUGH_FAILURES} failures, every estimate is rough.")
    return warnings


def _curves(outlook: Outlook, horizon: float) -> dict[str, Any]:
    times = np.linspace(0, outlook.end + horizon, _CURVE_POINTS)
    missions = np.linspace(
        0, min(3 / max(np.median(outlook.intensity), 1e-300), 10 * outlook.end), _CURVE_POINTS
    )
    return {
        "cumulative": band(times, outlook.cumulative(times)),
        "intensity": band(times, outlook.intensities(times)),
        "reliability": band(missions, np.exp(-outlook.failures_within(missions))),
    }
