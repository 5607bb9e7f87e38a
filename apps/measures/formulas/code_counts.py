"""Complexity from counts of the code: measures 13, 14 and 25."""

import math

from apps.calculators.declaring import Count, Output, Positive, Results, Table, calculator
from apps.core.errors import InputError
from apps.measures.formulas.common import GROUP, NAME, Row, bar_chart, name_column, names_of


@calculator(
    "ieee-13",
    "Entries and exits per module",
    group=GROUP,
    summary="How many ways there are into and out of each module.",
    inputs=[
        Table(
            "modules",
            "Modules",
            columns=[NAME, Count("entries", "Entries", minimum=1), Count("exits", "Exits")],
            most=5000,
        )
    ],
    formula=["m = entries + exits, for each module"],
    outputs=[
        Output("value", "Most entries and exits in a module"),
        Output("mean", "Mean for a module"),
        Output("single_share", "Modules with one entry and at most one exit", kind="share"),
        Output(
            "by_module",
            "Each module, most first",
            kind="table",
            columns=[name_column("Module"), Output("points", "Entries and exits")],
        ),
    ],
    reading="One entry and one exit, so 2, is the simplest. A module with many more may be doing several jobs.",
    example={
        "modules": [
            {"name": "Parser", "entries": 1, "exits": 1},
            {"name": "Scheduler", "entries": 3, "exits": 4},
            {"name": "Reports", "entries": 1, "exits": 2},
        ]
    },
    charts=lambda _, results: bar_chart(
        "Entries and exits", "Module", "Entries and exits", results["by_module"], "points"
    ),
)
def entries_and_exits(modules: list[Row]) -> Results:
    points = [row["entries"] + row["exits"] for row in modules]
    ranked = sorted(zip(names_of(modules, "Module"), points, strict=True), key=lambda pair: -pair[1])
    return {
        "value": max(points),
        "mean": sum(points) / len(points),
        "single_share": sum(row["entries"] == 1 and row["exits"] <= 1 for row in modules) / len(modules),
        "by_module": [{"name": name, "points": count} for name, count in ranked],
    }


@calculator(
    "ieee-14",
    "Software science measures",
    group=GROUP,
    summary="Halstead's volume, difficulty, effort and expected errors, from counts of operators and operands.",
    inputs=[
        Count("distinct_operators", "Distinct operators, n₁", "Keywords, signs and brackets.", minimum=1),
        Count("distinct_operands", "Distinct operands, n₂", "Names and literal values.", minimum=1),
        Count("operators", "Uses of operators, N₁", minimum=1),
        Count("operands", "Uses of operands, N₂", minimum=1),
        Positive("stroud", "Stroud number", "Mental steps in a second.", default=18),
    ],
    formula=[
        "volume V = (N₁ + N₂) log₂(n₁ + n₂)",
        "difficulty D = (n₁ / 2) (N₂ / n₂); level = 1 / D",
        "effort E = D V; time = E / Stroud number; errors = V / 3000",
        "estimated length = n₁ log₂ n₁ + n₂ log₂ n₂; by factorials, log₂ n₁! + log₂ n₂!",
    ],
    outputs=[
        Output("volume", "Volume", unit="bits"),
        Output("difficulty", "Difficulty"),
        Output("level", "Level"),
        Output("effort", "Effort", unit="mental steps"),
        Output("seconds", "Time to write", unit="seconds"),
        Output("errors", "Errors expected"),
        Output("vocabulary", "Vocabulary"),
        Output("length", "Length"),
        Output("estimated_length", "Estimated length"),
        Output("factorial_length", "Length by factorials"),
    ],
    reading="Use the figures to rank modules and releases that were counted by the same rules. The time and the errors "
    "are rough, and effort overstates for anything larger than one module.",
    example={"distinct_operators": 16, "distinct_operands": 16, "operators": 70, "operands": 50},
)
def software_science(
    distinct_operators: int, distinct_operands: int, operators: int, operands: int, stroud: float
) -> Results:
    for name, uses, distinct in (
        ("operators", operators, distinct_operators),
        ("operands", operands, distinct_operands),
    ):
        if uses < distinct:
            raise InputError(f"Each of the {distinct:,} distinct {name} is used at least once.", field=name)
    kinds, length = (distinct_operators, distinct_operands), operators + operands
    volume = length * math.log2(sum(kinds))
    difficulty = distinct_operators / 2 * operands / distinct_operands
    return {
        "volume": volume,
        "difficulty": difficulty,
        "level": 1 / difficulty,
        "effort": difficulty * volume,
        "seconds": difficulty * volume / stroud,
        "errors": volume / 3000,
        "vocabulary": sum(kinds),
        "length": length,
        "estimated_length": sum(n * math.log2(n) for n in kinds),
        "factorial_length": sum(math.lgamma(n + 1) for n in kinds) / math.log(2),
    }


@calculator(
    "ieee-25",
    "Information flow complexity",
    group=GROUP,
    summary="How much data flows through each procedure, which marks those where a change reaches furthest.",
    inputs=[
        Table(
            "procedures",
            "Procedures",
            columns=[
                NAME,
                Count("flows_in", "Flows in", "Local flows from other procedures.", maximum=10**6),
                Count("data_in", "Data read", "Data structures that it reads.", maximum=10**6),
                Count("flows_out", "Flows out", "Local flows to other procedures.", maximum=10**6),
                Count("data_out", "Data updated", "Data structures that it changes.", maximum=10**6),
                Count("length", "Length", "Statements, without comments.", minimum=1, optional=True),
            ],
            most=5000,
        )
    ],
    formula=[
        "fan-in = flows in + data read; fan-out = flows out + data updated",
        "complexity = (fan-in × fan-out)²; weighted = length × complexity",
    ],
    outputs=[
        Output("value", "Information flow complexity", "Of all the procedures together."),
        Output("weighted", "Weighted by length", "If every procedure has a length."),
        Output(
            "by_procedure",
            "Each procedure, most complex first",
            kind="table",
            columns=[
                name_column("Procedure"),
                Output("fan_in", "Fan-in"),
                Output("fan_out", "Fan-out"),
                Output("complexity", "Complexity"),
                Output("weighted", "Weighted"),
            ],
        ),
    ],
    reading="A few procedures usually hold most of the total. They are the ones to inspect, test hardest or split.",
    example={
        "procedures": [
            {"name": "Validate", "flows_in": 2, "data_in": 1, "flows_out": 1, "data_out": 0, "length": 30},
            {"name": "Book", "flows_in": 3, "data_in": 2, "flows_out": 2, "data_out": 2, "length": 80},
        ]
    },
    charts=lambda _, results: bar_chart(
        "Information flow", "Procedure", "Complexity", results["by_procedure"], "complexity"
    ),
)
def information_flow(procedures: list[Row]) -> Results:
    rows = []
    for name, row in zip(names_of(procedures, "Procedure"), procedures, strict=True):
        fan_in, fan_out = row["flows_in"] + row["data_in"], row["flows_out"] + row["data_out"]
        complexity = float(fan_in * fan_out) ** 2
        weighted = row["length"] and row["length"] * complexity
        rows.append(
            {
                "name": name,
                "fan_in": fan_in,
                "fan_out": fan_out,
                "complexity": complexity,
                "weighted": weighted,
            }
        )
    return {
        "value": sum(row["complexity"] for row in rows),
        "weighted": sum(row["weighted"] for row in rows)
        if all(row["length"] for row in procedures)
        else None,
        "by_procedure": sorted(rows, key=lambda row: -row["complexity"]),
    }
