"""An open network of queues, and the chance of meeting a response time: measure 37."""

from typing import TYPE_CHECKING

from apps.calculators.declaring import Count, Matrix, Output, Positive, Results, Share, Table, calculator
from apps.core.charts import Chart, Series
from apps.core.errors import InputError
from apps.core.formatting import percent, significant
from apps.measures.formulas import chains
from apps.measures.formulas.common import GROUP, NAME, Row, name_column, names_of

if TYPE_CHECKING:
    from apps.measures.formulas.chains import Array

MOST_SERVERS = 50
TIME = "time units"


def _answer(results: Results) -> str:
    answer = f"{percent(results['value'])} of jobs meet the response time. {results['bottleneck']} is the bottleneck."
    verdict = {"met": "The goal is met: ", "not-met": "The goal is missed: ", None: ""}[results["verdict"]]
    return verdict + answer


def _chart(inputs: Row, results: Results) -> list[Chart]:
    goal = inputs["response_goal"]
    rows, visits, routing = _network(
        inputs["period"], inputs["arrivals"], inputs["servers"], inputs["routing"]
    )
    shares = [100 * share for share in _finished(rows, visits, routing, 2 * goal)]
    times = [2 * goal * step / chains.STEPS for step in range(chains.STEPS + 1)]
    series = [
        Series("Jobs finished", times, shares),
        Series("Goal", [goal, goal], [0, 100], "dashed", "muted"),
    ]
    return [Chart("Distribution of the response time", "Response time", "Jobs finished (%)", series)]


@calculator(
    "ieee-37",
    "System performance reliability",
    group=GROUP,
    summary="The probability that a job meets its response time, from a queueing network of measured servers.",
    inputs=[
        Positive("period", "Period measured, T", "All times are in one unit."),
        Count("arrivals", "Jobs that arrived, A", minimum=1),
        Positive("response_goal", "Response time to meet"),
        Share("required", "Share of jobs that must meet it", optional=True),
        Table(
            "servers",
            "Servers",
            columns=[
                NAME,
                Positive("busy", "Busy time", "Spent on these jobs during the period."),
                Count("completed", "Requests completed", minimum=1),
                Positive(
                    "visits",
                    "Visits per job",
                    "If empty: from the routing, or requests / jobs.",
                    optional=True,
                ),
                Share(
                    "other_load",
                    "Other load",
                    "The share of its time that other workloads take.",
                    below=1,
                    default=0,
                ),
            ],
            most=MOST_SERVERS,
        ),
        Matrix(
            "routing",
            "Routing",
            "Optional. The probability of going from the row's server to the column's. Jobs enter at the first, and "
            "leave with what a row lacks of 1. An empty cell is 0.",
            each=Share("", "", default=0),
            most=MOST_SERVERS,
            optional=True,
        ),
    ],
    formula=[
        "arrival rate Γ = A / T; service time S = busy time / requests",
        "utilisation U = Γ × visits × S + other load; wait W = S U / (1 − U)",
        "efficiency = S / (S + W); queue = Γ × visits × W; response time R = Σ visits × (S + W)",
        "Each visit takes an exponential time with mean S + W, independently of the others. P(R ≤ goal) follows "
        "from the chain of visits.",
        "Without routing, a job takes the servers in order, repeating or skipping each at random to match its visits.",
    ],
    outputs=[
        Output("value", "Jobs that meet the response time", kind="share"),
        Output("verdict", "Verdict", kind="text", options={"met": "Goal met", "not-met": "Goal missed"}),
        Output("response_time", "Mean response time", unit=TIME),
        Output("arrival_rate", "Arrival rate", unit="jobs per time unit"),
        Output("capacity", "Highest arrival rate that it can bear", unit="jobs per time unit"),
        Output("bottleneck", "Bottleneck", kind="text"),
        Output(
            "by_server",
            "Each server",
            kind="table",
            columns=[
                name_column("Server"),
                Output("visits", "Visits"),
                Output("throughput", "Throughput"),
                Output("utilisation", "Utilisation", kind="share"),
                Output("service", "Service time"),
                Output("wait", "Wait"),
                Output("queue", "Queue length"),
                Output("efficiency", "Efficiency", kind="share"),
            ],
        ),
    ],
    reading="It assumes random arrivals and exponential service. The probability is exact for servers in a line, and an "
    "approximation where jobs can overtake each other. Waits climb steeply above about 80 % utilisation.",
    example={
        "period": 3600,
        "arrivals": 7200,
        "response_goal": 2,
        "required": 0.9,
        "servers": [
            {"name": "Web", "busy": 1440, "completed": 14400},
            {"name": "Database", "busy": 1800, "completed": 7200},
        ],
        "routing": [[0, 0.5], [1, 0]],
    },
    answer=_answer,
    charts=_chart,
)
def performance_reliability(
    period: float,
    arrivals: int,
    response_goal: float,
    required: float | None,
    servers: list[Row],
    routing: list[list[float]] | None,
) -> Results:
    rows, visits, transitions = _network(period, arrivals, servers, routing)
    share = _finished(rows, visits, transitions, response_goal)[-1]
    capacities = {
        place: (1 - server["other_load"]) / (row["visits"] * row["service"])
        for place, (row, server) in enumerate(zip(rows, servers, strict=True))
        if row["visits"]
    }
    tightest = min(capacities, key=lambda place: capacities[place])
    return {
        "value": share,
        "verdict": None if required is None else "met" if share >= required else "not-met",
        "response_time": sum(row["visits"] * (row["service"] + row["wait"]) for row in rows),
        "arrival_rate": arrivals / period,
        "capacity": capacities[tightest],
        "bottleneck": rows[tightest]["name"],
        "by_server": rows,
    }


