"""The team's judgements: findings and ratings."""

from apps.accounts.models import User
from apps.assessments.frameworks.structure import Area
from apps.assessments.models import Assessment, Finding, GoalRating
from apps.assessments.rules import Rating, ratings_of
from apps.assessments.services.locking import while_open
from apps.core.errors import InputError

MOST_FINDINGS_IN_AN_AREA = 50


def check_area(assessment: Assessment, code: str) -> Area:
    if not (area := assessment.scope.area(code)):
        raise InputError("The assessment has no area with this code.", field="area")
    return area


def rate_goal(assessment: Assessment, goal: str, rating: str, reason: str, by: User) -> GoalRating:
    if goal not in assessment.scope.goals:
        raise InputError("The assessment has no such goal.", field="goal")
    if rating not in (scale := ratings_of(assessment.framework)):
        raise InputError(f"{assessment.framework_name} rates by {', '.join(scale)}.", field="rating")
    if rating == Rating.NOT_APPLICABLE and not reason.strip():
        raise InputError("“Not applicable” needs a reason.", field="reason")
    with while_open(assessment):
        values = {"rating": rating, "reason": reason, "rated_by": by}
        return GoalRating.objects.update_or_create(values, assessment=assessment, goal=goal)[0]


def rule_out_area(assessment: Assessment, area: Area, reason: str, by: User) -> None:
    with while_open(assessment):
        for goal in area.goals:
            rate_goal(assessment, goal.code, Rating.NOT_APPLICABLE, reason, by)


def save_finding(assessment: Assessment, finding: Finding) -> None:
    area = check_area(assessment, finding.area)
    if finding.goal and finding.goal not in [goal.code for goal in area.goals]:
        raise InputError(f"{area} has no such goal.", field="goal")
    with while_open(assessment):
        others = assessment.findings.filter(area=finding.area).exclude(pk=finding.pk)
        if others.count() >= MOST_FINDINGS_IN_AN_AREA:
            raise InputError(f"An area can have {MOST_FINDINGS_IN_AN_AREA} findings at most.")
        finding.assessment = assessment
        finding.save()


def delete_finding(assessment: Assessment, finding: Finding) -> None:
    with while_open(assessment):
        finding.delete()
