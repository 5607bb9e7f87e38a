"""An assessment's result, as the JSON that is served, shown, and stored when it is finalised."""

from typing import Any

from apps.assessments import rules
from apps.assessments.checks import Problem, rating_checks
from apps.assessments.frameworks.built_in import ISO_9001, built_in
from apps.assessments.frameworks.structure import Area, Framework
from apps.assessments.models import Assessment, Finding, Role
from apps.assessments.rules import Rating
from apps.assessments.spread import Tally, heat_map, progress
from apps.assessments.verdict import Status, exclusions, verdict

FORMAT = 1
NOTICE = "This is a self-assessment. It is not a certified appraisal, and confers no official rating or certificate."
EARLIER_RULES = (
    "It was finalised under earlier rules. Today it would not be determined, "
    "because of what was ruled out or left unrated."
)

Result = dict[str, Any]


def result_of(assessment: Assessment) -> Result:
    """For an assessment from `access.open_assessment`. Only the team gets sums of answers, since with few
    respondents a sum gives their answers away."""
    result = stored_result(assessment) if assessment.final_result else draw_up(assessment)
    if assessment.on_team:
        return result
    clauses = result["iso_9001"] and [clause | {"answers": None} for clause in result["iso_9001"]]
    hidden = [
        "heat_map",
        "rating_checks",
        *([] if assessment.role == Role.SPONSOR else ["contradicted_ratings"]),
    ]
    return result | dict.fromkeys(hidden) | {"iso_9001": clauses}


def stored_result(assessment: Assessment) -> Result:
    """A finalised result as it was stored. One from before exclusions were listed gains what follows from it."""
    stored: Result = assessment.final_result or {}
    if "exclusions" in stored:
        return stored
    goals = {goal["code"]: Rating(goal["rating"]) for area in stored["areas"] for goal in area["goals"]}
    today = verdict(assessment, goals)
    outdated = stored["level"] != today["level"] or (stored["target_met"] and not today["target_met"])
    return stored | {
        "status": Status.DETERMINED.value if outdated else today["status"],
        "level_at_least": today["level_at_least"],
        "caveat": EARLIER_RULES if outdated else "",
        "exclusions": exclusions(assessment.scope, stored["areas"]),
        **dict.fromkeys(("rating_checks", "contradicted_ratings", "ratings_without_finding")),
        "areas": [area | {"findings": _area_wide_findings(area)} for area in stored["areas"]],
    }


def _area_wide_findings(area: Result) -> list[Result]:
    kinds = {"strength": area["strengths"], "weakness": area["weaknesses"]}
    return [{"goal": "", "kind": kind, "text": text} for kind, texts in kinds.items() for text in texts]


def goal_ratings(assessment: Assessment) -> dict[str, Rating]:
    rows = assessment.ratings.filter(goal__in=list(assessment.scope.goals)).values_list("goal", "rating")
    return {goal: Rating(rating) for goal, rating in rows}


def draw_up(assessment: Assessment) -> Result:
    scope, goals, tally = assessment.scope, goal_ratings(assessment), Tally(assessment)
    areas = rules.area_ratings(scope, goals)
    people = [person for person in progress(assessment) if person.questions]
    findings = list(assessment.findings.all())
    rated_areas = _areas(assessment, areas, goals, findings)
    checks = rating_checks(scope, goals, tally, findings)
    problems = [check["problem"] for check in checks]
    return {
        "format": FORMAT,
        "notice": NOTICE,
        **verdict(assessment, goals),
        "caveat": "",
        "exclusions": exclusions(scope, rated_areas),
        "rating_checks": checks,
        "contradicted_ratings": problems.count(Problem.CONTRADICTS_ANSWERS),
        "ratings_without_finding": problems.count(Problem.NO_FINDING),
        "respondents": len(people),
        "respondents_finished": sum(person.finished for person in people),
        "areas": rated_areas,
        "heat_map": heat_map(scope, tally),
        "iso_9001_edition": _edition(built_in(ISO_9001)) if assessment.has_iso_view else None,
        "iso_9001": _clauses(scope, areas, tally) if assessment.has_iso_view else None,
    }


def _areas(
    assessment: Assessment, areas: dict[str, Rating], goals: dict[str, Rating], findings: list[Finding]
) -> list[Result]:
    reasons = dict(assessment.ratings.values_list("goal", "reason"))

    def texts(area: Area, kind: Finding.Kind) -> list[str]:
        return [finding.text for finding in findings if (finding.area, finding.kind) == (area.code, kind)]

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
            "strengths": texts(area, Finding.Kind.STRENGTH),
            "weaknesses": texts(area, Finding.Kind.WEAKNESS),
            "findings": [
                {"goal": f.goal, "kind": f.kind, "text": f.text} for f in findings if f.area == area.code
            ],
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
