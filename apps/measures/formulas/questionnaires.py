"""How maintainable the documents and the source are, by two questionnaires: measure 32."""

from statistics import fmean

from apps.calculators.declaring import Choice, Count, Output, Positive, Results, Table, calculator
from apps.core.charts import Chart, Series
from apps.core.errors import InputError
from apps.core.formatting import percent
from apps.measures.formulas.common import GROUP, NAME, Row, name_column

SCALE = {
    "1": "1 Not at all",
    "2": "2 Seldom",
    "3": "3 Less than half",
    "4": "4 More than half",
    "5": "5 Nearly always",
    "6": "6 Throughout",
}
SMALLEST_SAMPLE = 0.1
# By characteristic, each question's name and the statement to be judged.
DOCUMENTATION = {
    "Modularity": {
        "separate_topics": "Each part of the system is described in one place.",
        "data_owners": "The documents say which part owns each store of data.",
    },
    "Descriptiveness": {
        "interfaces_explained": "A reader can learn what each interface takes, returns and refuses.",
        "reasons_given": "Design decisions and formulas come with their reasons.",
    },
    "Consistency": {
        "matches_product": "The documents describe the software as it is today.",
        "same_terms": "One thing has one name in all the documents.",
    },
    "Simplicity": {
        "easy_to_find": "A newcomer can find an answer without asking someone.",
        "plain_flow": "The flow of control and data can be followed from the documents alone.",
    },
    "Expandability": {
        "margins_stated": "Limits of time, memory and capacity are stated, with the room that is left.",
        "changes_guided": "The documents show how to make the likeliest changes.",
    },
    "Testability": {
        "tests_described": "Someone else could run the tests and judge their results.",
        "diagnosis_described": "The logs and other means of diagnosis are explained.",
    },
}
LISTINGS = {
    "Modularity": {
        "one_job": "The module has one job, and each routine one part of it.",
        "few_links": "It reaches other modules only through their interfaces.",
    },
    "Descriptiveness": {
        "clear_names": "Names tell what things hold and do.",
        "useful_comments": "Comments give what the code cannot, and no more.",
    },
    "Consistency": {
        "as_designed": "It does what its design says, by the same formulas.",
        "house_style": "It handles errors, data and layout as its neighbours do.",
    },
    "Simplicity": {
        "plain_logic": "Conditions and loops can be understood at one reading.",
        "no_tricks": "It relies on no obscure feature or side effect.",
    },
    "Expandability": {
        "named_limits": "Sizes and constants are each set in one place.",
        "local_changes": "A new case can be added without rework elsewhere.",
    },
    "Testability": {
        "runs_alone": "It can be run apart from the rest of the system.",
        "visible_state": "Its steps can be observed without editing it.",
    },
}


def _statements(questionnaire: dict[str, dict[str, str]]) -> list[tuple[str, str, str]]:
    return [(name, group, words) for group, part in questionnaire.items() for name, words in part.items()]


def _answer(results: Results) -> str:
    answer = f"Maintainability scores {percent(results['value'])}; {results['weakest'].lower()} is weakest."
    if results["answered"] < 1:
        answer += f" Only {percent(results['answered'])} of the questions are answered."
    if results["sample_share"] is not None and results["sample_share"] < SMALLEST_SAMPLE:
        answer += f" The sample is under {percent(SMALLEST_SAMPLE)} of the code, which is too small."
    return answer


def _chart(inputs: Row, results: Results) -> list[Chart]:
    rows = results["by_characteristic"]
    names = [row["name"] for row in rows]
    scores = {key: [row[key] and 100 * row[key] for row in rows] for key in ("documentation", "source")}
    series = [
        Series("Documents", names, scores["documentation"], "bars"),
        Series("Source", names, scores["source"], "bars", "second"),
    ]
    return [Chart("Score by characteristic", "Characteristic", "Score (%)", series)]


