"""Requirements against the design: measures 7, 12 and 23."""

from collections import defaultdict

from apps.calculators.declaring import Count, Output, Results, Table, Text, calculator
from apps.core.errors import InputError
from apps.core.formatting import counted
from apps.measures.formulas.common import GROUP, Row, listed, name_column, needed, one_way, part_of, yes_or_no
from apps.measures.formulas.graphs import reachable

MOST_MAPPINGS = 10_000
ITEM_MEANING = "An input, output, function or part of the architecture."
ERROR_KINDS = {
    "inconsistent": "Inconsistencies",
    "incomplete": "Omissions",
    "misinterpreted": "Misinterpretations",
}


@calculator(
    "ieee-7",
    "Requirements traceability",
    group=GROUP,
    summary="The share of the original requirements that the architecture meets, with what is missing and what is extra.",
    inputs=[
        Table(
            "mapping",
            "Mapping",
            "A row for each link. Leave one cell empty for a requirement or an item that has no link.",
            columns=[
                Text("requirement", "Requirement", optional=True),
                Text("item", "Design item", ITEM_MEANING, optional=True),
            ],
            optional=True,
            most=MOST_MAPPINGS,
        ),
        Count("original", "Original requirements", "Instead of a mapping.", minimum=1, optional=True),
        Count("met", "Requirements met", "Instead of a mapping.", optional=True),
    ],
    formula=["traceability = requirements met by the architecture / original requirements"],
    outputs=[
        Output("value", "Traceability", kind="share"),
        Output("met", "Requirements met"),
        Output("original", "Original requirements"),
        Output("missing", "Requirements that nothing meets", kind="list"),
        Output("extra", "Items that no requirement asks for", kind="list"),
    ],
    reading="Each missing requirement is a defect in the design. Each extra item is unrequested work, or shows a "
    "requirement that was never written down.",
    example={
        "mapping": [
            {"requirement": "R1", "item": "Search"},
            {"requirement": "R2", "item": "Search"},
            {"requirement": "R2", "item": "Index"},
            {"requirement": "R3"},
            {"requirement": "R4", "item": "Payment"},
            {"item": "Chat"},
        ]
    },
)
def traceability(mapping: list[Row] | None, original: int | None, met: int | None) -> Results:
    one_way({"mapping": mapping, "original": original}, "Enter a mapping or the two counts")
    if original is not None:
        met = needed(met, "met", "with the number of original requirements")
        return {
            "value": part_of(met, original, "met", "original requirements"),
            "met": met,
            "original": original,
        }
    items_of, requirements_of = (
        _links(mapping or [], "requirement", "item"),
        _links(mapping or [], "item", "requirement"),
    )
    if not items_of:
        raise InputError(
            "The mapping names no requirement, and the measure divides by their number.", field="mapping"
        )
    missing = [requirement for requirement, items in items_of.items() if not items]
    met = len(items_of) - len(missing)
    return {
        "value": met / len(items_of),
        "met": met,
        "original": len(items_of),
        "missing": missing,
        "extra": [item for item, requirements in requirements_of.items() if not requirements],
    }


def _links(mapping: list[Row], source: str, target: str) -> dict[str, list[str]]:
    """The distinct targets of each source. Names that differ only in case are one, spelled as at first."""
    spellings: dict[str, str] = {}
    links: dict[str, dict[str, str]] = {}
    for row in mapping:
        if row[source]:
            targets = links.setdefault(spellings.setdefault(row[source].casefold(), row[source]), {})
            if row[target]:
                targets.setdefault(row[target].casefold(), row[target])
    return {name: list(targets.values()) for name, targets in links.items()}


