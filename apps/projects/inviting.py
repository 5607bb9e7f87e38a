"""Brings a pasted list of people into a project."""

from collections.abc import Callable
from dataclasses import dataclass

from django.core.exceptions import ValidationError
from django.core.validators import validate_email
from django.db import models, transaction

from apps.accounts.links import password_link
from apps.accounts.models import User
from apps.accounts.services import free_username, save_user
from apps.core.errors import InputError
from apps.core.mail import send_after_commit
from apps.projects.address_lists import Listed, read_people
from apps.projects.models import Membership, Project, Role

MAX_PEOPLE = 200
MAX_LIST_LENGTH = 50_000
MAX_NAME_LENGTH = 150
MAX_ADDRESS_LENGTH = 254


class InvitationStatus(models.TextChoices):
    ADDED = "added"
    INVITED = "invited"
    ALREADY_MEMBER = "already-member", "Already a member"
    REFUSED = "refused", "Not added"


@dataclass(frozen=True)
class Invitation:
    entry: str
    status: InvitationStatus
    username: str | None = None
    reason: str = ""
    link: str = ""  # at which a new user signs in for the first time

    @property
    def tone(self) -> str:
        return {"refused": "bad", "already-member": "neutral"}.get(self.status, "good")


@transaction.atomic
def invite_people(
    project: Project,
    text: str,
    role: Role,
    by: User,
    *,
    may_add_users: bool,
    absolute_url: Callable[[str], str],
) -> list[Invitation]:
    """One entry's fault stops no other, and nobody's present role changes."""
    people = read_people(text)
    if not people:
        raise InputError("The list holds no address or username.", field="people")
    if len(people) > MAX_PEOPLE:
        raise InputError(
            f"The list holds {len(people):,} people. Send {MAX_PEOPLE} at most at once.", field="people"
        )
    # Two lists sent at once must not both add the same person.
    Project.objects.select_for_update(no_key=True).get(pk=project.pk)
    invitations = []
    for person in people:
        try:
            known = _find(person)
            user = known or _add_user(person, may_add_users)
        except InputError as error:
            invitations.append(Invitation(str(person), InvitationStatus.REFUSED, reason=error.message))
            continue
        if not Membership.objects.get_or_create(project=project, user=user, defaults={"role": role})[1]:
            invitations.append(Invitation(str(person), InvitationStatus.ALREADY_MEMBER, user.username))
            continue
        link = "" if known else absolute_url(password_link(user))
        context = {"project": project, "by": by, "role": role, "person": user, "link": link}
        context["project_url"] = absolute_url(project.get_absolute_url())
        send_after_commit(
            [user.email], f"{by} has added you to {project}", "projects/invitation.txt", context
        )
        status = InvitationStatus.ADDED if known else InvitationStatus.INVITED
        invitations.append(Invitation(str(person), status, user.username, link=link))
    return invitations


def _find(person: Listed) -> User | None:
    users = list(
        User.objects.filter(models.Q(email__iexact=person.key) | models.Q(username__iexact=person.key))
    )
    active = [user for user in users if user.is_active]
    if len(active) > 1:
        names = ", ".join(user.username for user in active)
        raise InputError(f"Several users have this address: {names}. Give the username instead.")
    if users and not active:
        raise InputError("This user is deactivated. An administrator can make them active again.")
    return active[0] if active else None


def _add_user(person: Listed, may_add_users: bool) -> User:
    if "@" not in person.key:
        raise InputError("Nobody has this username. Give their mail address.")
    try:
        validate_email(person.key if len(person.key) <= MAX_ADDRESS_LENGTH else "")
    except ValidationError:
        raise InputError("This is not a valid mail address.") from None
    if not may_add_users:
        raise InputError("Nobody here has this address, and only an administrator can invite new people.")
    first_name, _, last_name = person.name[:MAX_NAME_LENGTH].partition(" ")
    user = User(username=free_username(person.key), first_name=first_name, last_name=last_name)
    user.email = user.confirmed_email = person.key  # an administrator vouches for it
    return save_user(user)
