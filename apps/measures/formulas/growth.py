"""The measures that rest on a reliability growth model: 20, 21, 27, 28 and 31."""

import math
from dataclasses import replace
from typing import Any

from apps.calculators.declaring import MISFIT, Count, Output, Positive, Results, calculator
from apps.core.charts import Chart, Series
from apps.core.errors import InputError
from apps.core.formatting import significant
from apps.measures.formulas.common import GROUP, Row, needed, with_interval
from apps.measures.formulas.fitted import (
    EXAMPLE,
    INITIAL,
    INTENSITY,
    RATE,
    RECORD,
    REMAINING,
    SEEN,
    fit,
    has_record,
    record_of,
    rising_intensities,
    standing,
)

TIME = "time units"
NOTE = Output("note", "Note", "What limits the estimate.", kind="text")
FAULTS_LEFT = Output("value", "Faults remaining")
MISSION = Positive("mission_time", "Mission time", "For the reliability.", optional=True)
FITTING = "The model is fitted by maximum likelihood, as for a data set."
RISING = "There is no growth, so the two intensities are those of a rising curve."
INTERVAL = "The interval is a 90 % one, from simulation."


def _waits_chart(inputs: Row, results: Results) -> list[Chart]:
    series = Series("Mean wait", range(1, len(results["waits"]) + 1), results["waits"], "bars")
    return [Chart("Mean wait for each coming fault", "Fault from now", "Time", [series])]


@calculator(
    "ieee-20",
    "Mean time to discover the next K faults",
    group=GROUP,
    summary="How much more testing it will take, on average, to find a given number of further faults.",
    inputs=[
        Count("next_faults", "Faults to find, K", minimum=1, maximum=1000, default=5),
        *RECORD,
        INTENSITY,
        REMAINING,
    ],
    formula=[
        "time = MTTF(1) + … + MTTF(K), where MTTF(j) = 1 / the intensity after j − 1 more corrections",
        "With N faults remaining, that intensity is λ (1 − (j − 1) / N); in the logarithmic model, λ exp(−θ (j − 1)).",
        "With neither, it stays at λ, and the time is a lower limit.",
        FITTING,
    ],
    outputs=[
        Output("value", "Mean time to find them", unit=TIME),
        Output("remaining", "Faults remaining"),
        Output("waits", "Mean wait for each", unit=TIME, kind="list"),
        NOTE,
        MISFIT,
    ],
    reading="Each fault takes longer to find than the one before. When the wait costs more than the fault would, "
    "testing has done its work.",
    example=EXAMPLE | {"next_faults": 3, "model": "musa-okumoto"},
    charts=_waits_chart,
)
def time_to_next_faults(next_faults: int, **inputs: Any) -> Results:
    now = standing(inputs)
    if now.remaining is not None and next_faults - 1 >= now.remaining:
        raise InputError(
            f"Only about {significant(now.remaining)} faults are thought to remain.", field="next_faults"
        )
    waits = [1 / now.intensity_after(done) for done in range(next_faults)]
    return {
        "value": math.fsum(waits),
        "remaining": now.remaining,
        "waits": waits,
        "note": now.note,
        "misfit": now.misfit,
    }


@calculator(
    "ieee-21",
    "Software purity level",
    group=GROUP,
    summary="The share of its initial failure rate that the software has lost.",
    inputs=[*RECORD, INITIAL, INTENSITY],
    formula=[
        "purity = (Z(start) − Z(now)) / Z(start), where Z is the model's failure rate",
        FITTING,
        "A growth model cannot rise, so where failures speed up Z is fitted as exp(a + b t).",
    ],
    outputs=[
        Output("value", "Purity level", kind="share"),
        Output("initial_intensity", "Initial failure intensity", unit=RATE),
        Output("intensity", "Present failure intensity", unit=RATE),
        NOTE,
        MISFIT,
    ],
    reading="It nears 100 % as the software is cleaned of faults, and is negative if failures have become more frequent. "
    "It is relative: a very poor start makes it high. From the logs, its clock starts with testing.",
    example=EXAMPLE,
)
def purity(**inputs: Any) -> Results:
    now = standing(inputs)
    if not now.shows_growth and (rising := rising_intensities(record_of(inputs))):
        now = replace(now, initial=rising[0], intensity=rising[1], note=RISING)
    initial = needed(now.initial, "initial_intensity", "with the present intensity")
    return {
        "value": 1 - now.intensity / initial,
        "initial_intensity": initial,
        "intensity": now.intensity,
        "note": now.note,
        "misfit": now.misfit,
    }


def _residual_answer(results: Results) -> str:
    if results["value"] is None:
        return "This model and these data give no finite number of faults."
    interval = FAULTS_LEFT.interval(results)
    return f"Faults remaining: about {significant(results['value'])}{f' ({interval})' if interval else ''}."


