"""When faults came, how long they stayed and of what kind they were: measures 3, 4 and 9."""

from collections import Counter, defaultdict
from datetime import date
from itertools import accumulate

from apps.calculators.declaring import Count, Day, Numbers, Output, Positive, Results, Table, Text, calculator
from apps.core.charts import Chart, Series
from apps.core.errors import InputError
from apps.core.formatting import counted, percent
from apps.measures.formulas.common import GROUP, NAME, Row, bar_chart, check_length, name_column

MOST_CLASSIFICATIONS = 12


def _profile_chart(inputs: Row, results: Results) -> list[Chart]:
    series = Series("Failures so far", [0, *results["times"]], [0, *results["cumulative"]], "steps")
    return [Chart("Cumulative failures", "Time", "Failures", [series])]


@calculator(
    "ieee-3",
    "Cumulative failure profile",
    group=GROUP,
    summary="The running total of failures over time, which flattens as the software becomes reliable.",
    inputs=[
        Numbers(
            "failures",
            "Failures in each interval",
            "Of the severities that you are measuring.",
            each=Count("", ""),
        ),
        Numbers(
            "lengths",
            "Length of each interval",
            "Leave empty if they are equal.",
            each=Positive("", ""),
            optional=True,
        ),
    ],
    formula=[
        "F(i) = f₁ + f₂ + … + fᵢ",
        "late share = failures in the last quarter of the time / all failures",
        "An interval that the quarter cuts counts in proportion.",
    ],
    outputs=[
        Output("value", "Failures in all"),
        Output("late_share", "Share in the last quarter", kind="share"),
        Output("times", "End of each interval", kind="list"),
        Output("cumulative", "Failures by then", kind="list"),
    ],
    reading="A curve that is still straight has many failures to come. At a steady rate the last quarter holds 25 % of "
    "them; a share well below that shows flattening.",
    example={"failures": [12, 9, 10, 6, 4, 3, 1, 1]},
    charts=_profile_chart,
)
def failure_profile(failures: list[int], lengths: list[float] | None) -> Results:
    lengths = lengths or [1] * len(failures)
    check_length(lengths, len(failures), "lengths", "intervals")
    times, total = list(accumulate(lengths)), sum(failures)
    late = sum(
        count * min(1, max(0, (end - 0.75 * times[-1]) / length))
        for count, end, length in zip(failures, times, lengths, strict=True)
    )
    return {
        "value": total,
        "late_share": late / total if total else None,
        "times": times,
        "cumulative": list(accumulate(failures)),
    }


@calculator(
    "ieee-4",
    "Fault-days number",
    group=GROUP,
    summary="The days that faults spent in the product between their creation and their removal.",
    inputs=[
        Table(
            "faults",
            "Faults",
            columns=[
                NAME,
                Text("phase", "Phase introduced", optional=True),
                Day("introduced", "Introduced", "Leave empty if only the phase is known.", optional=True),
                Day("removed", "Removed", "Leave empty if it is still there.", optional=True),
                Count(
                    "count", "Faults", "For several with the same dates; 1 if empty.", minimum=1, default=1
                ),
            ],
            most=20_000,
        ),
        Table(
            "phases",
            "Phases",
            "Needed for faults without a date of introduction.",
            columns=[Text("name", "Phase"), Day("start", "Start"), Day("end", "End")],
            unique="name",
            optional=True,
            most=100,
        ),
        Day("delivered", "Delivery date", "Faults removed after it are left out.", optional=True),
    ],
    formula=[
        "fault-days = Σ (day removed − day introduced)",
        "A fault without a date was introduced at the middle of its phase.",
        "If it was removed within that phase, the middle is that of the part before its removal.",
    ],
    outputs=[
        Output("value", "Fault-days", unit="days"),
        Output("mean", "Mean stay of a fault", unit="days"),
        Output("faults", "Faults counted"),
        Output("assumed", "Dated by their phase"),
        Output("not_removed", "Not removed, and left out"),
        Output(
            "by_phase",
            "By the phase of introduction",
            kind="table",
            columns=[name_column("Phase"), Output("faults", "Faults"), Output("days", "Fault-days")],
        ),
    ],
    reading="Lower is better: a fault that stays long has more built on top of it. The phase with the most fault-days "
    "is where earlier review would pay best.",
    example={
        "faults": [
            {"name": "Missing timeout", "phase": "Requirements", "removed": "2024-04-10"},
            {
                "name": "Wrong lock order",
                "phase": "Design",
                "introduced": "2024-02-20",
                "removed": "2024-04-02",
            },
            {"name": "Off by one", "phase": "Design", "removed": "2024-03-21", "count": 2},
        ],
        "phases": [
            {"name": "Requirements", "start": "2024-01-01", "end": "2024-01-31"},
            {"name": "Design", "start": "2024-02-01", "end": "2024-03-02"},
        ],
    },
    charts=lambda _, results: bar_chart(
        "Fault-days by phase", "Phase introduced", "Fault-days", results["by_phase"], "days"
    ),
)
def fault_days(faults: list[Row], phases: list[Row] | None, delivered: str | None) -> Results:
    spans = _spans(phases or [])
    removed = [
        (number, fault)
        for number, fault in enumerate(faults, 1)
        if fault["removed"] and not (delivered and fault["removed"] > delivered)
    ]
    if not removed:
        raise InputError(
            "No fault has been removed yet, so there are no fault-days to add up.", field="faults"
        )
    by_phase: dict[str, Row] = {}
    for number, fault in removed:
        name = fault["phase"] or "Not given"
        row = by_phase.setdefault(name.casefold(), {"name": name, "faults": 0, "days": 0.0})
        row["faults"] += fault["count"]
        row["days"] += fault["count"] * _stay(number, fault, spans)
    days, count = (sum(row[key] for row in by_phase.values()) for key in ("days", "faults"))
    return {
        "value": days,
        "mean": days / count,
        "faults": count,
        "assumed": sum(fault["count"] for _, fault in removed if not fault["introduced"]),
        "not_removed": sum(fault["count"] for fault in faults) - count,
        "by_phase": list(by_phase.values()),
    }


