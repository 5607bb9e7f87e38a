"""An assessment's result, as the JSON that is served, shown, and stored when it is finalised."""

from collections import defaultdict
from typing import Any

from apps.assessments import rules
from apps.assessments.frameworks.built_in import ISO_9001, built_in
from apps.assessments.frameworks.structure import Area, Framework
from apps.assessments.models import Assessment, Finding
from apps.assessments.rules import Rating
from apps.assessments.spread import Tally, heat_map, progress
from apps.core.formatting import counted

FORMAT = 1
NOTICE = "This is a self-assessment. It is not a certified appraisal, and confers no official rating or certificate."

Result = dict[str, Any]


def result_of(assessment: Assessment) -> Result:
    """For an assessment from `access.open_assessment`. A respondent gets no sums of answers, since with few
    respondents a sum gives the others' answers away."""
    result: Result = assessment.final_result or draw_up(assessment)
    if assessment.on_team:
        return result
    clauses = result["iso_9001"] and [clause | {"answers": None} for clause in result["iso_9001"]]
    return result | {"heat_map": None, "iso_9001": clauses}


def goal_ratings(assessment: Assessment) -> dict[str, Rating]:
    rows = assessment.ratings.filter(goal__in=list(assessment.scope.goals)).values_list("goal", "rating")
    return {goal: Rating(rating) for goal, rating in rows}


def draw_up(assessment: Assessment) -> Result:
    scope, goals, tally = assessment.scope, goal_ratings(assessment), Tally(assessment)
    areas = rules.area_ratings(scope, goals)
    people = progress(assessment)
    return {
        "format": FORMAT,
        "notice": NOTICE,
        **_verdict(assessment, areas, begun=bool(set(goals.values()) - {Rating.UNRATED})),
        "respondents": len(people),
        "respondents_finished": sum(person.finished for person in people),
        "areas": _areas(assessment, areas, goals),
        "heat_map": heat_map(scope, tally),
        "iso_9001_edition": _edition(built_in(ISO_9001)) if assessment.has_iso_view else None,
        "iso_9001": _clauses(scope, areas, tally) if assessment.has_iso_view else None,
    }


def _verdict(assessment: Assessment, areas: dict[str, Rating], *, begun: bool) -> Result:
    framework, target = assessment.framework, assessment.target_level
    blocking = rules.blocking_areas(framework, areas)
    level = rules.maturity_level(framework, areas) if begun else None
    next_level = blocking[0].level if blocking else None
    in_scope = [area for area in blocking if area.code in areas]
    if not begun:
        summary, headline = "Not rated", "No goal is rated yet, so there is no result."
    elif level is None:
        applicable = [rating for rating in areas.values() if rating is not Rating.NOT_APPLICABLE]
        total = counted(len(applicable), f"applicable {framework.area_noun}")
        summary = f"{applicable.count(Rating.SATISFIED)} of {total} satisfied"
        headline = f"{assessment.unit} has {summary}."
    else:
        summary = f"Level {level}"
        if not in_scope:
            standing = ", which meets its target"
        elif any(areas[area.code] is Rating.UNSATISFIED for area in in_scope):
            standing = f", short of its target of level {target}"
        else:
            standing = f" so far, since level {next_level} is not fully rated"
        headline = f"{assessment.unit} is at {framework.level(level)}{standing}."
    return {
        "summary": summary,
        "headline": headline,
        "next_step": _next_step(framework, next_level, [areas[area.code] for area in in_scope]),
        "level": level,
        "target_level": target,
        "target_met": not in_scope if begun else None,
        "next_level": next_level,
        "gaps": [area.code for area in blocking],
    }


def _next_step(framework: Framework, next_level: int | None, blocking: list[Rating]) -> str:
    level = framework.level(next_level)
    if not blocking:
        return (
            f"The areas of {level} were outside this assessment." if level else "Nothing stands in the way."
        )
    parts = [
        f"{counted(count, framework.area_noun)} {'is' if count == 1 else 'are'} {state}"
        for rating, state in ((Rating.UNSATISFIED, "not satisfied"), (Rating.UNRATED, "not rated"))
        if (count := blocking.count(rating))
    ]
    return f"{f'At {level}, ' if level else ''}{' and '.join(parts)}."


def _areas(assessment: Assessment, areas: dict[str, Rating], goals: dict[str, Rating]) -> list[Result]:
    reasons = dict(assessment.ratings.values_list("goal", "reason"))
    findings: defaultdict[tuple[str, str], list[str]] = defaultdict(list)
    for finding in assessment.findings.all():
        findings[finding.area, finding.kind].append(finding.text)
    return [
        {
            "code": area.code,
            "name": area.name,
            "level": area.level,
            "rating": areas[area.code].value,
            "goals": [
                {
                    "code": goal.code,
                    "text": goal.text,
                    "rating": goals.get(goal.code, Rating.UNRATED).value,
                    "reason": reasons.get(goal.code, ""),
                }
                for goal in area.goals
            ],
            "strengths": findings[area.code, Finding.Kind.STRENGTH],
            "weaknesses": findings[area.code, Finding.Kind.WEAKNESS],
        }
        for area in assessment.scope.areas
    ]


def _edition(framework: Framework) -> Result:
    return {"slug": framework.slug, "name": framework.name, "edition": framework.edition}


def _clauses(scope: Framework, areas: dict[str, Rating], tally: Tally) -> list[Result]:
    def answers(clause: Area) -> Result | None:
        """Where the CMM deals with a clause in every area, the answers under those features are all there is."""
        if clause.cmm_coverage != "spread":
            return None
        return tally.over(q for q in scope.questions.values() if q.feature in clause.cmm_features).to_json()

    return [
        {
            "code": clause.code,
            "name": clause.name,
            "coverage": clause.cmm_coverage,
            "state": rules.clause_state(clause, areas).value,
            "areas": [
                {"code": code, "rating": areas.get(code, Rating.UNRATED).value} for code in clause.cmm_areas
            ],
            "features": clause.cmm_features,
            "answers": answers(clause),
            "note": clause.cmm_note,
        }
        for clause in built_in(ISO_9001).areas
    ]
