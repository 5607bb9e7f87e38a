"""The two Markov models: of control passing between modules (38), and of hardware and software together (39)."""

import math
from functools import lru_cache
from typing import TYPE_CHECKING

from apps.calculators.declaring import (
    Count,
    Matrix,
    Number,
    Numbers,
    Output,
    Positive,
    Results,
    Share,
    Table,
    calculator,
)
from apps.core.charts import Chart, Series
from apps.core.errors import InputError
from apps.core.formatting import percent, significant
from apps.measures.formulas import chains
from apps.measures.formulas.common import (
    GROUP,
    SUM_TOLERANCE,
    Row,
    bar_chart,
    check_length,
    name_column,
    needed,
    one_way,
    yes_or_no,
)

if TYPE_CHECKING:
    from apps.measures.formulas.chains import Array

MOST_MODULES, MOST_FAULTS = 100, 200
RATE = "per time unit"


def _process_answer(results: Results) -> str:
    answer = f"A run gives the right result with probability {percent(results['value'])}."
    best = max(results["by_module"] or [], key=lambda row: row["gain"], default=None)
    return (
        f"{answer} Improving {best['name'].lower()} would gain the most."
        if best and best["gain"] > 0
        else answer
    )


@calculator(
    "ieee-38",
    "Independent process reliability",
    group=GROUP,
    summary="The reliability of a system, from that of its modules and from how control passes between them.",
    inputs=[
        Numbers(
            "module_reliability",
            "Reliability of each module",
            "A run starts in the first and ends in the last.",
            each=Share("", ""),
            most=MOST_MODULES,
            optional=True,
        ),
        Matrix(
            "transfers",
            "Transfers",
            "The probability that the row's module passes control to the column's. Each row sums to 1, but the last "
            "is all 0. An empty cell is 0.",
            each=Share("", "", default=0),
            most=MOST_MODULES,
            optional=True,
        ),
        Table(
            "processes",
            "Processes",
            "Instead of modules, where every process that users can start is known.",
            columns=[Share("probability", "Probability in use"), yes_or_no("correct", "Correct")],
            optional=True,
            most=10_000,
        ),
    ],
    formula=[
        "Q(i, j) = R(i) × transfer(i, j); S = (I − Q)⁻¹",
        "reliability = S(1, n) × R(n), for n modules",
        "From processes: reliability = Σ probability of the correct ones",
    ],
    outputs=[
        Output("value", "System reliability", kind="share"),
        Output(
            "by_module",
            "Each module",
            kind="table",
            columns=[
                name_column("Module"),
                Output("visits", "Visits in a run"),
                Output("sensitivity", "Sensitivity"),
                Output("gain", "Gain if it never failed", kind="share"),
            ],
        ),
    ],
    reading="It assumes that modules fail independently. The sensitivity is the rise in system reliability for each "
    "unit of rise in the module's; test most where the gain is largest.",
    example={
        "module_reliability": [0.99, 0.95, 0.98],
        "transfers": [[0, 0.7, 0.3], [0.2, 0, 0.8], [0, 0, 0]],
    },
    answer=_process_answer,
    charts=lambda _, r: (
        (
            r["by_module"]
            and bar_chart(
                "Gain from a faultless module", "Module", "Gain in reliability", r["by_module"], "gain"
            )
        )
        or []
    ),
)
def process_reliability(
    module_reliability: list[float] | None, transfers: list[list[float]] | None, processes: list[Row] | None
) -> Results:
    one_way({"module_reliability": module_reliability, "processes": processes}, "Enter modules or processes")
    if module_reliability:
        return _through_modules(module_reliability, needed(transfers, "transfers", "with the modules"))
    total = math.fsum(row["probability"] for row in processes or [])
    if abs(total - 1) > SUM_TOLERANCE:
        raise InputError(
            f"The probabilities must sum to 1, but they sum to {significant(total, 6)}.", field="processes"
        )
    return {
        "value": math.fsum(row["probability"] for row in processes or [] if row["correct"] == "yes") / total
    }


def _through_modules(reliabilities: list[float], rows: list[list[float]]) -> Results:
    import numpy as np

    if any(rows[-1]):
        raise InputError("A run ends in the last module, so the last row must be all 0.", field="transfers")
    for number, row in enumerate(rows[:-1], 1):
        if abs(sum(row) - 1) > SUM_TOLERANCE + 1e-12:
            raise InputError(
                f"Row {number} must sum to 1, but it sums to {significant(sum(row), 6)}.", field="transfers"
            )
    whole = [[cell / (sum(row) or 1) for cell in row] for row in rows]
    transfers = chains.routing_matrix(whole, len(reliabilities), "transfers", "module")

    def solve(modules: "Array") -> tuple["Array", float]:
        reached = chains.visits(modules[:, None] * transfers)
        return reached, min(1.0, float(reached[0, -1] * modules[-1]))

    modules = np.array(reliabilities)
    reached, reliability = solve(modules)
    finishing = np.append((transfers @ reached[:, -1] * modules[-1])[:-1], 1)  # once a module has worked
    by_module = [
        {
            "name": f"Module {place + 1}",
            "visits": count,
            "sensitivity": reached[0, place] * finishing[place],
            "gain": max(0.0, solve(np.where(np.arange(modules.size) == place, 1, modules))[1] - reliability),
        }
        for place, count in enumerate(chains.visits(transfers)[0])
    ]
    return {"value": reliability, "by_module": by_module}


