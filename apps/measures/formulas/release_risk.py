"""What reliability costs, and the risk of releasing: measures 33 and 34."""

from apps.calculators.declaring import (
    Choice,
    Matrix,
    Number,
    Numbers,
    Output,
    Results,
    Share,
    Text,
    calculator,
)
from apps.core.errors import InputError
from apps.core.formatting import significant
from apps.measures.formulas.common import (
    GROUP,
    Row,
    bar_chart,
    check_length,
    listed,
    name_column,
    weights_for,
)

RATINGS = {
    "very-low": "Very low: a failure only inconveniences the developers",
    "low": "Low: a small loss to users, easily made good",
    "nominal": "Nominal: a moderate loss, made good without hardship",
    "high": "High: a large financial loss, or disruption for many",
    "very-high": "Very high: a failure can cost lives",
}
RATING_NAMES = {key: words.partition(":")[0] for key, words in RATINGS.items()}
OVERALL = (0.75, 0.88, 1.0, 1.15, 1.40)
_BEFORE_INTEGRATION = (0.8, 0.9, 1.0, 1.1, 1.3)
# For each phase: its title, and for each rating its multiplier and what the work looks like.
PHASES = {
    "requirements": (
        "Requirements and product design",
        _BEFORE_INTEGRATION,
        (
            "Sketched, with many open points and hardly any checking",
            "The basics written and checked; open points are common",
            "The usual verification",
            "Checked in detail and formally reviewed, with detailed test plans",
            "As for high, with independent verification and very detailed test plans",
        ),
    ),
    "design": (
        "Detailed design",
        _BEFORE_INTEGRATION,
        (
            "An outline, looked over informally",
            "Moderate detail, with basic quality and change control",
            "The usual verification",
            "Checked in detail, with a critical design review",
            "As for high, with very thorough inspections and independent verification",
        ),
    ),
    "code": (
        "Code and unit test",
        _BEFORE_INTEGRATION,
        (
            "No written tests; few paths or error cases tried",
            "Few written tests; some paths and error cases tried",
            "The usual verification",
            "Detailed written tests, with many error cases",
            "As for high, with very thorough code inspections and independent verification",
        ),
    ),
    "integration": (
        "Integration and test",
        (0.6, 0.8, 1.0, 1.3, 1.7),
        (
            "No written tests; many requirements never tested",
            "Few written tests; gaps are common, and stress testing is partial",
            "The usual verification",
            "Detailed written tests, with much stress and error testing",
            "Very detailed tests, exhaustive stress and error testing, and independent verification",
        ),
    ),
}
BANDS = {"low": "Low", "medium": "Medium", "high": "High"}
MOST_ISSUES = 50


def _rely_answer(results: Results) -> str:
    answer = f"This reliability takes {significant(results['value'])} times the nominal effort."
    if (own := results.get("effort_ratio")) is not None:
        answer = (
            f"This reliability takes {significant(own)} times your nominal effort: "
            f"{significant(results['effort'])} in all."
        )
        if significant(own) != significant(results["value"]):
            answer += (
                f" With the usual split between phases it would be {significant(results['value'])} times."
            )
    if results["shortfalls"]:
        return f"{answer} Practice falls short of it in: {', '.join(results['shortfalls']).lower()}."
    return answer


@calculator(
    "ieee-33",
    "Required software reliability (RELY)",
    group=GROUP,
    summary="The effort that a level of reliability costs in each phase, and the level that your practice supports.",
    inputs=[
        Choice("rating", "Required reliability", "By what a failure would do.", options=RATINGS),
        *(
            Number(f"{key}_effort", f"Nominal effort: {title.lower()}", "In any one unit.", optional=True)
            for key, (title, _, _) in PHASES.items()
        ),
        *(
            Choice(
                f"{key}_practice",
                f"Practice: {title.lower()}",
                "What the project really does.",
                options=dict(zip(RATINGS, practices, strict=True)),
                optional=True,
            )
            for key, (title, _, practices) in PHASES.items()
        ),
    ],
    formula=[
        "effort = nominal effort × the multiplier for the phase and rating",
        "From very low to very high, overall: " + ", ".join(f"{x:g}" for x in OVERALL),
        *(f"{title}: " + ", ".join(f"{x:g}" for x in row) for title, row, _ in PHASES.values()),
        "The multipliers are Boehm's. Those by phase could not be checked against the publication.",
        "The rating that practice supports is that of the weakest phase.",
    ],
    outputs=[
        Output("value", "Effort multiplier with the usual split between phases"),
        Output("effort_ratio", "Effort multiplier with your split", "If all four nominal efforts are given."),
        Output("effort", "Effort needed", "If all four nominal efforts are given."),
        Output("extra_effort", "Effort above nominal"),
        Output(
            "supported",
            "Rating that practice supports",
            "If all four are rated.",
            kind="text",
            options=RATING_NAMES,
        ),
        Output("shortfalls", "Phases whose practice falls short", kind="list"),
        Output(
            "by_phase",
            "Each phase",
            kind="table",
            columns=[
                name_column("Phase"),
                Output("multiplier", "Multiplier"),
                Output("effort", "Effort"),
                Output("practice", "What the rating calls for", kind="text"),
            ],
        ),
    ],
    reading="Most of the cost of high reliability falls in integration and test. Plan for it at the start.",
    example={"rating": "high", "code_practice": "nominal"}
    | {f"{key}_effort": effort for key, effort in zip(PHASES, (17, 25, 33, 25), strict=True)},
    answer=_rely_answer,
    charts=lambda _, results: bar_chart(
        "Effort against nominal", "Phase", "Multiplier", results["by_phase"], "multiplier"
    ),
)
def required_reliability(rating: str, **phases: str | float | None) -> Results:
    ranks = list(RATINGS)
    rank = ranks.index(rating)
    rows: list[Row] = []
    nominal, practised = [], {}
    for key, (title, multipliers, practices) in PHASES.items():
        effort = None
        if (given := phases[f"{key}_effort"]) is not None:
            nominal.append(float(given))
            effort = nominal[-1] * multipliers[rank]
        if practice := phases[f"{key}_practice"]:
            practised[title] = ranks.index(str(practice))
        rows.append(
            {"name": title, "multiplier": multipliers[rank], "effort": effort, "practice": practices[rank]}
        )
    results: Results = {"value": OVERALL[rank], "by_phase": rows}
    if len(nominal) == len(PHASES):
        results["effort"] = sum(row["effort"] for row in rows)
        results["extra_effort"] = results["effort"] - sum(nominal)
        results["effort_ratio"] = results["effort"] / sum(nominal) if sum(nominal) else None
    if practised:
        results["shortfalls"] = [title for title, reached in practised.items() if reached < rank]
    if len(practised) == len(PHASES):
        results["supported"] = ranks[min(practised.values())]
    return results


