"""Defects against size and effort: measures 1, 2, 8 and 11."""

from apps.calculators.declaring import Count, Number, Output, Positive, Results, Table, calculator
from apps.core.errors import InputError
from apps.core.formatting import significant
from apps.core.units import with_unit
from apps.measures.formulas.common import GROUP, NAME, Row, bar_chart, name_column, names_of, needed

SIZE_MEANING = "In KLOC (thousands of lines, without comments) or your own unit."
DENSITY = "per unit of size"
ENOUGH_KLOC = 8


@calculator(
    "ieee-1",
    "Fault density",
    group=GROUP,
    summary="The faults found for each unit of size, and how many more to expect.",
    inputs=[
        Count("faults", "Faults", "Distinct faults found, of the severities that you are measuring."),
        Positive("size", "Size", SIZE_MEANING),
        Count("failures", "Failures", "One fault can cause many.", optional=True),
        Number(
            "expected_density",
            "Expected density",
            "What similar products reached.",
            unit=DENSITY,
            optional=True,
        ),
    ],
    formula=[
        "density = faults / size",
        "still to find = expected density × size − faults, or 0 if that is less",
    ],
    outputs=[
        Output("value", "Fault density", unit=DENSITY),
        Output("failure_density", "Failure density", unit=DENSITY),
        Output("remaining", "Faults still to find", "If this product reaches the expected density."),
    ],
    reading="Compare it with your earlier releases. A low density means good software only if the testing was as thorough.",
    example={"faults": 29, "size": 6, "failures": 41, "expected_density": 7},
)
def fault_density(faults: int, size: float, failures: int | None, expected_density: float | None) -> Results:
    return {
        "value": faults / size,
        "failure_density": None if failures is None else failures / size,
        "remaining": None if expected_density is None else max(0.0, expected_density * size - faults),
    }


@calculator(
    "ieee-2",
    "Defect density",
    group=GROUP,
    summary="The defects that design or code inspections found for each unit of size inspected.",
    inputs=[
        Table(
            "inspections",
            "Inspections",
            columns=[NAME, Count("defects", "Defects"), Positive("size", "Size", SIZE_MEANING)],
            most=5000,
        )
    ],
    formula=["density = Σ defects / Σ size"],
    outputs=[
        Output("value", "Defect density", unit=DENSITY),
        Output("defects", "Defects"),
        Output("size", "Size inspected"),
        Output(
            "by_inspection",
            "Each inspection",
            kind="table",
            columns=[
                name_column("Inspection"),
                Output("density", "Density"),
                Output("to_date", "Density so far"),
            ],
        ),
    ],
    reading="If it stays far from your norm over several inspections, look at the inspections as well as the product: "
    "a low density often means hurried reading.",
    example={
        "inspections": [
            {"name": "Parser", "defects": 9, "size": 0.6},
            {"name": "Scheduler", "defects": 4, "size": 0.5},
            {"name": "Reports", "defects": 11, "size": 0.9},
        ]
    },
    charts=lambda _, results: bar_chart(
        "Density by inspection", "Inspection", "Defects per unit of size", results["by_inspection"], "density"
    ),
)
def defect_density(inspections: list[Row]) -> Results:
    defects, size, rows = 0, 0.0, []
    for name, row in zip(names_of(inspections, "Inspection"), inspections, strict=True):
        defects, size = defects + row["defects"], size + row["size"]
        rows.append({"name": name, "density": row["defects"] / row["size"], "to_date": defects / size})
    return {"value": defects / size, "defects": defects, "size": size, "by_inspection": rows}