def _network(
    period: float, arrivals: int, servers: list[Row], routing: list[list[float]] | None
) -> tuple[list[Row], list[float], "Array | None"]:
    transitions = chains.routing_matrix(routing, len(servers), "routing", "server") if routing else None
    if transitions is None:
        visits = [server["visits"] or server["completed"] / arrivals for server in servers]
    elif any(server["visits"] for server in servers):
        raise InputError("The routing decides the visits. Leave one of the two empty.", field="routing")
    else:
        visits = chains.visits(transitions)[0].clip(0).tolist()
    rows = []
    for name, server, count in zip(names_of(servers, "Server"), servers, visits, strict=True):
        if server["busy"] > period:
            raise InputError(f"{name} cannot be busy for longer than the period.", field="servers")
        service, flow = server["busy"] / server["completed"], count * arrivals / period
        if (load := flow * service + server["other_load"]) >= 1 - 1e-12:
            raise InputError(
                f"{name} is offered {significant(100 * load)} % of what it can do, so its queue grows without end.",
                field="servers",
            )
        wait = service * load / (1 - load)
        measured = {
            "name": name,
            "visits": count,
            "throughput": server["completed"] / period,
            "service": service,
        }
        rows.append(
            measured | {"utilisation": load, "wait": wait, "queue": flow * wait, "efficiency": 1 - load}
        )
    return rows, visits, transitions


def _finished(rows: list[Row], visits: list[float], transitions: "Array | None", time: float) -> list[float]:
    """The share of jobs that have left, at even steps up to `time`."""
    import numpy as np

    start = np.eye(len(rows))[0]
    if transitions is None:
        start, transitions = _in_order(visits)
    rates = np.array([1 / (row["service"] + row["wait"]) for row in rows])
    inside = chains.evolve(rates[:, None] * (transitions - np.eye(len(rows))), start, time, "response_goal")
    return [max(0.0, 1 - float(share)) for share in inside.sum(axis=1)]


def _in_order(visits: list[float]) -> tuple["Array", "Array"]:
    """Where jobs start, and a routing that gives these visits."""
    import numpy as np

    transitions, onward = np.zeros((len(visits), len(visits))), np.zeros(len(visits))
    for place, count in reversed(list(enumerate(visits))):
        entering, leaving = min(1.0, count), min(1.0, 1 / count)
        transitions[place] = leaving * onward
        transitions[place, place] = 1 - leaving
        onward *= 1 - entering
        onward[place] = entering
    return onward, transitions
