"""Improvement actions. They outlive finalising, since that is when the work on them begins."""

from django.db import transaction
from django.db.models import QuerySet
from django.urls import reverse

from apps.accounts.models import User
from apps.actions.models import Action
from apps.actions.services import save_action, share
from apps.assessments.models import Assessment, Improvement, Participant, Role
from apps.assessments.services.rating import check_area
from apps.core.errors import InputError

MOST_ACTIONS = 500


def actions_of(assessment: Assessment, user: User) -> QuerySet[Action]:
    actions = Action.objects.for_user(user).filter(improvement__assessment=assessment)
    return actions.for_listing(user).select_related("improvement")


def possible_owners(assessment: Assessment) -> QuerySet[User]:
    return User.objects.filter(pk__in=assessment.participants.values("user"), is_active=True)


@transaction.atomic
def add_action(assessment: Assessment, area: str, action: Action, by: User | None) -> None:
    check_area(assessment, area)
    if assessment.improvements.count() >= MOST_ACTIONS:
        raise InputError(f"An assessment can have {MOST_ACTIONS} actions at most.")
    action.origin_label = _label(assessment)
    action.origin_url = reverse("assessments:actions", args=[assessment.pk])
    save_action(action, by)
    Improvement.objects.create(assessment=assessment, area=area, action=action)
    _share(assessment, [action])


def share_actions(assessment: Assessment) -> None:
    """Bring the actions into line with the assessment's name and people."""
    actions = Action.objects.filter(improvement__assessment=assessment)
    actions.update(origin_label=_label(assessment))
    # An owner can open an action, so someone who no longer takes part cannot stay one.
    actions.exclude(owner__in=Participant.objects.filter(assessment=assessment).values("user")).update(
        owner=None
    )
    _share(assessment, list(actions))


def _share(assessment: Assessment, actions: list[Action]) -> None:
    people = Participant.objects.filter(assessment=assessment).select_related("user")
    editors = [person.user for person in people if person.role in (Role.TEAM, Role.LEAD)]
    share(actions, audience=[person.user for person in people], editors=editors)


def _label(assessment: Assessment) -> str:
    return f"Assessment: {assessment}"
