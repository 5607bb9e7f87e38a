"""The demonstration chart and the two-team estimate. Fault seeding is IEEE measure 22."""

from dataclasses import asdict
from typing import Any

import numpy as np

from apps.calculators import recapture
from apps.calculators.declaring import Count, Number, Numbers, Output, Positive, Results, Share, calculator
from apps.core.charts import Chart
from apps.core.errors import InputError
from apps.core.formatting import counted, significant
from apps.planning.formulas.demonstration import Boundaries, Outcome, check_times, judge_times
from apps.planning.formulas.demonstration_chart import demonstration_chart, in_words

GROUP = "Certification"
_MOST_FAULTS = 100_000
_LEVEL = Share("level", "Confidence level", "Of the interval.", default=0.9, minimum=0.5, maximum=0.999)
_POPULATION = [
    Output("total", "Faults in all", "None can be given if nothing was found twice."),
    Output("total_low", "Faults in all, at least"),
    Output("total_high", "Faults in all, at most"),
    Output("remaining", "Faults not yet found"),
    Output("remaining_low", "Not yet found, at least"),
    Output("remaining_high", "Not yet found, at most"),
]


def _test(given: dict[str, Any]) -> tuple[Any, float, Boundaries]:
    times = given["failure_times"] or []
    check_times(times, given["end"], "end")
    if not times and given["end"] is None:
        raise InputError("Without a failure, say how long the test ran.", field="end")
    boundaries = Boundaries(given["supplier_risk"], given["consumer_risk"], given["discrimination"])
    return np.array(times, dtype=float), times[-1] if given["end"] is None else given["end"], boundaries


def _chart(given: dict[str, Any], results: Results) -> list[Chart]:
    times, end, boundaries = _test(given)
    return [
        demonstration_chart(
            times, np.ones(times.size), end, given["objective"], boundaries, Outcome(**results), "units"
        )
    ]


@calculator(
    "demonstration",
    "Reliability demonstration chart",
    group=GROUP,
    summary="Accept, reject or keep testing, from the times at which software failed.",
    inputs=[
        Numbers(
            "failure_times",
            "Failure times",
            "From the start of the test, in any unit.",
            optional=True,
            fewest=0,
        ),
        Number("end", "Tested until", "By default, the last failure.", optional=True),
        Positive("objective", "Objective", "Failures for each unit."),
        Share(
            "supplier_risk",
            "Supplier's risk",
            "α: of rejecting software that just meets the objective.",
            default=0.1,
            minimum=1e-6,
            below=0.5,
        ),
        Share(
            "consumer_risk",
            "Consumer's risk",
            "β: of accepting software at γ times the objective.",
            default=0.1,
            minimum=1e-6,
            below=0.5,
        ),
        Number("discrimination", "Discrimination ratio", "γ.", default=2, minimum=1.01, maximum=1000),
    ],
    formula=[
        "T = exposure × objective",
        "Accept once T ≥ (ln(β / (1 − α)) − n ln γ) / (1 − γ)",
        "Reject once T ≤ (ln((1 − β) / α) − n ln γ) / (1 − γ)",
    ],
    outputs=[
        Output(
            "decision",
            "Decision",
            kind="text",
            options={"accept": "Accept", "reject": "Reject", "continue": "Keep testing"},
        ),
        Output("failures", "Failures by then"),
        Output("time", "Exposure by then"),
        Output("normalised_time", "Normalised time"),
        Output("more_time", "Failure-free testing that would accept"),
        Output("more_failures", "Failures that would reject now"),
    ],
    reading="The first crossing decides, and later failures do not change it. Nothing may be fixed during the test.",
    example={"failure_times": [40, 210, 260], "end": 350, "objective": 0.01},
    answer=lambda results: in_words(Outcome(**results), lambda time: f"{significant(time)} units"),
    charts=_chart,
)
def demonstration(**given: Any) -> Results:
    times, end, boundaries = _test(given)
    return asdict(judge_times(times, end, given["objective"], boundaries))


def _answer(results: Results) -> str:
    if results["remaining"] is None:
        return (
            f"There is no upper bound; at least {counted(results['remaining_low'], 'fault')} should remain."
        )
    most = "any number" if results["remaining_high"] is None else f"{results['remaining_high']:,}"
    return f"About {significant(results['remaining'])} faults remain (range: {results['remaining_low']:,} to {most})."


@calculator(
    "two-teams",
    "Two-team estimate",
    group=GROUP,
    summary="The faults that remain, from how far the findings of two independent teams overlap.",
    inputs=[
        Count("first", "Found by the first team", minimum=1, maximum=_MOST_FAULTS),
        Count("second", "Found by the second team", minimum=1, maximum=_MOST_FAULTS),
        Count("common", "Found by both"),
        _LEVEL,
    ],
    formula=[
        "N = n₁ n₂ / m",
        "The interval holds each N under which m is in neither tail of its hypergeometric law",
    ],
    outputs=_POPULATION,
    reading="Faults that are hard to find are missed by both teams, so take the estimate as a lower one.",
    example={"first": 25, "second": 20, "common": 10},
    answer=_answer,
)
def two_teams(first: int, second: int, common: int, level: float) -> Results:
    population = recapture.two_teams(first, second, common, level)
    totals = {"": population.total, "_low": population.low, "_high": population.high}
    return {f"total{end}": total for end, total in totals.items()} | {
        f"remaining{end}": None if total is None else total - population.found
        for end, total in totals.items()
    }