def _availability_chart(inputs: Row, results: Results) -> list[Chart]:
    times = [inputs["time"] * step / chains.STEPS for step in range(chains.STEPS + 1)]
    available = [100 * share for share in _solve(**_hashable(inputs))[0]]
    layout = {"yaxis": {"rangemode": "normal"}}
    return [
        Chart(
            "Availability over time",
            "Time",
            "Availability (%)",
            [Series("Availability", times, available)],
            plotly=layout,
        )
    ]


@calculator(
    "ieee-39",
    "Combined hardware and software availability",
    group=GROUP,
    summary="The probability that a system is up at a given time, as its hardware is repaired and its faults corrected.",
    inputs=[
        Count("faults", "Software faults at the start", maximum=MOST_FAULTS),
        Number("failure_rate_per_fault", "Failure rate of one fault, λ", unit=RATE),
        Positive(
            "correction_rate",
            "Software correction rate, μ",
            "1 / the mean time to correct.",
            unit=RATE,
            optional=True,
        ),
        Share("correction_success", "Chance that a correction works, Ps", default=1),
        Number("hardware_failure_rate", "Hardware failure rate, β", unit=RATE),
        Positive(
            "hardware_repair_rate", "Hardware repair rate, γ", "1 / the mean time to repair.", unit=RATE
        ),
        Share("hardware_repair_success", "Chance that a repair works, Ph", default=1),
        Number("time", "Time since the start", "In the unit of the rates."),
        Numbers(
            "correction_rates",
            "Correction rate with 1, 2, … faults left",
            "Instead of one rate, where it changes.",
            each=Positive("", ""),
            most=MOST_FAULTS,
            optional=True,
        ),
    ],
    formula=[
        "With n faults the system is up, down for software or down for hardware.",
        "up → down for software at n λ; from there up with n − 1 faults at Ps μ, or with n at (1 − Ps) μ",
        "up → down for hardware at β, and back at Ph γ",
        "A(t) = Σₙ P(up with n faults at t), from the chain's matrix exponential",
    ],
    outputs=[
        Output("value", "Availability at that time", kind="share"),
        Output("mean", "Mean availability until then", kind="share"),
        Output("remaining", "Faults expected to remain"),
        Output("hardware_limit", "Availability once no fault is left", kind="share"),
    ],
    reading="Availability dips early, while faults are many, and then climbs toward the limit that the hardware sets.",
    example={
        "faults": 20,
        "failure_rate_per_fault": 0.002,
        "correction_rate": 0.25,
        "correction_success": 0.9,
        "hardware_failure_rate": 0.001,
        "hardware_repair_rate": 0.5,
        "time": 1000,
    },
    charts=_availability_chart,
)
def combined_availability(**inputs: object) -> Results:
    given = _hashable(inputs)
    available, mean, remaining = _solve(**given)
    failing, repairing = (
        given["hardware_failure_rate"],
        given["hardware_repair_rate"] * given["hardware_repair_success"],
    )
    limit = repairing / (repairing + failing) if failing else 1.0
    return {"value": available[-1], "mean": mean, "remaining": remaining, "hardware_limit": limit}


def _hashable(inputs: Row) -> Row:
    given = dict(inputs)
    rate, rates = given.pop("correction_rate"), given["correction_rates"]
    one_way(
        {"correction_rate": rate, "correction_rates": rates}, "Enter one correction rate or a list of them"
    )
    if rates:
        check_length(rates, given["faults"], "correction_rates", "faults")
    return given | {"correction_rates": tuple(rates or [rate] * given["faults"])}


@lru_cache(maxsize=1)  # the chart needs the same solution as the results
def _solve(
    faults: int,
    failure_rate_per_fault: float,
    correction_rates: tuple[float, ...],
    correction_success: float,
    hardware_failure_rate: float,
    hardware_repair_rate: float,
    hardware_repair_success: float,
    time: float,
) -> tuple[list[float], float, float]:
    """Availability at each step, its mean, and the faults left. States 3n, 3n + 1 and 3n + 2 have n faults."""
    import numpy as np

    size = 3 * (faults + 1)
    rates = np.zeros((size + 1, size + 1))
    for left, correction in enumerate((0.0, *correction_rates)):
        up, software, hardware = 3 * left, 3 * left + 1, 3 * left + 2
        rates[up, hardware] = hardware_failure_rate
        rates[hardware, up] = hardware_repair_success * hardware_repair_rate
        if left:
            rates[up, software] = left * failure_rate_per_fault
            rates[software, up - 3] = correction_success * correction
            rates[software, up] = (1 - correction_success) * correction
    generator = rates - np.diag(rates.sum(axis=1))
    generator[:size:3, size] = 1 / time if time else 0  # one more column gathers the mean of being up
    states = chains.evolve(generator, np.eye(size + 1)[3 * faults], time, "time")
    available = np.minimum(states[:, :size:3].sum(axis=1), 1).tolist()
    remaining = float(states[-1, :size] @ (np.arange(size) // 3))
    return available, min(1.0, float(states[-1, size])) if time else 1.0, remaining
