"""Musa's basic and logarithmic models."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from apps.calculators.declaring import Number, Output, Positive, Results, calculator
from apps.core.charts import Chart, Colour, Series
from apps.core.errors import InputError
from apps.core.formatting import significant
from apps.core.units import with_unit
from apps.planning.formulas.growth import Basic, GrowthModel, Logarithmic

GROUP = "Reliability growth from given parameters"
RATE = "failures per hour"
INITIAL = Positive("initial_intensity", "Initial intensity", "λ₀, at the start of testing.", unit=RATE)
TOTAL = Positive("total_failures", "Total failures", "ν₀, if testing went on for ever.")
DECAY = Positive("decay", "Decay", "θ, the share by which each failure's fix lowers the intensity.")
OBJECTIVE = Positive("objective", "Objective", "The intensity to reach.", unit=RATE, optional=True)
PRESENT = Positive(
    "present_intensity", "Present intensity", "By default, the initial one.", unit=RATE, optional=True
)
MORE_FAILURES = Output("more_failures", "Failures until the objective")
MORE_TIME = Output("more_time", "Execution time until the objective", unit="hours")
_PROGRESS = [
    Number("failures", "Failures so far", "Give this, the time or the present intensity.", optional=True),
    Number("time", "Execution time so far", unit="hours", optional=True),
    PRESENT,
    OBJECTIVE,
]
_OUTPUTS = [
    Output("intensity", "Present intensity", unit=RATE),
    Output("failures", "Failures so far"),
    Output("time", "Execution time so far", unit="hours"),
    Output("slope", "Change in intensity for each failure", unit=RATE),
    MORE_FAILURES,
    MORE_TIME,
]
_COLOURS: list[Colour] = ["accent", "second", "third"]
_POINTS = 80


def present_or_initial(model: GrowthModel, present_intensity: float | None) -> float:
    if present_intensity and present_intensity > model.initial_intensity:
        raise InputError("This cannot be above the initial intensity.", field="present_intensity")
    return present_intensity or model.initial_intensity


def still_needed(model: GrowthModel, present: float, objective: float) -> Results:
    if present <= objective:
        return {"more_failures": 0.0, "more_time": 0.0}
    return {
        "more_failures": model.failures_between(present, objective),
        "more_time": model.time_between(present, objective),
    }


def _progress(
    model: GrowthModel,
    failures: float | None,
    time: float | None,
    present_intensity: float | None,
    objective: float | None,
) -> Results:
    if sum(value is not None for value in (failures, time, present_intensity)) > 1:
        message = "Give only one of the failures, the time and the present intensity: each fixes the others."
        raise InputError(message, field="time" if time is not None else "present_intensity")
    if time is not None:
        intensity, failures = model.intensity_at(time), model.failures_at(time)
    elif failures is not None:
        intensity = model.intensity_after(failures)
    else:
        intensity = present_or_initial(model, present_intensity)
        failures = model.failures_between(model.initial_intensity, intensity)
    if time is None and intensity:
        time = model.time_between(model.initial_intensity, intensity)
    results = {"intensity": intensity, "failures": failures, "time": time, "slope": model.slope(intensity)}
    return results | (still_needed(model, intensity, objective) if objective else {})


def _answer(results: Results) -> str:
    now = f"The intensity is {significant(results['intensity'])} {RATE}"
    if results["more_time"] is None:
        return f"{now}, after {with_unit(significant(results['failures']), 'failures')}."
    if not results["more_time"]:
        return f"{now}, which meets the objective."
    return (
        f"{now}. The objective is {with_unit(significant(results['more_time']), 'hours')} of execution and "
        f"{with_unit(significant(results['more_failures']), 'failures')} away."
    )


def curves(models: Mapping[str, GrowthModel], end: float) -> list[Chart]:
    times = [end * step / _POINTS for step in range(_POINTS + 1)]
    lines = [
        (name, colour, [model.intensity_at(t) for t in times], [model.failures_at(t) for t in times])
        for (name, model), colour in zip(models.items(), _COLOURS, strict=False)
    ]
    clock, rate = "Execution time (hours)", RATE.capitalize()
    return [
        Chart("Intensity over time", clock, rate, [Series(n, times, y, colour=c) for n, c, y, _ in lines]),
        Chart(
            "Failures over time", clock, "Failures", [Series(n, times, y, colour=c) for n, c, _, y in lines]
        ),
        Chart(
            "Intensity against failures",
            "Failures",
            rate,
            [Series(n, x, y, colour=c) for n, c, y, x in lines],
        ),
    ]


def time_shown(model: GrowthModel, results: Results) -> float:
    """Until the objective, and at least until the intensity is down to a tenth."""
    tenth = model.time_between(model.initial_intensity, model.initial_intensity / 10)
    return float(max(tenth, 1.1 * ((results.get("time") or 0) + (results.get("more_time") or 0))))


def _charts(
    kind: Callable[[float, float], GrowthModel], shape: str, given: dict[str, Any], results: Results
) -> list[Chart]:
    model = kind(given["initial_intensity"], given[shape])
    return curves({"Expected": model}, time_shown(model, results))


@calculator(
    "musa-basic",
    "Basic execution-time model",
    group=GROUP,
    summary="The intensity, and the testing still needed, where every fix helps equally.",
    inputs=[INITIAL, TOTAL, *_PROGRESS],
    formula=[
        "λ = λ₀ (1 − μ / ν₀) = λ₀ exp(−λ₀ τ / ν₀)",
        "Δμ = (ν₀ / λ₀) (λP − λF)",
        "Δτ = (ν₀ / λ₀) ln(λP / λF)",
    ],
    outputs=_OUTPUTS,
    reading="It suits software whose operations are used about equally. Any unit may stand in for hours.",
    example={"initial_intensity": 12, "total_failures": 150, "failures": 90, "objective": 1},
    answer=_answer,
    charts=partial(_charts, Basic, "total_failures"),
)
def basic(initial_intensity: float, total_failures: float, **progress: Any) -> Results:
    if (progress["failures"] or 0) > total_failures:
        raise InputError("This cannot be more than the total failures.", field="failures")
    return _progress(Basic(initial_intensity, total_failures), **progress)


@calculator(
    "musa-logarithmic",
    "Logarithmic Poisson model",
    group=GROUP,
    summary="The intensity, and the testing still needed, where early fixes help most.",
    inputs=[INITIAL, DECAY, *_PROGRESS],
    formula=[
        "λ = λ₀ exp(−θ μ) = λ₀ / (λ₀ θ τ + 1)",
        "Δμ = ln(λP / λF) / θ",
        "Δτ = (1 / λF − 1 / λP) / θ",
    ],
    outputs=_OUTPUTS,
    reading="It suits software in which a few operations take most of the use. Failures never run out, so a "
    "strict objective takes far longer than under the basic model. Any unit may stand in for hours.",
    example={"initial_intensity": 12, "decay": 0.015, "failures": 90, "objective": 1},
    answer=_answer,
    charts=partial(_charts, Logarithmic, "decay"),
)
def logarithmic(initial_intensity: float, decay: float, **progress: Any) -> Results:
    return _progress(Logarithmic(initial_intensity, decay), **progress)
