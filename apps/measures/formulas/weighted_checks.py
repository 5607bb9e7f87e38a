"""Weighted sums of simple ratios: design structure (19) and completeness (35)."""

from typing import Any

from apps.calculators.declaring import Count, Numbers, Output, Results, Share, calculator
from apps.core.errors import InputError
from apps.measures.formulas.common import GROUP, bar_chart, name_column, part_of, weights_for, yes_or_no

Ratio = tuple[str, str, str]  # its label, and the inputs that are its part and its whole

DESIGN_COUNTS = {
    "modules": "Modules",
    "io_dependent": "Modules that depend on input or output",
    "state_dependent": "Modules that depend on earlier processing",
    "multiple_entry_exit": "Modules with several entries or exits",
    "elements": "Database elements",
    "repeated_elements": "Database elements that are not unique",
    "segments": "Database segments",
}
DESIGN_RATIOS: list[Ratio] = [
    ("Dependence on input or output", "io_dependent", "modules"),
    ("Dependence on earlier processing", "state_dependent", "modules"),
    ("Repeated database elements", "repeated_elements", "elements"),
    ("Database segmentation", "segments", "elements"),
    ("Several entries or exits", "multiple_entry_exit", "modules"),
]
SPECIFICATION_COUNTS = {
    "functions": "Functions",
    "ill_defined": "Functions not defined well enough",
    "data_references": "Data references",
    "without_origin": "Data references without an origin",
    "without_destination": "Data references without a destination",
    "defined": "Defined functions",
    "unused": "Defined functions that are not used",
    "referenced": "Referenced functions",
    "undefined": "Referenced functions that are not defined",
    "decisions": "Decision points",
    "partial_decisions": "Decision points that omit an option",
    "options": "Condition options",
    "unprocessed_options": "Options without processing",
    "unset_options": "Options that are never set",
    "calls": "Calling routines",
    "mismatched_calls": "Calls whose parameters disagree",
    "set_options": "Options that are set",
    "unprocessed_set_options": "Set options without processing",
}
SPECIFICATION_RATIOS: list[Ratio] = [
    ("Functions well defined", "ill_defined", "functions"),
    ("Data with an origin", "without_origin", "data_references"),
    ("Defined functions used", "unused", "defined"),
    ("Referenced functions defined", "undefined", "referenced"),
    ("Decisions with every option", "partial_decisions", "decisions"),
    ("Options processed", "unprocessed_options", "options"),
    ("Calls that agree", "mismatched_calls", "calls"),
    ("Options set", "unset_options", "options"),
    ("Set options processed", "unprocessed_set_options", "set_options"),
    ("Data with a destination", "without_destination", "data_references"),
]
TERMS = Output(
    "terms",
    "Each term",
    kind="table",
    columns=[name_column("Term"), Output("ratio", "Value"), Output("weight", "Weight")],
)


def _weights_input(count: int) -> Numbers:
    meaning = f"One for each of D1 to D{count}, summing to 1. Equal if left empty."
    return Numbers("weights", "Weights", meaning, each=Share("", ""), most=count, optional=True)


def _terms(
    ratios: list[Ratio], weights: list[float], counts: dict[str, int], labels: dict[str, str], first: int
) -> list[dict[str, Any]]:
    terms = []
    for number, ((name, part, whole), weight) in enumerate(zip(ratios, weights, strict=True), first):
        if not counts[whole] and weight:
            raise InputError(
                f"D{number} divides by this. If there are none, give D{number} a weight of 0.", field=whole
            )
        ratio = (
            part_of(counts[part], counts[whole], part, labels[whole].lower())
            if counts[whole] or counts[part]
            else None
        )
        terms.append({"name": f"D{number} {name}", "ratio": ratio, "weight": weight})
    return terms


def _weighted(terms: list[dict[str, Any]]) -> Results:
    return {"value": sum(term["weight"] * term["ratio"] for term in terms if term["weight"]), "terms": terms}


@calculator(
    "ieee-19",
    "Design structure",
    group=GROUP,
    summary="How far a detailed design is from simple, as a weighted sum of six ratios.",
    inputs=[
        yes_or_no("top_down", "Designed top down"),
        *(Count(name, label) for name, label in DESIGN_COUNTS.items()),
        _weights_input(6),
    ],
    formula=[
        "structure = Σ weight(i) × D(i)",
        "D1 = 0 if the design is top down, else 1",
        *(f"D{number} = {part} / {whole}" for number, (_, part, whole) in enumerate(DESIGN_RATIOS, 2)),
    ],
    outputs=[Output("value", "Design structure"), TERMS],
    reading="It runs from 0, the simplest, to 1. The largest term shows the problem to look at first.",
    example={"top_down": "yes"} | dict(zip(DESIGN_COUNTS, [40, 10, 6, 2, 200, 30, 8], strict=True)),
    charts=lambda _, results: bar_chart(
        "The six terms", "Term", "Value (0 is best)", results["terms"], "ratio"
    ),
)
def design_structure(top_down: str, weights: list[float] | None, **counts: int) -> Results:
    first, *others = weights_for(6, weights, "terms")
    organisation = {"name": "D1 Not top down", "ratio": int(top_down == "no"), "weight": first}
    return _weighted([organisation, *_terms(DESIGN_RATIOS, others, counts, DESIGN_COUNTS, 2)])


@calculator(
    "ieee-35",
    "Completeness",
    group=GROUP,
    summary="How complete a specification is, as a weighted sum of ten ratios.",
    inputs=[*(Count(name, label) for name, label in SPECIFICATION_COUNTS.items()), _weights_input(10)],
    formula=[
        "completeness = Σ weight(i) × D(i)",
        *(
            f"D{number} = 1 − {part} / {whole}"
            for number, (_, part, whole) in enumerate(SPECIFICATION_RATIOS, 1)
        ),
    ],
    outputs=[Output("value", "Completeness", kind="share"), TERMS],
    reading="100 % is complete. The smallest term shows what the specification most lacks.",
    example=dict(
        zip(
            SPECIFICATION_COUNTS,
            [50, 5, 200, 10, 20, 40, 2, 50, 10, 25, 5, 80, 8, 4, 20, 1, 76, 19],
            strict=True,
        )
    ),
    charts=lambda _, results: bar_chart(
        "The ten terms", "Term", "Value (1 is best)", results["terms"], "ratio"
    ),
)
def completeness(weights: list[float] | None, **counts: int) -> Results:
    terms = _terms(SPECIFICATION_RATIOS, weights_for(10, weights, "terms"), counts, SPECIFICATION_COUNTS, 1)
    return _weighted(
        [term | {"ratio": None if term["ratio"] is None else 1 - term["ratio"]} for term in terms]
    )
