"""The complexity of graphs of modules and of statements: measures 15, 16 and 17."""

from itertools import accumulate

from apps.calculators.declaring import Count, Number, Output, Positive, Results, Table, Text, calculator
from apps.core.charts import Chart, Series
from apps.core.errors import InputError
from apps.core.formatting import counted
from apps.measures.formulas.common import GROUP, Row, listed, needed
from apps.measures.formulas.graphs import FlowGraph, independent_cycles

ENDS = [Text("source", "From", longest=60), Text("target", "To", longest=60)]
EDGE_RULE = (
    "A row for each edge, starting at the entry. The edge from each exit back to the entry is added for you."
)
SIZE_OUTPUTS = [Output("edges", "Edges", "With those from exit to entry."), Output("nodes", "Nodes")]
LOOP_WITH_BRANCH = [
    {"source": source, "target": target}
    for source, target in [
        ("start", "loop"),
        ("loop", "if"),
        ("if", "then"),
        ("if", "else"),
        ("then", "loop"),
        ("else", "loop"),
        ("loop", "end"),
    ]
]


def _dynamic_chart(inputs: Row, results: Results) -> list[Chart]:
    if not (by_period := results["by_period"]):
        return []
    times = [0, *accumulate(period["duration"] for period in inputs["periods"])]
    series = Series("Complexity", times, [*by_period, by_period[-1]], "steps")
    return [Chart("Complexity during execution", "Time", "Complexity", [series])]


@calculator(
    "ieee-15",
    "Graph-theoretic complexity for architecture",
    group=GROUP,
    summary="The static, generalised and dynamic complexity of a network of modules.",
    inputs=[
        Table(
            "calls",
            "Calls between modules",
            EDGE_RULE,
            columns=[
                *ENDS,
                Number(
                    "complexity", "Complexity", "Of making the call and returning; 1 if empty.", default=1
                ),
                Text(
                    "resources",
                    "Resources",
                    "Those that the call needs, separated by commas.",
                    longest=500,
                    optional=True,
                ),
            ],
            most=2000,
        ),
        Table(
            "resources",
            "Resources",
            columns=[Text("name", "Resource"), Number("complexity", "Complexity", "Of allocating it.")],
            unique="name",
            optional=True,
            most=200,
        ),
        Table(
            "periods",
            "Periods of execution",
            "For the dynamic complexity.",
            columns=[
                Positive("duration", "Duration"),
                Text(
                    "inactive",
                    "Inactive",
                    "Interrupted modules, and unused calls written as A > B, separated by commas.",
                    longest=2000,
                    optional=True,
                ),
            ],
            optional=True,
            most=200,
        ),
    ],
    formula=[
        "static = edges − modules + 1",
        "generalised = Σ over the calls of (its complexity + Σ complexity of the resources that it needs)",
        "dynamic = the time average of the static complexity of what is active",
        "Where the active network falls into pieces, the 1 becomes their number.",
    ],
    outputs=[
        Output("value", "Static complexity"),
        Output("generalised", "Generalised static complexity"),
        Output("dynamic", "Dynamic complexity"),
        *SIZE_OUTPUTS,
        Output("by_period", "Complexity in each period", kind="list"),
    ],
    reading="Use it to compare designs: the one with the lower figures has fewer ways for control to flow, and is "
    "safer to change.",
    example={
        "calls": [
            {"source": "Gateway", "target": "Search"},
            {"source": "Gateway", "target": "Booking", "complexity": 2, "resources": "Lock"},
            {"source": "Search", "target": "Booking"},
            {"source": "Search", "target": "Store", "resources": "Pool"},
            {"source": "Booking", "target": "Store", "complexity": 2, "resources": "Lock, Pool"},
        ],
        "resources": [{"name": "Lock", "complexity": 3}, {"name": "Pool", "complexity": 1}],
        "periods": [
            {"duration": 6},
            {"duration": 3, "inactive": "Booking"},
            {"duration": 1, "inactive": "Search > Store"},
        ],
    },
    charts=_dynamic_chart,
)
def architecture_complexity(
    calls: list[Row], resources: list[Row] | None, periods: list[Row] | None
) -> Results:
    graph = FlowGraph.from_rows(calls, "calls")
    costs = {row["name"]: row["complexity"] for row in resources or []}
    generalised = 0.0
    for number, call in enumerate(calls, 1):
        used = dict.fromkeys(listed(call["resources"]))
        if unknown := [name for name in used if name not in costs]:
            raise InputError(
                f"Row {number} needs “{unknown[0]}”, which is not among the resources.", field="calls"
            )
        generalised += call["complexity"] + sum(costs[name] for name in used)
    results = _sizes(graph) | {"generalised": generalised}
    if periods:
        by_period = [_active_complexity(graph, number, row) for number, row in enumerate(periods, 1)]
        weighted = sum(
            row["duration"] * complexity for row, complexity in zip(periods, by_period, strict=True)
        )
        results |= {"dynamic": weighted / sum(row["duration"] for row in periods), "by_period": by_period}
    return results