@calculator(
    "ieee-27",
    "Residual fault count",
    group=GROUP,
    summary="How many faults are still in the software, estimated from the way that failures have slowed.",
    inputs=[
        *RECORD,
        Positive("total", "Faults in all", "From an analysis, instead of a record.", optional=True),
        SEEN,
    ],
    formula=["remaining = the model's total − failures so far", FITTING, INTERVAL],
    outputs=[
        *with_interval(FAULTS_LEFT),
        Output("total", "Faults in all"),
        Output("found_share", "Share found", kind="share"),
        NOTE,
        MISFIT,
    ],
    reading="It counts only faults that this kind of testing can reach. Where the upper bound is missing, the data "
    "cannot rule out a very large number.",
    example=EXAMPLE | {"model": "jelinski-moranda"},
    answer=_residual_answer,
)
def residual_faults(**inputs: Any) -> Results:
    if not has_record(inputs, "total"):
        total, failures = inputs["total"], needed(inputs["failures"], "failures", "with the faults in all")
        if failures > total:
            raise InputError("More faults cannot have been found than there are in all.", field="failures")
        return {"value": total - failures, "total": total, "found_share": failures / total}
    now = fit(inputs, with_bounds=True)
    if now.remaining is None or now.failures is None:
        return {"note": now.note, "misfit": now.misfit}
    total, (low, high) = now.failures + now.remaining, now.remaining_bounds
    return {
        "value": now.remaining,
        "low": low,
        "high": high,
        "total": total,
        "found_share": now.failures / total,
        "note": now.note,
        "misfit": now.misfit,
    }


def _outlook_chart(inputs: Row, results: Results) -> list[Chart]:
    now = standing(inputs)
    times = [(results["more_time"] or 4 / now.intensity) * step / 40 for step in range(51)]
    series = [Series("Failure intensity", times, [now.intensity_in(time) for time in times])]
    if objective := inputs["objective"]:
        series.append(Series("Objective", [0, times[-1]], [objective, objective], "dashed", "muted"))
    return [Chart("Failure intensity from now on", "Further test time", "Failures per time unit", series)]


@calculator(
    "ieee-28",
    "Failure analysis using elapsed time",
    group=GROUP,
    summary="Fault content, MTTF, reliability and the testing still needed, from the times between failures.",
    inputs=[
        *RECORD,
        MISSION,
        Positive("objective", "Failure intensity objective", unit=RATE, optional=True),
        INTENSITY,
        INITIAL,
        REMAINING,
        SEEN,
    ],
    formula=[
        "MTTF = 1 / λ; reliability = exp(−λ × mission time), at the present intensity λ",
        "With N faults remaining: further time = (N / λ) ln(λ / objective); further failures = N (1 − objective / λ)",
        "In the logarithmic model: further time = (1 / objective − 1 / λ) / θ; further failures = ln(λ / objective) / θ",
        FITTING,
        INTERVAL,
    ],
    outputs=[
        *with_interval(Output("value", "Present mean time to failure", unit=TIME)),
        Output("initial_mttf", "Initial mean time to failure", unit=TIME),
        Output("total", "Faults at the start"),
        Output("remaining", "Faults remaining"),
        Output("reliability", "Reliability over the mission", kind="share"),
        Output("more_time", "Further test time to the objective", unit=TIME),
        Output("more_failures", "Further faults to correct"),
        Output("ks", "Kolmogorov-Smirnov distance", "Of the fit. Above 1.36 / √failures, doubt the model."),
        NOTE,
        MISFIT,
    ],
    reading="A mean time to failure that has risen far above its initial value shows that testing has worked. The "
    "further time to an objective rests on one curve; a data set's forecast allows for more.",
    example=EXAMPLE | {"mission_time": 24, "objective": 0.001},
    charts=_outlook_chart,
)
def failure_analysis(mission_time: float | None, objective: float | None, **inputs: Any) -> Results:
    now = standing(inputs, with_bounds=True)
    more_time, more_failures = now.to_reach(objective) if objective else (None, None)
    high, low = (1 / bound if bound else None for bound in now.intensity_bounds)
    return {
        "value": 1 / now.intensity,
        "low": low,
        "high": high,
        "initial_mttf": now.initial and 1 / now.initial,
        "total": None if now.remaining is None or now.failures is None else now.remaining + now.failures,
        "remaining": now.remaining,
        "reliability": mission_time and math.exp(-now.intensity * mission_time),
        "more_time": more_time,
        "more_failures": more_failures,
        "ks": now.ks,
        "note": now.note,
        "misfit": now.misfit,
    }


def _reliability_chart(inputs: Row, results: Results) -> list[Chart]:
    times = [3 / results["value"] * step / 50 for step in range(51)]
    series = Series("Reliability", times, [100 * math.exp(-results["value"] * time) for time in times])
    return [Chart("Chance of running without failure", "Mission time", "Reliability (%)", [series])]


@calculator(
    "ieee-31",
    "Failure rate",
    group=GROUP,
    summary="How often the software fails now, by a growth model, and the reliability that follows.",
    inputs=[*RECORD, MISSION, INTENSITY],
    formula=[
        "λ(t) = −R′(t) / R(t), taken at the end of the record",
        "reliability = exp(−λ × mission time), since nothing is corrected during a mission",
        FITTING,
        INTERVAL,
    ],
    outputs=[
        *with_interval(Output("value", "Failure rate", unit=RATE)),
        Output("mttf", "Mean time to failure", unit=TIME),
        Output("reliability", "Reliability over the mission", kind="share"),
        NOTE,
        MISFIT,
    ],
    reading="It should fall as testing goes on. It predicts the field only as far as the tests resemble real use.",
    example=EXAMPLE | {"mission_time": 24},
    charts=_reliability_chart,
)
def failure_rate(mission_time: float | None, **inputs: Any) -> Results:
    now = standing(inputs, with_bounds=True)
    low, high = now.intensity_bounds
    reliability = mission_time and math.exp(-now.intensity * mission_time)
    return {
        "value": now.intensity,
        "low": low,
        "high": high,
        "mttf": 1 / now.intensity,
        "reliability": reliability,
        "note": now.note,
        "misfit": now.misfit,
    }
