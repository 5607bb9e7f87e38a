from collections.abc import Iterable
from typing import Any

from django.db import transaction

from apps.accounts.models import User
from apps.actions.models import Action
from apps.inbox.models import Kind
from apps.inbox.services import Mail, notify
from apps.projects.signals import announce


@transaction.atomic
def save_action(action: Action, by: User | None = None) -> Action:
    """Whoever is given an action by someone else is told."""
    former_owner = Action.objects.filter(pk=action.pk).values_list("owner", flat=True).first()
    action.settle_completion()
    action.save()
    if by and action.owner and action.owner.pk not in (by.pk, former_owner) and action.is_pending:
        mail = Mail(f"Action for you: {action}", "actions/assigned.txt", {"action": action, "by": by})
        text = f"{by} gave you an action: {action}"
        notify(
            [action.owner], action.project, Kind.ACTION, text, action.get_absolute_url(), actor=by, mail=mail
        )
    _announce(action)
    return action


def delete_action(action: Action) -> None:
    action.delete()
    _announce(action)


@transaction.atomic
def share(actions: Iterable[Action], *, audience: Iterable[User], editors: Iterable[User]) -> None:
    """Say who may read, and who may also change, actions that have no project."""
    ids = [action.pk for action in actions]
    links: list[Any] = [Action.audience.through, Action.editors.through]
    for link, people in zip(links, (audience, editors), strict=True):
        link.objects.filter(action__in=ids).delete()
        link.objects.bulk_create(link(action_id=pk, user=user) for user in set(people) for pk in ids)


def _announce(action: Action) -> None:
    if action.project_id:
        announce(Action, action.project_id)
