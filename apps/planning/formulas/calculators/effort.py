"""Resources, and the calendar time that they allow."""

from typing import Any

from apps.calculators.declaring import (
    Choice,
    Number,
    Output,
    Positive,
    Results,
    Share,
    Table,
    Text,
    calculator,
)
from apps.core.charts import Chart, Colour, Series
from apps.core.errors import InputError
from apps.core.formatting import significant
from apps.planning.formulas.calculators import musa
from apps.planning.formulas.calendar_time import Supply, limiting_spans
from apps.planning.formulas.growth import Basic, GrowthModel, Logarithmic

GROUP = "Test planning"
_DAY = Number("hours_per_day", "Working hours in a day", default=8, above=0, maximum=24)
_ELAPSED = [Output("working_hours", "Working hours"), Output("working_days", "Working days")]
_COLOURS: list[Colour] = ["accent", "second", "third", "fourth", "muted", "ink"]
_POINTS = 80


@calculator(
    "resource-use",
    "Resource use and the effort ratio",
    group=GROUP,
    summary="The effort that a stretch of testing takes, and how long that keeps a team busy.",
    inputs=[
        Number("time", "Execution time", unit="hours"),
        Number("per_hour", "Effort for each hour of execution", "θ: the effort ratio.", unit="hours"),
        Number("failures", "Failures", default=0),
        Number("per_failure", "Effort for each failure", "μ.", unit="hours", default=0),
        Positive("available", "People or machines", default=1),
        Share(
            "utilisation", "Utilisation", "The share of their time that can go to this.", default=1, above=0
        ),
        _DAY,
    ],
    formula=["x = θ τ + μ × failures", "working hours = x / (P ρ)"],
    outputs=[
        Output("usage", "Effort", unit="hours"),
        Output("ratio", "Effort for each hour of execution, in all"),
        *_ELAPSED,
    ],
    reading="It takes one resource as the only limit. Where testers, fixers and computers compete, use the "
    "calendar-time calculator.",
    example={"time": 30, "per_hour": 3, "failures": 12, "per_failure": 2.5, "available": 2},
)
def resource_use(time: float, failures: float, hours_per_day: float, **resource: float) -> Results:
    supply = Supply("", **resource)
    usage = supply.usage(time, failures)
    hours = usage / supply.capacity
    return {
        "usage": usage,
        "ratio": usage / time if time else None,
        "working_hours": hours,
        "working_days": hours / hours_per_day,
    }


def _model(given: dict[str, Any]) -> GrowthModel:
    shape = "total_failures" if given["model"] == "musa-basic" else "decay"
    if given[shape] is None:
        raise InputError("This model needs a value here.", field=shape)
    return (Logarithmic if shape == "decay" else Basic)(given["initial_intensity"], given[shape])


def _paces(given: dict[str, Any], results: Results) -> list[Chart]:
    if not results["more_time"]:
        return []
    model = _model(given)
    start = model.time_between(model.initial_intensity, given["present_intensity"] or model.initial_intensity)
    times = [results["more_time"] * (step / _POINTS) ** 2 for step in range(_POINTS + 1)]
    rates = [model.intensity_at(start + time) for time in times]
    paces = {row["name"]: [Supply(**row).pace(rate) for rate in rates] for row in given["resources"]}
    return [pace_chart(times, paces)]


def pace_chart(times: list[float], paces: dict[str, list[float]]) -> Chart:
    return Chart(
        "The limiting resource",
        "Further execution time (hours)",
        "Working hours per execution hour",
        [
            Series(name, times, line, colour=colour)
            for (name, line), colour in zip(paces.items(), _COLOURS, strict=False)
        ],
        caption="The highest line sets the pace. Adding to any other resource changes nothing there.",
    )


def _answer(results: Results) -> str:
    if not results["periods"]:
        return "The objective is met already."
    limits = ", then ".join(period["resource"] for period in results["periods"])
    return (
        f"It takes {significant(results['working_hours'])} working hours, or "
        f"{significant(results['working_days'])} working days. The limit is {limits}."
    )


@calculator(
    "calendar-time",
    "Calendar time from resources",
    group=GROUP,
    summary="The working time and cost of reaching an objective, as the scarcest resource allows.",
    inputs=[
        Choice("model", "Model", options={"musa-basic": "Basic", "musa-logarithmic": "Logarithmic"}),
        musa.INITIAL,
        Positive("total_failures", "Total failures", "ν₀, for the basic model.", optional=True),
        Positive("decay", "Decay", "θ, for the logarithmic model.", optional=True),
        musa.PRESENT,
        Positive("objective", "Objective", unit=musa.RATE),
        Table(
            "resources",
            "Resources",
            "The hours of each that an hour of execution uses, and that a failure does.",
            most=len(_COLOURS),
            unique="name",
            columns=[
                Text("name", "Name"),
                Number("per_hour", "Per hour", default=0),
                Number("per_failure", "Per failure", default=0),
                Positive("available", "How many"),
                Share("utilisation", "Utilisation", default=1, above=0),
                Number("hourly_cost", "Cost of an hour", optional=True),
            ],
        ),
        _DAY,
    ],
    formula=["xᵣ = θᵣ Δτ + μᵣ Δμ", "working hours = ∫ max over r of (θᵣ + μᵣ λ(τ)) / (Pᵣ ρᵣ) dτ"],
    outputs=[
        *_ELAPSED,
        musa.MORE_TIME,
        musa.MORE_FAILURES,
        Output("cost", "Cost", "If every resource has one."),
        Output("usage", "Hours of each resource", "In the order of the table.", kind="list"),
        Output(
            "periods",
            "What limits the pace",
            kind="table",
            columns=[
                Output("resource", "Resource", kind="text"),
                Output("from_intensity", "From", unit=musa.RATE),
                Output("to_intensity", "Down to", unit=musa.RATE),
                Output("working_hours", "Working hours"),
            ],
        ),
    ],
    reading="Fixers tend to be the limit while failures come fast, then testers, and at last computers.",
    example={
        "model": "musa-basic",
        "initial_intensity": 12,
        "total_failures": 150,
        "objective": 0.2,
        "resources": [
            {"name": "Testers", "per_hour": 3, "per_failure": 1.5, "available": 3},
            {"name": "Fixers", "per_failure": 6, "available": 8, "utilisation": 0.7},
            {"name": "Computers", "per_hour": 1.4, "per_failure": 0.2, "available": 1},
        ],
    },
    answer=_answer,
    charts=_paces,
)
def calendar_time(**given: Any) -> Results:
    model, supplies = _model(given), [Supply(**row) for row in given["resources"]]
    if not any(supply.per_hour or supply.per_failure for supply in supplies):
        raise InputError("At least one resource must be used by execution or by failures.", field="resources")
    present = musa.present_or_initial(model, given["present_intensity"])
    needed = musa.still_needed(model, present, given["objective"])
    usage = [supply.usage(needed["more_time"], needed["more_failures"]) for supply in supplies]
    costs = [
        used * s.hourly_cost for used, s in zip(usage, supplies, strict=True) if s.hourly_cost is not None
    ]
    spans = limiting_spans(supplies, present, given["objective"])
    hours = sum(span.working_hours(model) for span in spans)
    return needed | {
        "usage": usage,
        "cost": sum(costs) if len(costs) == len(supplies) else None,
        "working_hours": hours,
        "working_days": hours / given["hours_per_day"],
        "periods": [
            {
                "resource": span.limit.name,
                "from_intensity": span.from_intensity,
                "to_intensity": span.to_intensity,
                "working_hours": span.working_hours(model),
            }
            for span in spans
        ],
    }