@calculator(
    "ieee-32",
    "Software documentation and source listings",
    group=GROUP,
    summary="How well the documents and the source will serve maintainers, from a questionnaire on each.",
    inputs=[
        *(
            Choice(name, words, f"Documents: {group.lower()}.", options=SCALE, optional=True)
            for name, group, words in _statements(DOCUMENTATION)
        ),
        Table(
            "modules",
            "Source listings",
            "A row for each sampled module. Say how far each statement holds, from 1 (not at all) to 6 (throughout).",
            columns=[
                NAME,
                *(
                    Count(
                        name, name.replace("_", " ").capitalize(), words, minimum=1, maximum=6, optional=True
                    )
                    for name, _, words in _statements(LISTINGS)
                ),
                Positive("size", "Size", optional=True),
            ],
            optional=True,
            most=300,
        ),
        Positive(
            "size",
            "Size of all the source",
            "To check that the sample is a tenth of it or more.",
            optional=True,
        ),
    ],
    formula=[
        "score of a characteristic = (mean answer − 1) / 5",
        "score of a questionnaire = the mean of its characteristics; overall = the mean of the questionnaires",
        "An unanswered question is left out. It never counts as a low answer.",
    ],
    outputs=[
        Output("value", "Maintainability", kind="share"),
        Output("documentation", "Documents", kind="share"),
        Output("source", "Source listings", kind="share"),
        Output("weakest", "Weakest characteristic", kind="text"),
        Output("answered", "Questions answered", kind="share"),
        Output("sample_share", "Source sampled", kind="share"),
        Output(
            "by_characteristic",
            "Each characteristic",
            kind="table",
            columns=[
                name_column("Characteristic"),
                Output("documentation", "Documents", kind="share"),
                Output("source", "Source listings", kind="share"),
            ],
        ),
    ],
    reading="Under 50 %, the statements fail more often than they hold. The questions are SRel's own, on the standard's "
    "six characteristics, so scores do not compare with those of other questionnaires.",
    example={
        name: answer for (name, _, _), answer in zip(_statements(DOCUMENTATION), "554344552243", strict=True)
    }
    | {
        "modules": [
            {"name": module, "size": size}
            | {name: int(answer) for (name, _, _), answer in zip(_statements(LISTINGS), answers, strict=True)}
            for module, size, answers in (("Parser", 1.2, "655455564455"), ("Scheduler", 2.4, "434344333322"))
        ],
        "size": 24,
    },
    answer=_answer,
    charts=_chart,
)
def maintainability(modules: list[Row] | None, size: float | None, **documents: str | None) -> Results:
    sheets = {"documentation": (DOCUMENTATION, [documents]), "source": (LISTINGS, modules or [{}])}
    rows: dict[str, Row] = {group: {"name": group} for group in DOCUMENTATION}
    scores, answered = {}, []
    for key, (questionnaire, forms) in sheets.items():
        given = 0
        for group, questions in questionnaire.items():
            answers = [int(answer) for form in forms for name in questions if (answer := form.get(name))]
            rows[group][key] = (fmean(answers) - 1) / 5 if answers else None
            given += len(answers)
        answered.append(given / len(forms) / len(_statements(questionnaire)))
        if given:
            scores[key] = fmean(row[key] for row in rows.values() if row[key] is not None)
    if not scores:
        raise InputError("Answer at least one question, on the documents or on a module.", field="modules")
    rated = [(row[key], group) for group, row in rows.items() for key in sheets if row[key] is not None]
    return scores | {
        "value": fmean(scores.values()),
        "weakest": min(rated)[1],
        "answered": fmean(answered),
        "sample_share": _sample_share(modules or [], size),
        "by_characteristic": list(rows.values()),
    }


def _sample_share(modules: list[Row], size: float | None) -> float | None:
    if not (size and modules and all(row["size"] for row in modules)):
        return None
    sampled: float = sum(row["size"] for row in modules)
    if sampled > size * (1 + 1e-9):
        raise InputError("The sampled modules are larger than all the source.", field="size")
    return min(1.0, sampled / size)
