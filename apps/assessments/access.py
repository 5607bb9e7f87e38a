"""Who may see what. To anyone who takes no part, administrators included, an assessment does not exist."""

from typing import Any

from django.core.exceptions import PermissionDenied
from django.db.models import Exists, OuterRef, Prefetch, QuerySet, Subquery
from django.http import Http404
from django.shortcuts import get_object_or_404

from apps.accounts.models import User
from apps.assessments.models import Answer, Assessment, EvidenceFile, Participant, Role
from apps.projects.models import Project


def assessments_of(user: User) -> QuerySet[Assessment]:
    """Each comes with the user's `role` in it."""
    taking_part = Participant.objects.filter(assessment=OuterRef("pk"))
    rows: QuerySet[Any] = Assessment.objects.filter(participants__user_id=user.pk)
    with_role: QuerySet[Assessment] = rows.annotate(
        role=Subquery(taking_part.filter(user_id=user.pk).values("role")),
        lead_is_active=Exists(taking_part.filter(role=Role.LEAD, user__is_active=True)),
    ).prefetch_related(Prefetch("participants", Participant.objects.select_related("user")))
    return with_role


def listed_assessments(user: User) -> QuerySet[Assessment]:
    return assessments_of(user).defer("framework_text", "final_result", "final_work_evidence")


def open_assessment(user: User, pk: int, role: Role = Role.SPONSOR) -> Assessment:
    """`role` is the least that is needed, so the default admits everyone who takes part."""
    assessment = get_object_or_404(assessments_of(user), pk=pk)
    if role == Role.RESPONDENT and not assessment.can_answer:
        raise PermissionDenied("A sponsor reads the result, and neither gives nor reads answers.")
    if role == Role.TEAM and not assessment.on_team:
        raise PermissionDenied(f"This is for the assessment's lead and team. You are a {assessment.role}.")
    if role == Role.LEAD and not assessment.can_lead:
        raise PermissionDenied(f"Only the assessment's lead, {assessment.lead}, may do this.")
    return assessment


def open_respondent(assessment: Assessment, username: str) -> Participant:
    for person in assessment.participants.all():
        if person.role == Role.RESPONDENT and person.user.username == username:
            return person
    raise Http404


def require_result(assessment: Assessment) -> None:
    if not assessment.can_see_result:
        raise PermissionDenied("Respondents see the result once the lead has finalised the assessment.")


def readable_answers(assessment: Assessment, user: User) -> QuerySet[Answer]:
    answers = assessment.counted_answers().select_related("user").prefetch_related("files")
    return answers if assessment.on_team else answers.filter(user=user)


def open_file(assessment: Assessment, user: User, pk: int, *, to_remove: bool = False) -> EvidenceFile:
    files = EvidenceFile.objects.filter(answer__in=readable_answers(assessment, user))
    file = get_object_or_404(files.select_related("answer"), pk=pk)
    if to_remove and file.answer.user_id != user.pk:
        raise PermissionDenied("Only the person who attached a file may delete it.")
    return file


def open_projects(assessment: Assessment, user: User) -> QuerySet[Project]:
    """The assessed projects that this user may open. Taking part in an assessment opens none."""
    return Project.objects.for_user(user).filter(pk__in=assessment.projects.values("pk"))


def describe_projects(assessment: Assessment, user: User) -> dict[str, Any]:
    projects = list(open_projects(assessment, user))
    return {"projects": projects, "closed_projects": assessment.projects.count() - len(projects)}