def _risk_answer(results: Results) -> str:
    largest = max(results["by_issue"], key=lambda row: row["contribution"])
    answer = (
        f"The risk of releasing is {results['band']}: {significant(results['value'])} on a scale from 0 to 1."
    )
    return f"{answer} {largest['name']} adds the most." if results["value"] else answer


@calculator(
    "ieee-34",
    "Software release readiness",
    group=GROUP,
    summary="One risk to users and supporters, combined from issues such as coverage, maturity and documentation.",
    inputs=[
        Numbers(
            "effectiveness",
            "Effectiveness on each issue",
            "1 is no risk and 0 extreme risk. For a risk that you judge directly, enter 1 minus it.",
            each=Share("", ""),
            most=MOST_ISSUES,
        ),
        Text(
            "issues",
            "Names of the issues",
            "In the same order, separated by commas.",
            longest=3000,
            optional=True,
        ),
        Numbers(
            "weights",
            "Weight of each issue",
            "They sum to 1. Equal if left empty.",
            each=Share("", ""),
            most=MOST_ISSUES,
            optional=True,
        ),
        Matrix(
            "influence",
            "Influence",
            "How much the row's issue depends on the column's, with 1 on the diagonal. An empty cell is 0. "
            "Leave it all empty if the issues are independent.",
            each=Share("", "", default=0),
            most=MOST_ISSUES,
            optional=True,
        ),
    ],
    formula=[
        "RK(i) = 1 − effectiveness(i)",
        "RK′(i) = Σⱼ RK(j) S(i, j) / Σⱼ S(i, j), for the influence matrix S",
        "risk = Σ weight(i) RK′(i)",
    ],
    outputs=[
        Output("value", "Release risk"),
        Output("band", "Band", kind="text", options=BANDS),
        Output(
            "by_issue",
            "Each issue",
            kind="table",
            columns=[
                name_column("Issue"),
                Output("risk", "Own risk"),
                Output("apportioned", "With influences"),
                Output("weight", "Weight"),
                Output("contribution", "Adds to the risk"),
            ],
        ),
    ],
    reading="Up to 0.33 is low, from 0.34 to 0.66 medium, and from 0.67 high. An average can hide one grave issue, so "
    "read the table too.",
    example={
        "effectiveness": [0.95, 0.8, 0.6],
        "issues": "Test coverage, Maturity, Documentation",
        "weights": [0.5, 0.25, 0.25],
        "influence": [[1, 0.5, 0], [0.5, 1, 0], [0, 0, 1]],
    },
    answer=_risk_answer,
    charts=lambda _, results: bar_chart(
        "Where the risk lies", "Issue", "Adds to the risk", results["by_issue"], "contribution"
    ),
)
def release_readiness(
    effectiveness: list[float],
    issues: str | None,
    weights: list[float] | None,
    influence: list[list[float]] | None,
) -> Results:
    count, risks = len(effectiveness), [1 - value for value in effectiveness]
    names = listed(issues) or [f"Issue {number}" for number in range(1, count + 1)]
    check_length(names, count, "issues", "issues")
    influence = influence or [[float(i == j) for j in range(count)] for i in range(count)]
    if len(influence) != count:
        raise InputError(f"Enter a row and a column for each of the {count} issues.", field="influence")
    rows: list[Row] = []
    for place, (row, weight) in enumerate(zip(influence, weights_for(count, weights, "issues"), strict=True)):
        if not row[place]:
            raise InputError(
                f"Row {place + 1} would ignore its own risk. Put 1 on the diagonal.", field="influence"
            )
        shared = sum(risk * strength for risk, strength in zip(risks, row, strict=True)) / sum(row)
        rows.append(
            {
                "name": names[place],
                "risk": risks[place],
                "apportioned": shared,
                "weight": weight,
                "contribution": weight * shared,
            }
        )
    risk = sum(row["contribution"] for row in rows)
    return {
        "value": risk,
        "band": "low" if risk < 0.335 else "medium" if risk < 0.665 else "high",
        "by_issue": rows,
    }
