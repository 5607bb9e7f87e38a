"""How much has been tested, and whether that is enough: measures 5, 24 and 29."""

from apps.calculators.declaring import Count, Number, Output, Positive, Results, calculator
from apps.core.errors import InputError
from apps.core.formatting import counted, significant
from apps.measures.formulas.common import GROUP, part_of

ADVICE = {
    "adequate": "Testing is sufficient: go on.",
    "more-than-expected": "Go on, but work out each module's fault density, since one may need redesign, and revise "
    "the prediction.",
    "fewer-than-expected": "Check the test coverage before going on: the tests may be too few or too alike.",
}


@calculator(
    "ieee-5",
    "Functional or modular test coverage",
    group=GROUP,
    summary="The share of the required functions, or modules, whose test cases have all passed.",
    inputs=[
        Count("tested", "Fully tested", "Functions or modules for which every test case has passed."),
        Count("total", "Functions or modules", "All that the delivery must have.", minimum=1),
    ],
    formula=["coverage = fully tested / all"],
    outputs=[
        Output("value", "Functional coverage", kind="share"),
        Output("untested", "Not yet fully tested"),
    ],
    reading="Anything under 100 % is function that users will be the first to try.",
    example={"tested": 57, "total": 60},
)
def functional_coverage(tested: int, total: int) -> Results:
    return {"value": part_of(tested, total, "tested", "functions or modules"), "untested": total - tested}


@calculator(
    "ieee-24",
    "Test coverage",
    group=GROUP,
    summary="Completeness of testing from both sides: how much of what was required is there, and how much of that has run.",
    inputs=[
        Count("implemented", "Requirements implemented", "Capabilities that work, or test cases that pass."),
        Count("required", "Requirements", "All capabilities, or all test cases.", minimum=1),
        Count("tested", "Program parts tested", "Statements, branches, paths, modules or classes of data."),
        Count("total", "Program parts", "All of the same kind.", minimum=1),
    ],
    formula=["coverage = (implemented / required) × (parts tested / all parts)"],
    outputs=[
        Output("value", "Test coverage", kind="share"),
        Output("requirements_share", "Requirements implemented", kind="share"),
        Output("program_share", "Program tested", kind="share"),
    ],
    reading="The smaller of the two shares shows where to work: on missing capabilities, or on code that no test runs.",
    example={"implemented": 45, "required": 50, "tested": 1680, "total": 2100},
)
def overall_coverage(implemented: int, required: int, tested: int, total: int) -> Results:
    requirements = part_of(implemented, required, "implemented", "requirements")
    program = part_of(tested, total, "tested", "program parts")
    return {"value": requirements * program, "requirements_share": requirements, "program_share": program}


def _sufficiency_answer(results: Results) -> str:
    found, expected = counted(results["found"], "fault"), significant(results["expected"])
    return f"Integration testing found {found} where {expected} were expected. {ADVICE[results['verdict']]}"


@calculator(
    "ieee-29",
    "Testing sufficiency",
    group=GROUP,
    summary="Whether integration testing has found about as many faults as were predicted for it.",
    inputs=[
        Positive(
            "predicted", "Faults predicted", "In the whole product: the usual fault density times its size."
        ),
        Count("found_before", "Found before integration"),
        Count("found", "Found in integration testing"),
        Count("modules_integrated", "Modules integrated", minimum=1),
        Count("modules", "Modules in the final product", minimum=1),
        Number(
            "lower_tolerance", "Lower tolerance", "As a multiple of the expected.", maximum=1, default=0.5
        ),
        Number(
            "upper_tolerance", "Upper tolerance", "As a multiple of the expected.", minimum=1, default=1.5
        ),
    ],
    formula=[
        "expected = (predicted − found before) × modules integrated / modules",
        "Testing is adequate when found lies from lower tolerance × expected to upper tolerance × expected.",
    ],
    outputs=[
        Output("value", "Found / expected"),
        Output(
            "verdict",
            "Verdict",
            kind="text",
            options={key: key.replace("-", " ").capitalize() for key in ADVICE},
        ),
        Output("found", "Faults found"),
        Output("expected", "Faults expected"),
        Output("fewest", "Fewest for adequate testing"),
        Output("most", "Most for adequate testing"),
    ],
    reading="It assumes that every planned integration test has been run.",
    example={"predicted": 150, "found_before": 90, "found": 41, "modules_integrated": 16, "modules": 20},
    answer=_sufficiency_answer,
)
def sufficiency(
    predicted: float,
    found_before: int,
    found: int,
    modules_integrated: int,
    modules: int,
    lower_tolerance: float,
    upper_tolerance: float,
) -> Results:
    if found_before >= predicted:
        raise InputError(
            f"{found_before:,} faults were found before integration, which leaves none of the prediction. Revise it.",
            field="predicted",
        )
    expected = (predicted - found_before) * part_of(
        modules_integrated, modules, "modules_integrated", "modules"
    )
    fewest, most = lower_tolerance * expected, upper_tolerance * expected
    verdict = (
        "fewer-than-expected" if found < fewest else "more-than-expected" if found > most else "adequate"
    )
    return {
        "value": found / expected,
        "verdict": verdict,
        "found": found,
        "expected": expected,
        "fewest": fewest,
        "most": most,
    }
