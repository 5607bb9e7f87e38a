"""Starting, changing, finalising and repeating an assessment."""

import shutil
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from django.conf import settings
from django.db import transaction
from django.utils import timezone

from apps.accounts.models import User
from apps.actions.models import Action
from apps.assessments import results, work
from apps.assessments.frameworks.structure import Framework
from apps.assessments.library import find_framework
from apps.assessments.models import Answer, Assessment, Participant, Role
from apps.assessments.rules import Rating
from apps.assessments.services.improving import share_actions
from apps.assessments.services.locking import while_open
from apps.core.errors import InputError
from apps.inbox.models import Kind
from apps.inbox.services import Mail, notify
from apps.projects.models import Project

MOST_PEOPLE, MOST_PROJECTS = 200, 20


@dataclass(frozen=True)
class People:
    lead: User
    team: Sequence[User] = ()
    respondents: Sequence[User] = ()
    sponsors: Sequence[User] = ()

    def roles(self) -> dict[User, Role]:
        if twice := sorted(map(str, set(self.team) & set(self.respondents))):
            message = (
                f"{twice[0]} is on the team, which sees all answers. Team members can answer as they are."
            )
            raise InputError(message, field="respondents")
        roles = dict.fromkeys(self.respondents, Role.RESPONDENT) | dict.fromkeys(self.team, Role.TEAM)
        roles[self.lead] = Role.LEAD
        if twice := sorted(str(user) for user in self.sponsors if user in roles):
            raise InputError(f"{twice[0]} takes part already, and so will read the result.", field="sponsors")
        roles |= dict.fromkeys(self.sponsors, Role.SPONSOR)
        if len(roles) > MOST_PEOPLE:
            raise InputError(f"At most {MOST_PEOPLE} people can take part.", field="respondents")
        return roles


@transaction.atomic
def start(
    assessment: Assessment, framework: Framework, people: People, projects: Sequence[Project], by: User | None
) -> Assessment:
    """`projects` must be ones that `by` may open, or those of the assessment that this one repeats."""
    assessment.framework_slug, assessment.framework_name = framework.slug, framework.name
    assessment.framework_text = framework.to_json()
    _check_target(assessment, framework)
    assessment.save()
    _set_projects(assessment, projects)
    _set_people(assessment, people, by)
    return assessment


def change(assessment: Assessment, people: People, projects: Sequence[Project], by: User) -> None:
    """Projects that `by` may not open were not on offer, and stay as they are."""
    with while_open(assessment):
        _check_target(assessment, assessment.framework)
        assessment.save(update_fields=["name", "unit", "description", "target_level"])
        closed = assessment.projects.exclude(pk__in=Project.objects.for_user(by).values("pk"))
        _set_projects(assessment, [*projects, *closed])
        _set_people(assessment, people, by)


@transaction.atomic
def set_sponsors(assessment: Assessment, sponsors: Sequence[User], by: User) -> None:
    """Sponsors only read, so they can change after finalising."""
    present = Assessment.objects.select_for_update().only("pk").get(pk=assessment.pk)
    if set(sponsors) != set(present.sponsors):
        _set_people(assessment, People(present.lead, present.team, present.respondents, sponsors), by)


def _check_target(assessment: Assessment, framework: Framework) -> None:
    possible = [level.number for level in framework.levels[1:]]
    if not possible and assessment.target_level is not None:
        raise InputError(f"{framework.name} has no levels. Leave this empty.", field="target_level")
    if possible and assessment.target_level not in possible:
        raise InputError(f"Choose a level from {possible[0]} to {possible[-1]}.", field="target_level")


def _set_projects(assessment: Assessment, projects: Sequence[Project]) -> None:
    if len(set(projects)) > MOST_PROJECTS:
        raise InputError(f"An assessment can cover {MOST_PROJECTS} projects at most.", field="projects")
    assessment.projects.set(projects)


def _set_people(assessment: Assessment, people: People, by: User | None) -> None:
    """Whoever is added by someone else is told."""
    roles = people.roles()
    present = Participant.objects.filter(assessment=assessment)
    if not people.lead.is_active and not present.filter(user=people.lead, role=Role.LEAD).exists():
        raise InputError(f"The account of {people.lead} is deactivated.", field="lead")
    informed = set(present.values_list("user", flat=True))
    assigned = dict(present.values_list("user", "areas"))
    present.delete()
    Participant.objects.bulk_create(
        Participant(
            assessment=assessment,
            user=user,
            role=role,
            areas=assigned.get(user.pk) if role == Role.RESPONDENT else None,
        )
        for user, role in roles.items()
    )
    share_actions(assessment)
    added = [user for user in roles if by and user.pk not in informed]
    text = f"You take part in the assessment “{assessment}”"
    mail = Mail(text, "assessments/invitation.txt", {"assessment": assessment, "by": by})
    notify(added, None, Kind.ASSESSMENT, text, assessment.get_absolute_url(), actor=by, mail=mail)


def delete(assessment: Assessment) -> None:
    files = Path(settings.MEDIA_ROOT) / "assessments" / str(assessment.pk)
    with while_open(assessment):
        Action.objects.filter(improvement__assessment=assessment).delete()
        assessment.delete()
        transaction.on_commit(lambda: shutil.rmtree(files, ignore_errors=True))


def finalise(assessment: Assessment) -> None:
    evidence = work.snapshot(assessment)  # the slow part, and so outside the transaction
    with while_open(assessment):
        assessment.refresh_from_db(fields=["target_level"])
        if set(results.goal_ratings(assessment).values()) <= {Rating.UNRATED}:
            raise InputError("No goal is rated yet, so there is no result to finalise.")
        assessment.final_result = results.draw_up(assessment)
        assessment.final_summary = assessment.final_result["summary"]
        assessment.final_work_evidence = evidence
        assessment.finalised_at = timezone.now()
        assessment.save(
            update_fields=["final_result", "final_summary", "final_work_evidence", "finalised_at"]
        )


@transaction.atomic
def reassess(earlier: Assessment, by: User, name: str, *, copy_answers: bool = False) -> Assessment:
    """The same scope and people, with the framework's present text and `by` as lead. Ratings start afresh."""
    if not earlier.is_final:
        raise InputError("Finalise this assessment before starting a reassessment from it.")
    framework = find_framework(earlier.framework_slug)
    if not framework or (framework.name, framework.levels) != (
        earlier.framework_name,
        earlier.framework.levels,
    ):
        framework = earlier.framework
    team = [user for user in (earlier.lead, *earlier.team) if user.is_active]
    respondents = [user for user in earlier.respondents if user.is_active]
    people = People(by, team, respondents, [user for user in earlier.sponsors if user.is_active])
    later = Assessment(
        name=name,
        unit=earlier.unit,
        description=earlier.description,
        target_level=earlier.target_level,
        previous=earlier,
    )
    start(later, framework, people, list(earlier.projects.all()), by)
    for person in earlier.participants.all():
        if kept := [code for code in person.areas or [] if framework.area(code)]:
            later.participants.filter(user=person.user).update(areas=kept)
    if copy_answers:
        _copy_answers(earlier, later)
    return later


def _copy_answers(earlier: Assessment, later: Assessment) -> None:
    asked = later.framework.questions
    unchanged = [code for code, question in earlier.scope.questions.items() if asked.get(code) == question]
    answers = earlier.counted_answers().filter(question__in=unchanged)
    fields = answers.values("user_id", "question", "choice", "comment", "evidence", "link")
    Answer.objects.bulk_create(Answer(assessment=later, **values) for values in fields)
