"""What deliberately planted faults reveal: measures 22 and 36."""

from itertools import accumulate

from apps.calculators.declaring import Count, Number, Numbers, Output, Positive, Results, Share, calculator
from apps.core.charts import Chart, Series
from apps.core.errors import InputError
from apps.core.formatting import counted
from apps.measures.formulas.common import GROUP, LEVEL, Row, one_way, part_of, with_interval
from apps.measures.formulas.fitted import MOST_VALUES, fit

MOST_SEEDED, MOST_FOUND = 10_000, 1_000_000
SEEDED = Count("seeded", "Faults seeded", minimum=1, maximum=MOST_SEEDED)


def _seeding_answer(results: Results) -> str:
    bounds = f"from {results['remaining_low']:,} to {results['remaining_high']:,}"
    return f"The estimate is {counted(results['remaining'], 'real fault')} still to be found ({bounds})."


@calculator(
    "ieee-22",
    "Faults remaining, by seeding",
    group=GROUP,
    summary="How many real faults are left, judged by the share of planted ones that the same search found.",
    inputs=[
        SEEDED,
        Count("seeded_found", "Seeded faults found"),
        Count("others_found", "Other faults found", maximum=MOST_FOUND),
        LEVEL,
    ],
    formula=[
        "total = ⌊others found × seeded / seeded found⌋; remaining = total − others found",
        "Given the total, the number of seeded faults among those found is hypergeometric. The interval holds every "
        "total under which the number seen is in neither tail.",
    ],
    outputs=[
        *with_interval(Output("remaining", "Faults remaining")),
        *with_interval(Output("total", "Real faults in all")),
    ],
    reading="It assumes that seeded faults are as hard to find as real ones. They are usually easier, which makes the "
    "estimate too low. More seeds narrow the interval.",
    example={"seeded": 25, "seeded_found": 20, "others_found": 36},
    answer=_seeding_answer,
)
def faults_by_seeding(seeded: int, seeded_found: int, others_found: int, level: float) -> Results:
    part_of(seeded_found, seeded, "seeded_found", "faults that were seeded")
    if not seeded_found:
        raise InputError(
            "The estimate divides by this. Search on until a seeded fault is found.", field="seeded_found"
        )
    if not others_found:
        raise InputError(
            "There is no estimate until a fault that was not seeded is found.", field="others_found"
        )
    total = others_found * seeded // seeded_found
    from apps.calculators.recapture import two_teams  # here, so that listing calculators loads no NumPy

    # Seeding is a first search that found the seeded faults alone.
    everything = two_teams(seeded, seeded_found + others_found, seeded_found, level)
    assert everything.high is not None
    low, high = everything.low - seeded, everything.high - seeded
    totals = {"": total, "_low": min(low, total), "_high": max(high, total)}
    return {f"total{end}": count for end, count in totals.items()} | {
        f"remaining{end}": count - others_found for end, count in totals.items()
    }


def _found_chart(inputs: Row, results: Results) -> list[Chart]:
    if not inputs["found"]:
        return []
    times = [0, *accumulate(inputs["lengths"] or [1] * len(inputs["found"]))]
    series = [
        Series("Found", times, [0, *accumulate(inputs["found"])], "line-points"),
        Series("Detectable", [0, times[-1]], [results["detectable"]] * 2, "dashed", "second"),
        Series("Seeded", [0, times[-1]], [inputs["seeded"]] * 2, "dashed", "muted"),
    ]
    return [Chart("Seeded faults found", "Time", "Faults", series)]


@calculator(
    "ieee-36",
    "Test accuracy",
    group=GROUP,
    summary="The share of planted faults that this kind of testing would ever find, however long it went on.",
    inputs=[
        SEEDED,
        Numbers(
            "found",
            "Seeded faults found in each interval",
            each=Count("", ""),
            most=MOST_VALUES,
            optional=True,
        ),
        Numbers(
            "lengths",
            "Length of each interval",
            "Leave empty if they are equal.",
            each=Positive("", ""),
            most=MOST_VALUES,
            optional=True,
        ),
        Number(
            "detectable",
            "Detectable seeded faults",
            "From a model of your own, instead of the intervals.",
            optional=True,
        ),
        Share(
            "coverage",
            "Test coverage",
            "If faults were seeded only in the code that the tests reach.",
            optional=True,
        ),
    ],
    formula=[
        "Seeded faults found by time t follow ω (1 − exp(−b t)), fitted by maximum likelihood.",
        "accuracy = ω / seeded, and at most 1; faults that escape = 1 − accuracy × coverage",
    ],
    outputs=[
        Output("value", "Test accuracy", kind="share"),
        Output("detectable", "Detectable seeded faults"),
        Output("escaping", "Share of faults that escape", kind="share"),
    ],
    reading="What is missing from 100 % will not be found by more of the same testing. It takes another kind.",
    example={"seeded": 40, "found": [16, 8, 4, 2], "coverage": 0.9},
    charts=_found_chart,
)
def accuracy_of_testing(
    seeded: int,
    found: list[int] | None,
    lengths: list[float] | None,
    detectable: float | None,
    coverage: float | None,
) -> Results:
    one_way(
        {"found": found, "detectable": detectable},
        "Enter the faults found in each interval or the number detectable",
    )
    if detectable is None:
        detectable = _ever_found(seeded, found or [], lengths)
    accuracy = part_of(detectable, seeded, "detectable", "faults that were seeded")
    return {
        "value": accuracy,
        "detectable": detectable,
        "escaping": None if coverage is None else 1 - accuracy * coverage,
    }


def _ever_found(seeded: int, found: list[int], lengths: list[float] | None) -> float:
    so_far = sum(found)
    part_of(so_far, seeded, "found", "faults that were seeded")
    if so_far == seeded or (so_far == found[0] > 0 and len(found) > 1):
        return float(so_far)  # the curve has already reached its end
    record = {"gaps": None, "counts": found, "lengths": lengths, "quiet_time": 0, "model": "goel-okumoto"}
    try:
        remaining = fit(record).remaining
    except InputError as error:
        raise InputError(error.message, field="found" if error.field == "counts" else error.field) from None
    if remaining is None:
        raise InputError(
            "The finds have not begun to slow, so their limit cannot be estimated yet.", field="found"
        )
    return min(float(seeded), so_far + remaining)