@calculator(
    "ieee-12",
    "Number of conflicting requirements",
    group=GROUP,
    summary="The places where the mapping between design and requirements is not one to one, and so may conflict.",
    inputs=[
        Table(
            "mapping",
            "Mapping",
            "A row for each link.",
            columns=[
                Text("requirement", "Requirement", optional=True),
                Text("item", "Design item", ITEM_MEANING, optional=True),
                yes_or_no(
                    "cleared", "Cleared", "Yes once you have examined the link and found no conflict.", "no"
                ),
            ],
            most=MOST_MAPPINGS,
        )
    ],
    formula=[
        "An item that serves several requirements: those requirements may contradict each other.",
        "A requirement that several items serve: those items may contradict each other.",
        "conflicts = the cases of both kinds in which some link is not cleared",
    ],
    outputs=[
        Output("value", "Possible conflicts"),
        Output("requirements", "Requirements involved"),
        Output(
            "shared_items",
            "Items that serve several requirements",
            kind="table",
            columns=[name_column("Item"), Output("linked", "Requirements to compare", kind="list")],
        ),
        Output(
            "split_requirements",
            "Requirements that several items serve",
            kind="table",
            columns=[name_column("Requirement"), Output("linked", "Items to compare", kind="list")],
        ),
    ],
    reading="A mapping shows only where to look. Read each case, correct it or mark its links as cleared, and aim for 0.",
    example={
        "mapping": [
            {"requirement": "R1", "item": "Search"},
            {"requirement": "R2", "item": "Search"},
            {"requirement": "R3", "item": "Payment"},
            {"requirement": "R3", "item": "Refund"},
            {"requirement": "R4", "item": "Sign-in", "cleared": "yes"},
            {"requirement": "R5", "item": "Sign-in", "cleared": "yes"},
        ]
    },
)
def conflicts(mapping: list[Row]) -> Results:
    def doubtful(source: str, target: str) -> list[Row]:
        open_ = {
            row[source].casefold()
            for row in mapping
            if row[source] and row[target] and row["cleared"] == "no"
        }
        links = _links(mapping, source, target).items()
        return [
            {"name": name, "linked": linked}
            for name, linked in links
            if len(linked) > 1 and name.casefold() in open_
        ]

    if not any(row["requirement"] and row["item"] for row in mapping):
        raise InputError("No row links a requirement with an item.", field="mapping")
    shared, split = doubtful("item", "requirement"), doubtful("requirement", "item")
    involved = [name for row in shared for name in row["linked"]] + [row["name"] for row in split]
    return {
        "value": len(shared) + len(split),
        "requirements": len(set(map(str.casefold, involved))),
        "shared_items": shared,
        "split_requirements": split,
    }


def _compliance_answer(results: Results) -> str:
    if not results["value"]:
        return "No requirement errors were found, so there are no shares to compare."
    commonest = max(ERROR_KINDS, key=lambda kind: results[f"{kind}_share"])
    return (
        f"{counted(results['value'], 'requirement error')}. {ERROR_KINDS[commonest]} have the largest share."
    )


@calculator(
    "ieee-23",
    "Requirements compliance",
    group=GROUP,
    summary="The requirement errors that a system verification diagram brings out, by their kind.",
    inputs=[
        Count("inconsistent", "Inconsistencies", "Elements that disagree with the specification."),
        Count("incomplete", "Omissions", "Elements that reflect only part of it."),
        Count("misinterpreted", "Misinterpretations", "Elements that read it wrongly."),
        Table(
            "elements",
            "Decomposition elements",
            "Optional. They are joined into a diagram, which is searched for places to examine.",
            columns=[
                Text("name", "Label"),
                Text("stimulus", "Stimulus", "What sets it off."),
                Text("responses", "Responses", "Separated by commas.", longest=500, optional=True),
                yes_or_no("external", "External", "Yes if the stimulus comes from outside the system.", "no"),
            ],
            unique="name",
            optional=True,
            most=2000,
        ),
    ],
    formula=[
        "share of a kind = its errors / all errors",
        "An element follows another when its stimulus is one of the other's responses.",
    ],
    outputs=[
        Output("value", "Requirement errors"),
        *(Output(f"{kind}_share", label, kind="share") for kind, label in ERROR_KINDS.items()),
        Output("unreachable", "Elements that no external stimulus leads to", kind="list"),
        Output("silent", "Elements without a response", kind="list"),
        Output("competing", "Stimuli with differing responses", kind="list"),
    ],
    reading="The largest share shows what to change in the way that requirements are written. Unreachable and silent "
    "elements suggest omissions, and differing responses inconsistencies; count those that you confirm.",
    example={
        "inconsistent": 3,
        "incomplete": 7,
        "misinterpreted": 2,
        "elements": [
            {"name": "1", "stimulus": "card inserted", "responses": "PIN asked", "external": "yes"},
            {"name": "2", "stimulus": "PIN asked", "responses": "PIN checked"},
            {"name": "3", "stimulus": "PIN refused", "responses": "card kept"},
        ],
    },
    answer=_compliance_answer,
)
def compliance(elements: list[Row] | None, **errors: int) -> Results:
    total = sum(errors.values())
    shares = {f"{kind}_share": count / total for kind, count in errors.items() if total}
    return {"value": total} | shares | (_examine_diagram(elements) if elements else {})


def _examine_diagram(elements: list[Row]) -> Results:
    leads_to: defaultdict[str, list[str]] = defaultdict(list)
    answers: defaultdict[str, set[frozenset[str]]] = defaultdict(set)
    for element in elements:
        responses = [response.casefold() for response in listed(element["responses"])]
        leads_to[element["stimulus"].casefold()] += responses
        answers[element["stimulus"].casefold()].add(frozenset(responses))
    occurring = reachable(
        [row["stimulus"].casefold() for row in elements if row["external"] == "yes"], leads_to
    )
    return {
        "unreachable": [row["name"] for row in elements if row["stimulus"].casefold() not in occurring],
        "silent": [row["name"] for row in elements if not listed(row["responses"])],
        "competing": [stimulus for stimulus, variants in answers.items() if len(variants) > 1],
    }
