"""Reliability from runs that pass or fail, and from a steady rate of failure: measures 18, 26 and 30."""

import math
from statistics import linear_regression

from apps.calculators.declaring import (
    MISFIT,
    Choice,
    Count,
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
from apps.measures.formulas.common import (
    GROUP,
    LEVEL,
    Row,
    check_length,
    needed,
    one_way,
    part_of,
    with_interval,
    yes_or_no,
)
from apps.measures.formulas.misfit import stages_misfit, steady_rate_misfit

VERDICTS = {"met": "Requirement met", "not-met": "Requirement not met", "undecided": "Not yet decided"}


@calculator(
    "ieee-18",
    "Run reliability",
    group=GROUP,
    summary="The probability that a number of randomly chosen runs all give correct results.",
    inputs=[
        Count(
            "runs", "Runs made", "Chosen at random, as often as they occur in use.", minimum=1, optional=True
        ),
        Count("correct", "Correct runs", optional=True),
        Count("mission_runs", "Runs that must all succeed, k", "Such as a day's runs.", minimum=1, default=1),
        LEVEL,
        Table(
            "sample",
            "Runs of unequal probability",
            "Instead of the two counts.",
            columns=[Share("probability", "Probability in use", above=0), yes_or_no("correct", "Correct")],
            optional=True,
            most=10_000,
        ),
    ],
    formula=[
        "P = correct runs / runs, or Σ probability of the correct runs / Σ probability of all",
        "R = Pᵏ",
        "The interval, for counts, is Clopper and Pearson's exact one, raised to the power k.",
    ],
    outputs=[
        *with_interval(Output("value", "Run reliability", "Over k runs.", kind="share")),
        Output("single_run", "Reliability of one run", kind="share"),
    ],
    reading="It holds for real use only if the runs were drawn as users would draw them. With no failure the estimate is "
    "100 %, so rely on the lower bound.",
    example={"runs": 500, "correct": 496, "mission_runs": 10},
)
def run_reliability(
    runs: int | None, correct: int | None, mission_runs: int, level: float, sample: list[Row] | None
) -> Results:
    from scipy.special import betaincinv

    one_way({"runs": runs, "sample": sample}, "Enter the counts of runs or a table of runs")
    if runs is None:
        total = math.fsum(row["probability"] for row in sample or [])
        if total > 1 + 1e-9:
            raise InputError(
                f"The probabilities sum to {significant(total, 6)}, which is more than 1.", field="sample"
            )
        single = math.fsum(row["probability"] for row in sample or [] if row["correct"] == "yes") / total
        return {"value": single**mission_runs, "single_run": single}
    correct = needed(correct, "correct", "with the number of runs")
    single, failed, tail = part_of(correct, runs, "correct", "runs made"), runs - correct, (1 - level) / 2
    low = float(betaincinv(correct, failed + 1, tail)) if correct else 0.0
    high = float(betaincinv(correct + 1, failed, 1 - tail)) if failed else 1.0
    return {
        "value": single**mission_runs,
        "low": low**mission_runs,
        "high": high**mission_runs,
        "single_run": single,
    }


def _growth_answer(results: Results) -> str:
    now, limit = percent(results["value"]), percent(results["limit"])
    if results.get("misfit"):
        return f"Nothing can be projected. In the last stage {percent(results['last_stage'])} passed."
    if results["growth"] <= 0:
        return f"Reliability is not growing from stage to stage. It stands at {now}."
    if results["limit"] > 1:
        return f"Reliability has grown to about {now}. The curve heads above 100 %, so do not project it far."
    return f"Reliability has grown to {now}, and is heading for {limit}."


def _growth_chart(inputs: Row, results: Results) -> list[Chart]:
    observed = [100 * passed / run for passed, run in zip(inputs["successes"], inputs["tests"], strict=True)]
    stages = list(range(1, len(observed) + 4))
    fitted = [100 * _within_bounds(results["limit"] - results["growth"] / stage) for stage in stages]
    series = [
        Series("Observed", stages[: len(observed)], observed, "points", "ink"),
        Series("Fitted", stages, fitted),
    ]
    return [Chart("Reliability by stage", "Stage", "Test cases passed (%)", series)]


@calculator(
    "ieee-26",
    "Reliability growth function",
    group=GROUP,
    summary="Where the share of passing tests is heading from stage to stage, and when it will reach a goal.",
    inputs=[
        Numbers(
            "tests",
            "Test cases in each stage",
            "A stage is a period between changes to the software.",
            each=Count("", "", minimum=1),
            fewest=2,
            most=2000,
        ),
        Numbers("successes", "Passed in each stage", each=Count("", ""), fewest=2, most=2000),
        Share("goal", "Reliability goal", optional=True),
        Count("faults_found", "Faults found", "For the reinsertion rate.", minimum=1, optional=True),
        Count("reinserted", "Faults put in by corrections", "Among those found.", optional=True),
    ],
    formula=[
        "R(k) = limit − growth / k at stage k, fitted by least squares and kept from 0 to 1",
        "reinsertion rate r = faults put in by corrections / faults found",
        "With reinsertion the fitted growth is A / (1 − r), so clean corrections would give A = growth × (1 − r).",
    ],
    outputs=[
        Output("value", "Reliability now", "The curve at the last stage.", kind="share"),
        Output("limit", "Limit, R(u)", kind="share"),
        Output("growth", "Growth parameter"),
        Output("next", "Reliability at the next stage", kind="share"),
        Output("goal_stage", "Stage that reaches the goal", "Null if the curve never stays at or above it."),
        Output("reinsertion_rate", "Reinsertion rate", kind="share"),
        Output("clean_growth", "Growth parameter without reinsertion"),
        Output("clean_goal_stage", "Stage that reaches the goal without reinsertion"),
        Output("last_stage", "Passed in the last stage", kind="share"),
        MISFIT,
    ],
    reading="A positive growth parameter means that corrections are working. If the limit is below your goal, more "
    "stages of the same kind will not reach it.",
    example={
        "tests": [40, 40, 50, 50],
        "successes": [22, 30, 41, 43],
        "goal": 0.9,
        "faults_found": 40,
        "reinserted": 8,
    },
    answer=_growth_answer,
    charts=_growth_chart,
)
def reliability_growth(
    tests: list[int],
    successes: list[int],
    goal: float | None,
    faults_found: int | None,
    reinserted: int | None,
) -> Results:
    check_length(successes, len(tests), "successes", "stages")
    for stage, (passed, run) in enumerate(zip(successes, tests, strict=True), 1):
        if passed > run:
            raise InputError(
                f"Stage {stage} has {passed:,} passes in only {run:,} test cases.", field="successes"
            )
    shares = [passed / run for passed, run in zip(successes, tests, strict=True)]
    growth, limit = linear_regression([-1 / stage for stage in range(1, len(tests) + 1)], shares)
    growth = growth if abs(growth) > 1e-12 else 0.0  # equal shares leave only rounding
    fitted = [_within_bounds(limit - growth / stage) for stage in range(1, len(tests) + 1)]
    results: Results = {
        "value": fitted[-1],
        "last_stage": shares[-1],
        "misfit": stages_misfit(tests, successes, fitted),
        "limit": limit,
        "growth": growth,
        "next": _within_bounds(limit - growth / (len(tests) + 1)),
        "goal_stage": _stage_reaching(goal, limit, growth),
    }
    if faults_found is None and reinserted is None:
        return results
    faults_found = needed(faults_found, "faults_found", "for the reinsertion rate")
    rate = part_of(
        needed(reinserted, "reinserted", "for the reinsertion rate"),
        faults_found,
        "reinserted",
        "faults found",
    )
    if rate == 1:
        raise InputError("The first fault found cannot have come from a correction.", field="reinserted")
    clean = growth * (1 - rate)
    return results | {
        "reinsertion_rate": rate,
        "clean_growth": clean,
        "clean_goal_stage": _stage_reaching(goal, limit, clean),
    }


def _within_bounds(share: float) -> float:
    return min(1.0, max(0.0, share))


def _stage_reaching(goal: float | None, limit: float, growth: float) -> int | None:
    if goal is None or limit < goal or (limit == goal and growth > 0):
        return None
    return max(1, math.ceil(growth / (limit - goal) - 1e-9)) if growth > 0 else 1


def _mttf_answer(results: Results) -> str:
    low, high = significant(results["low"]), significant(results["high"])
    estimate = (
        f"No failure has been seen, so the mean time to failure is known only to be above {low}."
        if results["value"] is None
        else f"The mean time to failure is {significant(results['value'])} (from {low} to {high})."
    )
    return f"{VERDICTS[results['verdict']]}. {estimate}" if results["verdict"] else estimate


@calculator(
    "ieee-30",
    "Mean time to failure",
    group=GROUP,
    summary="The mean time to failure with its interval, and a test of whether it meets a requirement.",
    inputs=[
        Numbers(
            "gaps", "Times between failures", "In any one unit; the results are in it too.", optional=True
        ),
        Number("quiet_time", "Time since the last failure", "With the times between failures.", default=0),
        Count("failures", "Failures", "Instead of the times between them.", maximum=10**9, optional=True),
        Positive("time", "Time observed", "With the number of failures.", optional=True),
        Choice(
            "ended",
            "Observation ended",
            "With the number of failures.",
            options={"at-time": "At a chosen time", "at-failure": "At a chosen number of failures"},
            default="at-time",
        ),
        Positive("required", "Required mean time to failure", optional=True),
        LEVEL,
    ],
    formula=[
        "MTTF = T / n, for n failures in time T",
        "lower bound = 2T / χ²((1 + level) / 2; 2n + 2), with 2n if observation ended at a failure",
        "upper bound = 2T / χ²((1 − level) / 2; 2n)",
        "The requirement is met if the whole interval lies above it, and not met if it lies below.",
    ],
    outputs=[
        *with_interval(Output("value", "Mean time to failure", unit="time units")),
        Output("verdict", "Verdict", kind="text", options=VERDICTS),
        Output(
            "p_better",
            "p-value for better than required",
            "The chance of a record this good at the required MTTF.",
        ),
        Output(
            "p_worse",
            "p-value for worse than required",
            "The chance of a record this bad at the required MTTF.",
        ),
        Output("more_time", "Further time without failure to meet it", unit="time units"),
        MISFIT,
    ],
    reading="It assumes a steady failure rate. While faults are being fixed, give it only the recent failures, or it "
    "will understate the present MTTF.",
    example={"gaps": [180, 675, 315, 212, 278, 503, 431], "required": 200},
    answer=_mttf_answer,
)
def mean_time_to_failure(
    gaps: list[float] | None,
    quiet_time: float,
    failures: int | None,
    time: float | None,
    ended: str,
    required: float | None,
    level: float,
) -> Results:
    from scipy.special import gammainc, gammaincc, gammaincinv

    one_way(
        {"gaps": gaps, "failures": failures}, "Enter the times between failures or the number of failures"
    )
    if gaps:
        count, total, at_failure = len(gaps), math.fsum(gaps) + quiet_time, not quiet_time
    else:
        count, total = failures or 0, needed(time, "time", "with the number of failures")
        at_failure = ended == "at-failure"
    if not total:
        raise InputError("No time has passed.", field="gaps")
    if at_failure and not count:
        raise InputError("Without a failure, observation cannot have ended at one.", field="ended")
    shape, tail = count if at_failure else count + 1, (1 - level) / 2
    low = total / float(gammaincinv(shape, 1 - tail))
    high = total / float(gammaincinv(count, tail)) if count else math.inf
    results: Results = {"value": total / count if count else None, "low": low, "high": high}
    results["misfit"] = steady_rate_misfit(gaps, quiet_time) if gaps else None
    if required is None:
        return results
    verdict = "met" if low >= required else "not-met" if high < required else "undecided"
    return results | {
        "verdict": verdict,
        "p_better": gammaincc(shape, total / required),
        "p_worse": gammainc(count, total / required) if count else 1.0,
        "more_time": None if verdict == "met" else required * gammaincinv(count + 1, 1 - tail) - total,
    }
