"""An assessment as a workbook, holding what its reader may see on the pages."""

from collections.abc import Iterator

from django.core.exceptions import PermissionDenied
from django.http import HttpResponse

from apps.accounts.models import User
from apps.assessments import access, work
from apps.assessments.comparison import compare
from apps.assessments.models import Answer, Assessment
from apps.assessments.results import Result, result_of
from apps.assessments.services.improving import actions_of
from apps.assessments.spread import Tally
from apps.assessments.wording import label, ruled_out
from apps.core.downloads import table_download
from apps.core.tables.writing import Export


def workbook(assessment: Assessment, user: User, *, attributed: bool = False) -> HttpResponse:
    """A workbook travels, so it says who gave each answer only when the team asks for that."""
    access.require_result(assessment)
    if attributed and not assessment.on_team:
        raise PermissionDenied("Only the lead and team may see who gave each answer.")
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
    if assessment.can_answer:
        sheets.append(_answers(assessment, user, attributed))
    sheets.append(_work(assessment, user))
    if result["exclusions"]:
        sheets.append(_exclusions(result))
    if result["rating_checks"]:
        sheets.append(_checks(result))
    return table_download(f"{assessment.name}{' with names' if attributed else ''}", "xlsx", sheets)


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
        (
            "Level",
            result["summary"] if result["level"] is None and result["target_level"] else result["level"],
        ),
        ("Exclusions", f"{ruled_out(result['exclusions'])} {result['caveat']}".strip() or "None"),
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
    yield Export(
        "Findings",
        ["Area", "Kind", "Finding", "Goal"],
        [[a["code"], f["kind"].capitalize(), f["text"], f["goal"]] for a in areas for f in a["findings"]],
    )


def _exclusions(result: Result) -> Export:
    rows = [
        [e["area"], e["name"], " ".join(e["goals"]), "Yes" if e["allowed"] else "No", " ".join(e["reasons"])]
        for e in result["exclusions"]
    ]
    return Export("Exclusions", ["Code", "Area", "Goals", "The framework allows it", "Reason"], rows)


def _checks(result: Result) -> Export:
    rows = [[check["goal"], label(check["rating"]), check["text"]] for check in result["rating_checks"]]
    return Export("Ratings to check", ["Goal", "Rating", "Why"], rows)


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


def _answers(assessment: Assessment, user: User, attributed: bool) -> Export:
    questions = assessment.scope.questions
    order = {code: position for position, code in enumerate(questions)}

    def cells(answer: Answer) -> list[str]:
        said = [answer.get_choice_display(), answer.comment, answer.evidence]
        if assessment.on_team and not attributed:
            return ["", *said, "", ""]  # links and the names of files often name their owner
        return [str(answer.user), *said, answer.link, ", ".join(map(str, answer.files.all()))]

    # Sorted by what is shown, so that a row's place does not give its author away.
    answers = sorted(
        (order[a.question], a.question, cells(a)) for a in access.readable_answers(assessment, user)
    )
    rows = [[code, questions[code].text, *said] for _, code, said in answers]
    headers = ["Code", "Question", "Person", "Answer", "Comment", "Evidence", "Link", "Files"]
    return Export("Answers" if assessment.on_team else "Your answers", headers, rows)


def _work(assessment: Assessment, user: User) -> Export:
    rows = [
        [
            " ".join(entry["areas"]),
            entry["title"],
            ", ".join(map(str, entry["projects"])),
            fact["label"],
            fact["text"],
        ]
        for entry in work.evidence_for(assessment, user, assessment.scope.areas)
        for fact in entry["facts"] or [{"label": "Nothing logged", "text": ""}]
    ]
    return Export("Evidence from the work", ["Areas", "Source", "Project", "Fact", "Value"], rows)