def _sizes(graph: FlowGraph) -> Results:
    return {"value": graph.complexity, "edges": len(graph.closed_edges), "nodes": len(graph.nodes)}


def _active_complexity(graph: FlowGraph, number: int, period: Row) -> int:
    nodes, edges = graph.nodes, graph.closed_edges
    inactive: set[object] = set()
    for name in listed(period["inactive"]):
        source, _, target = name.replace("->", ">").partition(">")
        edge = (source.strip(), target.strip())
        if name not in nodes and edge not in edges:
            raise InputError(f"Row {number}: “{name}” is neither a module nor a call.", field="periods")
        inactive.add(name if name in nodes else edge)
    return independent_cycles([edge for edge in edges if inactive.isdisjoint([edge, *edge])])


@calculator(
    "ieee-16",
    "Cyclomatic complexity",
    group=GROUP,
    summary="The number of independent paths through a module, from its flow graph or from any one count of it.",
    inputs=[
        Table("flows", "Flow graph", EDGE_RULE, columns=ENDS, optional=True, most=2000),
        Count(
            "edges",
            "Edges",
            "Instead of a graph. Count the edge from exit to entry too.",
            minimum=1,
            optional=True,
        ),
        Count("nodes", "Nodes", "With the number of edges.", minimum=1, optional=True),
        Count(
            "splitting_nodes",
            "Decisions",
            "Instead of a graph. A choice of n ways counts n − 1.",
            optional=True,
        ),
        Count(
            "regions",
            "Regions",
            "Instead of a graph. The areas that its edges enclose.",
            minimum=1,
            optional=True,
        ),
    ],
    formula=["complexity = edges − nodes + 1, with an edge from exit to entry", "= decisions + 1 = regions"],
    outputs=[Output("value", "Cyclomatic complexity"), *SIZE_OUTPUTS, Output("splitting_nodes", "Decisions")],
    reading="It is the number of test cases that a module needs. Above about 10, consider splitting the module.",
    example={"flows": LOOP_WITH_BRANCH},
)
def cyclomatic_complexity(
    flows: list[Row] | None,
    edges: int | None,
    nodes: int | None,
    splitting_nodes: int | None,
    regions: int | None,
) -> Results:
    results = _sizes(FlowGraph.from_rows(flows, "flows")) if flows else {"edges": edges, "nodes": nodes}
    ways = {"flows": results.get("value"), "regions": regions}
    if edges or nodes:
        ways["edges"] = (
            needed(edges, "edges", "with the nodes") - needed(nodes, "nodes", "with the edges") + 1
        )
    if splitting_nodes is not None:
        ways["splitting_nodes"] = splitting_nodes + 1
    given = {name: value for name, value in ways.items() if value is not None}
    if not given:
        raise InputError(
            "Enter a graph, or its edges and nodes, or its decisions, or its regions.", field="flows"
        )
    complexity = next(iter(given.values()))
    for name, value in given.items():
        if value < 1:
            raise InputError(
                "With the edge from exit to entry, there are at least as many edges as nodes.", field=name
            )
        if value != complexity:
            raise InputError(f"This gives {value:,}, but the other inputs give {complexity:,}.", field=name)
    return results | {"value": complexity, "splitting_nodes": complexity - 1}


@calculator(
    "ieee-17",
    "Minimal unit test cases",
    group=GROUP,
    summary="A set of independent paths through a module, which together take every edge.",
    inputs=[Table("flows", "Flow graph", EDGE_RULE, columns=ENDS, most=300)],
    formula=[
        "paths = edges − nodes + 1, with an edge from exit to entry",
        "The first path is the shortest. Each later one takes one decision differently.",
    ],
    outputs=[
        Output("value", "Test cases"),
        *SIZE_OUTPUTS,
        Output(
            "paths",
            "Basis paths",
            kind="table",
            columns=[Output("number", "Test case"), Output("nodes", "Path", kind="list")],
        ),
    ],
    reading="Write a test case that drives the module along each path. A path that no input can take shows decisions "
    "that depend on each other.",
    example={"flows": LOOP_WITH_BRANCH},
    answer=lambda results: f"The module needs {counted(results['value'], 'test case')}.",
)
def basis_paths(flows: list[Row]) -> Results:
    graph = FlowGraph.from_rows(flows, "flows")
    paths = [{"number": number, "nodes": path} for number, path in enumerate(graph.basis_paths(), 1)]
    return _sizes(graph) | {"paths": paths}
