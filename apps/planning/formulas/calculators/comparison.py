"""Jelinski-Moranda, and the three models side by side."""

from typing import Any

from apps.calculators.declaring import (
    Choice,
    Count,
    Number,
    Output,
    Positive,
    Results,
    Share,
    Table,
    Text,
    calculator,
)
from apps.core.charts import Chart, Series
from apps.core.errors import InputError
from apps.core.formatting import significant
from apps.planning.formulas.calculators import musa
from apps.planning.formulas.growth import (
    Basic,
    GrowthModel,
    Logarithmic,
    jelinski_moranda_intensity,
    jelinski_moranda_time,
)
from apps.planning.formulas.systems import check_shares

MODELS = {"musa-basic": "Basic", "musa-logarithmic": "Logarithmic", "jelinski-moranda": "Jelinski-Moranda"}
_MOST_STEPS = 200


def _steps(given: dict[str, Any], results: Results) -> list[Chart]:
    faults, phi = given["faults"], given["phi"]
    fixed = range(0, faults + 1, faults // _MOST_STEPS + 1)
    times = [jelinski_moranda_time(faults, phi, 1, count) for count in fixed]
    rates = [jelinski_moranda_intensity(faults, phi, count + 1) for count in fixed]
    line = Series("Intensity", times, rates, "steps")
    return [Chart("Intensity over time", "Expected execution time (hours)", musa.RATE.capitalize(), [line])]


@calculator(
    "jelinski-moranda",
    "Jelinski-Moranda model",
    group=musa.GROUP,
    summary="The intensity as a staircase, which falls by one step with each fault that is fixed.",
    inputs=[
        Count("faults", "Faults at the start", "N.", minimum=1, maximum=10**9),
        Positive("phi", "Intensity of one fault", "φ.", unit=musa.RATE),
        Count(
            "failure_number", "Number of the awaited failure", "i: one more than the faults fixed.", minimum=1
        ),
        musa.OBJECTIVE,
    ],
    formula=["λ = φ (N − i + 1)", "The mean wait for failure i is 1 / λ"],
    outputs=[
        Output("intensity", "Intensity", unit=musa.RATE),
        Output("mttf", "Mean time to that failure", unit="hours"),
        Output("remaining", "Faults left"),
        musa.MORE_FAILURES,
        musa.MORE_TIME,
    ],
    reading="It takes every fault as equally likely to show, and every fix as perfect, so it tends to be hopeful.",
    example={"faults": 80, "phi": 0.02, "failure_number": 51, "objective": 0.1},
    charts=_steps,
)
def jelinski_moranda(faults: int, phi: float, failure_number: int, objective: float | None) -> Results:
    if failure_number > faults + 1:
        raise InputError("More faults cannot have been fixed than there were.", field="failure_number")
    intensity, remaining = (
        jelinski_moranda_intensity(faults, phi, failure_number),
        faults - failure_number + 1,
    )
    results: Results = {
        "intensity": intensity,
        "mttf": 1 / intensity if remaining else None,
        "remaining": remaining,
    }
    if objective:
        more = max(0, remaining - int(objective / phi * (1 + 1e-12)))  # 0.09 / 0.03 is just under 3
        time = jelinski_moranda_time(faults, phi, failure_number, failure_number + more - 1)
        results |= {"more_failures": more, "more_time": time}
    return results


def _model(number: int, row: dict[str, Any]) -> GrowthModel:
    shape = "decay" if row["model"] == "musa-logarithmic" else "total_failures"
    if row[shape] is None:
        raise InputError(f"Row {number} needs its {shape.replace('_', ' ')}.", field="models")
    # The mean curve of Jelinski-Moranda is the basic model's, with lambda0 = N phi and nu0 = N.
    return (Logarithmic if shape == "decay" else Basic)(row["initial_intensity"], row[shape])


def _models(rows: list[dict[str, Any]]) -> dict[str, GrowthModel]:
    return {
        f"{number}. {row['name'] or MODELS[row['model']]}": _model(number, row)
        for number, row in enumerate(rows, 1)
    }


def _side_by_side(given: dict[str, Any], results: Results) -> list[Chart]:
    models = _models(given["models"])
    ends = [
        musa.time_shown(model, row) for model, row in zip(models.values(), results["models"], strict=True)
    ]
    return musa.curves(models, max(*ends, given["time"] or 0))


def _comparison(results: Results) -> str:
    times = [row["more_time"] for row in results["models"]]
    least, most = significant(min(times)), significant(max(times))
    return f"The objective takes {least if least == most else f'from {least} to {most}'} hours of execution."


@calculator(
    "compare-models",
    "Growth models side by side",
    group=musa.GROUP,
    summary="The curves of up to three models, and what each needs to reach one objective.",
    inputs=[
        Table(
            "models",
            "Models",
            "For Jelinski-Moranda the initial intensity is N φ and the total is N.",
            most=3,
            columns=[
                Choice("model", "Model", options=MODELS),
                Positive("initial_intensity", "Initial intensity"),
                Positive("total_failures", "Total failures", optional=True),
                Positive("decay", "Decay", optional=True),
                Text("name", "Name", optional=True),
            ],
        ),
        Positive("objective", "Objective", "The intensity to reach from the start.", unit=musa.RATE),
        Number("time", "Execution time", "At which to compare them.", unit="hours", optional=True),
    ],
    formula=["Basic and Jelinski-Moranda: λ = λ₀ exp(−λ₀ τ / ν₀)", "Logarithmic: λ = λ₀ / (λ₀ θ τ + 1)"],
    outputs=[
        Output(
            "models",
            "Models",
            kind="table",
            columns=[
                Output("model", "Model", kind="text"),
                musa.MORE_FAILURES,
                musa.MORE_TIME,
                Output("intensity", "Intensity at the time", unit=musa.RATE),
                Output("failures", "Failures by the time"),
            ],
        )
    ],
    reading="The stricter the objective, the further the models part. Plan by the slower one unless the data "
    "speak for the other.",
    example={
        "models": [
            {"model": "musa-basic", "initial_intensity": 12, "total_failures": 150},
            {"model": "musa-logarithmic", "initial_intensity": 20, "decay": 0.02},
            {"model": "jelinski-moranda", "initial_intensity": 8, "total_failures": 120},
        ],
        "objective": 1,
        "time": 20,
    },
    answer=_comparison,
    charts=_side_by_side,
)
def compare(models: list[dict[str, Any]], objective: float, time: float | None) -> Results:
    rows = []
    for given, (name, model) in zip(models, _models(models).items(), strict=True):
        needed = musa.still_needed(model, model.initial_intensity, objective)
        if given["model"] == "jelinski-moranda":  # it falls by whole faults
            faults = max(1, round(given["total_failures"]))
            steps = jelinski_moranda(faults, model.initial_intensity / faults, 1, objective)
            needed = {key: steps[key] for key in needed}
        then = (None, None) if time is None else (model.intensity_at(time), model.failures_at(time))
        rows.append({"model": name, **needed, "intensity": then[0], "failures": then[1]})
    return {"models": rows}


def _distribution(given: dict[str, Any], results: Results) -> list[Chart]:
    rows = sorted((row["failures"], row["probability"]) for row in given["table"])
    bars = Series("Probability", [row[0] for row in rows], [row[1] for row in rows], "bars")
    return [Chart("Failures in the period", "Failures", "Probability", [bars])]


@calculator(
    "mean-failures",
    "Mean failures from a probability table",
    group=musa.GROUP,
    summary="The failures to expect in a period, given the probability of each count.",
    inputs=[
        Table(
            "table",
            "Probabilities",
            columns=[Count("failures", "Failures"), Share("probability", "Probability")],
            unique="failures",
        ),
        Positive("duration", "Length of the period", unit="hours", optional=True),
    ],
    formula=["μ = Σ i pᵢ", "λ = μ / t"],
    outputs=[
        Output("mean", "Mean failures"),
        Output("deviation", "Standard deviation"),
        Output("intensity", "Intensity", unit=musa.RATE),
    ],
    reading="The mean is what many such periods would average, and need not be a whole number.",
    example={
        "table": [{"failures": n, "probability": p} for n, p in enumerate([0.2, 0.35, 0.25, 0.15, 0.05])]
    },
    charts=_distribution,
)
def mean_failures(table: list[dict[str, Any]], duration: float | None) -> Results:
    check_shares([row["probability"] for row in table], "table")
    mean = sum(row["failures"] * row["probability"] for row in table)
    variance = sum((row["failures"] - mean) ** 2 * row["probability"] for row in table)
    return {"mean": mean, "deviation": variance**0.5, "intensity": duration and mean / duration}
