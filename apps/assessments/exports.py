"""An assessment as a workbook, holding what its reader may see on the pages."""

from collections.abc import Iterator

from django.http import HttpResponse

from apps.accounts.models import User
from apps.assessments import access, work
from apps.assessments.comparison import compare
from apps.assessments.models import Assessment
from apps.assessments.results import Result, result_of
from apps.assessments.services.improving import actions_of
from apps.assessments.spread import Tally
from apps.assessments.wording import label
from apps.core.downloads import table_download
from apps.core.tables.writing import Export


def workbook(assessment: Assessment, user: User) -> HttpResponse:
    access.require_result(assessment)
    result = result_of(assessment)
    sheets = [
        _summary(assessment, result, user),
        *_judgements(assessment, result, user),
        _actions(assessment, user),
    ]
    if result["iso_9001"]:
        sheets.append(_clauses(result))
    if assessment.on_team:
        sheets += [_heat_map(assessment, result), _spread(assessment)]
    sheets += [_answers(assessment, user), _work(assessment, user)]
    return table_download(assessment.name, "xlsx", sheets)


def _summary(assessment: Assessment, result: Result, user: User) -> Export:
    finalised = assessment.finalised_at
    rows = [
        ("Assessment", assessment.name),
        ("Result", result["headline"]),
        ("Next", result["next_step"]),
        ("Notice", result["notice"]),
        ("Finalised", finalised.astimezone(user.zone) if finalised else "Not yet: this is a draft"),
        ("Organisational unit", assessment.unit),
        ("Projects that you may open", ", ".join(map(str, access.open_projects(assessment, user)))),
        ("Framework", assessment.framework_name),
        ("Target level", result["target_level"]),
        ("Level", result["level"]),
        ("Lead", str(assessment.lead)),
        ("Team", ", ".join(map(str, assessment.team))),
        ("Respondents", result["respondents"]),
        ("Respondents who finished", result["respondents_finished"]),
    ]
    return Export("Summary", ["Item", "Value"], rows)


def _judgements(assessment: Assessment, result: Result, user: User) -> Iterator[Export]:
    areas, earlier = result["areas"], compare(assessment, result, user)
    yield Export(
        "Areas",
        [
            "Level",
            "Code",
            "Area",
            "Rating",
            "Stands in the way",
            *(f"Rating in {e['name']}" for e in earlier),
        ],
        [
            [
                *(area["level"], area["code"], area["name"], label(area["rating"])),
                "Yes" if area["code"] in result["gaps"] else "No",
                *(label(other["areas"][position]["rating"]) for other in earlier),
            ]
            for position, area in enumerate(areas)
        ],
    )
    yield Export(
        "Goals",
        ["Area", "Code", "Goal", "Rating", "Reason"],
        [
            [a["code"], g["code"], g["text"], label(g["rating"]), g["reason"]]
            for a in areas
            for g in a["goals"]
        ],
    )
    kinds = {"strengths": "Strength", "weaknesses": "Weakness"}
    yield Export(
        "Findings",
        ["Area", "Kind", "Finding"],
        [[area["code"], kind, text] for area in areas for key, kind in kinds.items() for text in area[key]],
    )


def _actions(assessment: Assessment, user: User) -> Export:
    rows = [
        [
            a.improvement.area,
            a.title,
            a.description,
            a.owner,
            a.due_on,
            a.get_status_display(),
            a.completed_on,
        ]
        for a in actions_of(assessment, user)
    ]
    return Export("Actions", ["Area", "Action", "Description", "Owner", "Due", "Status", "Completed"], rows)


def _clauses(result: Result) -> Export:
    rows = [
        [c["code"], c["name"], label(c["state"]), " ".join(area["code"] for area in c["areas"]), c["note"]]
        for c in result["iso_9001"]
    ]
    return Export("ISO 9001", ["Clause", "Name", "From the CMM ratings", "CMM areas", "Note"], rows)


def _heat_map(assessment: Assessment, result: Result) -> Export:
    columns = [*(feature.name for feature in assessment.framework.features), "All questions"]
    rows = [[row["area"], *(cell["yes_share"] for cell in row["cells"])] for row in result["heat_map"]]
    return Export("Share of yes", ["Area", *columns], rows)


def _spread(assessment: Assessment) -> Export:
    tally = Tally(assessment)
    rows = [
        [
            q.code,
            q.text,
            q.goal,
            q.feature,
            *vars(tally[q]).values(),
            "Yes" if tally[q].disagreement else "No",
        ]
        for q in assessment.scope.questions.values()
    ]
    counts = ["Yes", "No", "Does not apply", "Don't know"]
    return Export("Spread", ["Code", "Question", "Goal", "Feature", *counts, "Disagreement"], rows)


def _answers(assessment: Assessment, user: User) -> Export:
    questions = assessment.scope.questions
    order = {code: position for position, code in enumerate(questions)}
    answers = sorted(
        access.readable_answers(assessment, user), key=lambda a: (order[a.question], a.user.username)
    )
    rows = [
        [
            *(a.question, questions[a.question].text, a.user, a.get_choice_display()),
            *(a.comment, a.evidence, a.link, ", ".join(map(str, a.files.all()))),
        ]
        for a in answers
    ]
    headers = ["Code", "Question", "Person", "Answer", "Comment", "Evidence", "Link", "Files"]
    return Export("Answers" if assessment.on_team else "Your answers", headers, rows)


def _work(assessment: Assessment, user: User) -> Export:
    rows = [
        [" ".join(entry["areas"]), entry["title"], entry["project"], fact["label"], fact["text"]]
        for entry in work.evidence_for(assessment, user, assessment.scope.areas)
        for fact in entry["facts"] or [{"label": "Nothing logged", "text": ""}]
    ]
    return Export("Evidence from the work", ["Areas", "Source", "Project", "Fact", "Value"], rows)