@calculator(
    "ieee-8",
    "Defect indices",
    group=GROUP,
    summary="One running index of correctness, which weighs defects by their severity and by how late they were found.",
    inputs=[
        Table(
            "phases",
            "Defects found in each phase",
            "In the order of the life cycle.",
            columns=[
                NAME,
                Count("serious", "Serious"),
                Count("medium", "Medium"),
                Count("trivial", "Trivial"),
                Positive("size", "Size then", "Only if it differed from the size below.", optional=True),
            ],
            most=100,
        ),
        Positive("size", "Size", SIZE_MEANING, optional=True),
        Number("serious_weight", "Weight of a serious defect", default=10),
        Number("medium_weight", "Weight of a medium defect", default=3),
        Number("trivial_weight", "Weight of a trivial defect", default=1),
    ],
    formula=[
        "PI(i) = (W₁ serious + W₂ medium + W₃ trivial) / all defects of phase i",
        "index = (PI(1) + 2 PI(2) + 3 PI(3) + …) / size at the last phase",
        "A phase without defects has no PI and adds nothing.",
    ],
    outputs=[
        Output("value", "Defect index"),
        Output(
            "by_phase",
            "Each phase",
            kind="table",
            columns=[
                name_column("Phase"),
                Output("defects", "Defects"),
                Output("phase_index", "Phase index"),
                Output("index", "Defect index so far"),
            ],
        ),
    ],
    reading="Lower is better. It has no absolute scale: compare it with earlier projects at the same phase.",
    example={
        "phases": [
            {"name": "Design", "serious": 3, "medium": 6, "trivial": 11},
            {"name": "Code", "serious": 5, "medium": 15, "trivial": 30},
            {"name": "Test", "serious": 1, "medium": 4, "trivial": 5},
        ],
        "size": 20,
    },
    charts=lambda _, results: bar_chart(
        "Index after each phase", "Phase", "Defect index", results["by_phase"], "index"
    ),
)
def defect_indices(
    phases: list[Row], size: float | None, serious_weight: float, medium_weight: float, trivial_weight: float
) -> Results:
    weights = {"serious": serious_weight, "medium": medium_weight, "trivial": trivial_weight}
    total, rows = 0.0, []
    for number, (name, phase) in enumerate(zip(names_of(phases, "Phase"), phases, strict=True), 1):
        defects = sum(phase[severity] for severity in weights)
        phase_index = (
            sum(w * phase[severity] for severity, w in weights.items()) / defects if defects else None
        )
        total += number * (phase_index or 0)
        size_then = needed(phase["size"] or size, "size", "unless every phase has its own size")
        rows.append(
            {"name": name, "defects": defects, "phase_index": phase_index, "index": total / size_then}
        )
    if not any(row["defects"] for row in rows):
        raise InputError("No phase has a defect, and the index divides by their number.", field="phases")
    return {"value": rows[-1]["index"], "by_phase": rows}


def _cost_answer(results: Results) -> str:
    answer = (
        f"Inspection took {with_unit(significant(results['value']), 'hours')} for each major defect found."
    )
    if results["size"] is not None and results["size"] < ENOUGH_KLOC:
        return f"{answer} It is early to say: the figure settles after about {ENOUGH_KLOC},000 lines."
    return answer


@calculator(
    "ieee-11",
    "Hours per major defect detected",
    group=GROUP,
    summary="What inspections cost, in people's time, for each major defect that they find.",
    inputs=[
        Table(
            "inspections",
            "Inspections",
            columns=[
                NAME,
                Number("preparation", "Preparation", "The whole team's.", unit="hours"),
                Number("meeting", "Meeting", "Its length times the people in it.", unit="hours"),
                Count("major", "Major defects", "Those that must be corrected to meet the requirements."),
                Positive("size", "Size", unit="KLOC", optional=True),
            ],
            most=5000,
        )
    ],
    formula=["hours per major defect = Σ (preparation + meeting) / Σ major defects"],
    outputs=[
        Output("value", "Hours per major defect", unit="hours"),
        Output("hours", "Time spent", unit="hours"),
        Output("major", "Major defects"),
        Output("size", "Size inspected", "If every inspection has one.", unit="KLOC"),
    ],
    reading="Inspection pays while this is below what a major defect costs to find and fix in test.",
    example={
        "inspections": [
            {"name": "Parser", "preparation": 6, "meeting": 8, "major": 4, "size": 4.5},
            {"name": "Scheduler", "preparation": 7.5, "meeting": 6, "major": 3, "size": 5},
        ]
    },
    answer=_cost_answer,
)
def inspection_cost(inspections: list[Row]) -> Results:
    hours = sum(row["preparation"] + row["meeting"] for row in inspections)
    if not (major := sum(row["major"] for row in inspections)):
        raise InputError(
            "No major defect was found, and the measure divides by their number.", field="inspections"
        )
    sizes = [row["size"] for row in inspections]
    return {
        "value": hours / major,
        "hours": hours,
        "major": major,
        "size": sum(sizes) if all(sizes) else None,
    }