def _day(iso: str) -> int:
    return date.fromisoformat(iso).toordinal()


def _spans(phases: list[Row]) -> dict[str, tuple[int, int]]:
    for phase in phases:
        if phase["end"] < phase["start"]:
            raise InputError(f"{phase['name']} ends before it starts.", field="phases")
    return {phase["name"].casefold(): (_day(phase["start"]), _day(phase["end"])) for phase in phases}


def _stay(number: int, fault: Row, spans: dict[str, tuple[int, int]]) -> float:
    removed = _day(fault["removed"])
    if fault["introduced"]:
        introduced: float = _day(fault["introduced"])
    elif span := spans.get((fault["phase"] or "").casefold()):
        introduced = (span[0] + min(span[1], removed)) / 2
    else:
        raise InputError(
            f"Row {number} needs a date of introduction, or a phase whose dates are given.", field="faults"
        )
    if removed < introduced:
        raise InputError(f"Row {number} was removed before it was introduced.", field="faults")
    return removed - introduced


def _distribution_charts(inputs: Row, results: Results) -> list[Chart]:
    groups = defaultdict(list)
    for row in results["classes"]:
        groups[row["classification"]].append(row)
    return [
        bar_chart(f"Errors by {name.lower()}", name, "Errors", rows, "count")[0]
        for name, rows in groups.items()
    ]


@calculator(
    "ieee-9",
    "Error distribution",
    group=GROUP,
    summary="Errors counted by type, cause, phase or any other classification, with the commonest first.",
    inputs=[
        Table(
            "errors",
            "Errors",
            "A row for each class, or for each error: rows of one class are added up.",
            columns=[
                Text("name", "Class", "Such as Interface.", longest=200),
                Count("count", "Errors", "1 if empty.", default=1),
                Text(
                    "classification",
                    "Classification",
                    "Such as Type or Cause, if there are several.",
                    default="Class",
                ),
            ],
            most=20_000,
        )
    ],
    formula=["share = errors of the class / errors in its classification"],
    outputs=[
        Output("value", "Share of the commonest class", "In the first classification.", kind="share"),
        Output("commonest", "Commonest class", kind="text"),
        Output("total", "Errors", "In the first classification."),
        Output(
            "classes",
            "Each class",
            kind="table",
            columns=[
                Output("classification", "Classification", kind="text"),
                name_column("Class"),
                Output("count", "Errors"),
                Output("share", "Share", kind="share"),
            ],
        ),
    ],
    reading="Prevention pays most in the largest classes.",
    example={
        "errors": [
            {"name": "Logic", "count": 14, "classification": "Type"},
            {"name": "Interface", "count": 21, "classification": "Type"},
            {"name": "Data", "count": 5, "classification": "Type"},
            {"name": "Design", "count": 16, "classification": "Phase"},
            {"name": "Code", "count": 24, "classification": "Phase"},
        ]
    },
    answer=lambda r: (
        f"{r['commonest']} is the commonest class, with {percent(r['value'])} of {counted(r['total'], 'error')}."
    ),
    charts=_distribution_charts,
)
def error_distribution(errors: list[Row]) -> Results:
    groups: defaultdict[str, Counter[str]] = defaultdict(Counter)
    spellings: dict[str, str] = {}
    for row in errors:
        group, name = (
            spellings.setdefault(row[key].casefold(), row[key]) for key in ("classification", "name")
        )
        groups[group][name] += row["count"]
    if len(groups) > MOST_CLASSIFICATIONS:
        raise InputError(f"The limit is {MOST_CLASSIFICATIONS} classifications.", field="errors")
    classes: list[Row] = []
    for group, counts in groups.items():
        if not (total := counts.total()):
            raise InputError(
                f"{group} has no errors, and each share divides by their number.", field="errors"
            )
        classes += [
            {"classification": group, "name": name, "count": count, "share": count / total}
            for name, count in counts.most_common()
        ]
    first = classes[0]
    total = groups[first["classification"]].total()
    return {"value": first["share"], "commonest": first["name"], "total": total, "classes": classes}
