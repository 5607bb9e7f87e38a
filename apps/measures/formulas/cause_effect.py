"""Cause and effect graphing: measure 6."""

from apps.calculators.declaring import Choice, Count, Output, Results, Table, Text, calculator
from apps.core.errors import InputError
from apps.core.formatting import counted
from apps.measures.formulas.boolean_graph import MOST_CAUSES, BooleanGraph
from apps.measures.formulas.common import GROUP, Row

RULES = {
    "exclusive": "At most one",
    "inclusive": "At least one",
    "one": "Exactly one",
    "requires": "The first requires the others",
    "masks": "The first masks the others",
}


def _answer(results: Results) -> str:
    left = counted(results["existing"], "ambiguity", "ambiguities") if results["existing"] else "no ambiguity"
    return f"The specification has {left} left, and its decision table has {counted(len(results['tests']), 'test case')}."


@calculator(
    "ieee-6",
    "Cause and effect graphing",
    group=GROUP,
    summary="Finds the ambiguities in a specification's logic, and turns it into a decision table of test cases.",
    inputs=[
        Table(
            "causes",
            "Causes",
            "The distinct input conditions, each true or false.",
            columns=[
                Text("name", "Cause", longest=40),
                Text("description", "Description", longest=300, optional=True),
            ],
            unique="name",
            most=MOST_CAUSES,
        ),
        Table(
            "nodes",
            "Effects and intermediate nodes",
            columns=[
                Text("name", "Node", longest=40),
                Text("inputs", "Inputs", "Causes or nodes, as in: C1, not C2.", longest=1000, optional=True),
                Choice(
                    "logic",
                    "Logic",
                    "How the inputs combine: and (if empty), or, nand, nor.",
                    options={word: word for word in ("and", "or", "nand", "nor")},
                    default="and",
                ),
                Choice(
                    "role",
                    "Role",
                    "effect (if empty) or intermediate.",
                    options={"effect": "Effect", "intermediate": "Intermediate"},
                    default="effect",
                ),
            ],
            unique="name",
            most=60,
        ),
        Table(
            "constraints",
            "Constraints",
            "On causes, they rule combinations out. On effects, they are checked.",
            columns=[
                Choice(
                    "rule",
                    "Rule",
                    "; ".join(f"{k}: {v.lower()}" for k, v in RULES.items()) + ".",
                    options=RULES,
                ),
                Text("members", "Members", "Separated by commas.", longest=1000),
            ],
            optional=True,
            most=60,
        ),
        Count("other_ambiguities", "Other open ambiguities", "Those that you found by reading.", default=0),
        Count("eliminated", "Ambiguities already eliminated", default=0),
    ],
    formula=[
        "CE = 1 − ambiguities left / all ambiguities identified, or 100 % if there never was one",
        "An ambiguity is a cause that changes no effect or cannot occur, an effect that no cause governs or that "
        "cannot occur, or a constraint on effects that can be broken.",
    ],
    outputs=[
        Output("value", "Ambiguities eliminated", kind="share"),
        Output("existing", "Ambiguities left"),
        Output("combinations", "Possible combinations of causes"),
        Output("without_effect", "Combinations with no effect"),
        Output(
            "ambiguities",
            "Ambiguities in the graph",
            kind="table",
            columns=[Output("name", "Where", kind="text"), Output("problem", "Problem", kind="text")],
        ),
        Output(
            "tests",
            "Decision table",
            "A cause that a test case does not name may take any value that the constraints allow.",
            kind="table",
            columns=[
                Output("number", "Test case"),
                Output("present", "Causes true", kind="list"),
                Output("absent", "Causes false", kind="list"),
                Output("effects", "Effects expected", kind="list"),
            ],
        ),
    ],
    reading="Settle the ambiguities with the specification's authors before you test. Ask too whether doing nothing is "
    "right for the combinations with no effect.",
    example={
        "causes": [
            {"name": "card", "description": "Pays by card"},
            {"name": "voucher", "description": "Pays by voucher"},
            {"name": "seat", "description": "A seat is free"},
            {"name": "member", "description": "Has an account"},
        ],
        "nodes": [
            {"name": "paid", "inputs": "card, voucher", "logic": "or", "role": "intermediate"},
            {"name": "ticket", "inputs": "paid, seat"},
            {"name": "refund", "inputs": "paid, not seat"},
            {"name": "reminder", "inputs": "not paid"},
        ],
        "constraints": [{"rule": "exclusive", "members": "card, voucher"}],
        "eliminated": 3,
    },
    answer=_answer,
)
def cause_and_effect(
    causes: list[Row],
    nodes: list[Row],
    constraints: list[Row] | None,
    other_ambiguities: int,
    eliminated: int,
) -> Results:
    graph = BooleanGraph([row["name"] for row in causes], nodes, constraints or [])
    if not graph.effects:
        raise InputError("At least one node must be an effect.", field="nodes")
    ambiguities = [{"name": name, "problem": problem} for name, problem in _ambiguities(graph, nodes)]
    existing = len(ambiguities) + other_ambiguities
    return {
        "value": eliminated / (existing + eliminated) if existing else 1.0,
        "existing": existing,
        "combinations": graph.possible.bit_count(),
        "without_effect": graph.without_effect.bit_count(),
        "ambiguities": ambiguities,
        "tests": graph.decision_table(),
    }


def _ambiguities(graph: BooleanGraph, nodes: list[Row]) -> list[tuple[str, str]]:
    found = []
    for cause in graph.causes:
        if not graph.tables[cause] & graph.possible:
            found.append((cause, "The constraints never allow this cause."))
        elif not graph.matters(cause, graph.possible):
            found.append((cause, "This cause changes no effect."))
    for node in nodes:
        name = node["name"]
        if not node["inputs"]:
            found.append((name, "This has no cause."))
        elif name in graph.effects and not graph.varies(name, graph.possible):
            always = graph.tables[name] & graph.possible
            found.append(
                (
                    name,
                    "This effect occurs whatever the causes." if always else "This effect can never occur.",
                )
            )
    return found + [
        (rule, "Some possible combination of causes breaks this constraint.") for rule in graph.broken
    ]
