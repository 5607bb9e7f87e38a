from typing import Any

from django.http import HttpRequest

from apps.accounts.models import signed_in
from apps.assessments.access import assessments_of
from apps.assessments.models import Answer, Role
from apps.core.registry import Section, add_link, panel

MOST_REMINDERS = 10

add_link(Section.SITE, "Assessments", "assessments:assessments", 40)


@panel("home", "assessments/waiting.html")
@panel("my_work", "assessments/waiting.html", order=70)
def waiting_for_answers(request: HttpRequest, **slot: Any) -> dict[str, Any] | None:
    user = signed_in(request)
    under_way = assessments_of(user).filter(finalised_at=None, role=Role.RESPONDENT)  # type: ignore[misc]
    asking = list(under_way[:MOST_REMINDERS])
    own = Answer.objects.filter(user=user, assessment__in=asking).exclude(choice="")
    answered = set(own.values_list("assessment", "question"))
    waiting = [
        (assessment, left)
        for assessment in asking
        if (
            left := sum(
                (assessment.pk, q.code) not in answered
                for area in assessment.areas_of(user)
                for q in area.questions
            )
        )
    ]
    return {"waiting": waiting} if waiting else None
