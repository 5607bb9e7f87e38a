import re
import secrets
from itertools import count
from typing import Any, NamedTuple

from django.apps import apps
from django.contrib.auth import SESSION_KEY
from django.contrib.sessions.models import Session
from django.db import transaction
from django.db.models import QuerySet

from apps.accounts.links import end_links
from apps.accounts.models import ApiToken, User
from apps.core.errors import InputError

MAX_USERNAME_STEM_LENGTH = 140
SESSION_BACKEND = "django.contrib.auth.backends.ModelBackend"  # for a sign-in that checked no password


class NewToken(NamedTuple):
    token: ApiToken
    secret: str


def create_token(user: User, name: str, **limits: Any) -> NewToken:
    """`limits` are any of `scope`, `project` and `expires_on`."""
    secret = f"srel_{secrets.token_urlsafe(32)}"
    digest = ApiToken.digest_of(secret)
    return NewToken(
        ApiToken.objects.create(user=user, name=name, hint=secret[:9], digest=digest, **limits), secret
    )


def projects_of(user: User) -> QuerySet[Any]:
    """By name, since projects are built on accounts."""
    projects: QuerySet[Any] = apps.get_model("projects", "Project").objects.for_user(user)
    return projects


def free_username(name_or_address: str) -> str:
    """What comes before the @, in lower case, with a number if that is taken."""
    wanted = User.normalize_username(name_or_address).partition("@")[0].lower()
    stem = re.sub(r"[^\w.+-]", "", wanted)[:MAX_USERNAME_STEM_LENGTH] or "user"
    similar = User.objects.filter(username__istartswith=stem).values_list("username", flat=True)
    taken = {name.lower() for name in similar}
    names = (stem if number == 1 else f"{stem}{number}" for number in count(1))
    return next(name for name in names if name not in taken)


@transaction.atomic
def save_user(user: User) -> User:
    if not user.password:
        user.set_unusable_password()
    was_inactive = User.objects.filter(pk=user.pk, is_active=False).exists()
    user.save()
    if not User.objects.filter(is_superuser=True, is_active=True).exists():
        raise InputError("SRel needs one active administrator. Make someone else one first.")
    if was_inactive or not user.is_active:
        _end_access(user)
    return user


def _end_access(user: User) -> None:
    """For good: making the user active again must not revive what may have been the reason."""
    user.tokens.all().delete()
    end_links(user.pk)
    sessions = Session.objects.iterator()
    own = [session.pk for session in sessions if session.get_decoded().get(SESSION_KEY) == str(user.pk)]
    Session.objects.filter(pk__in=own).delete()


def settle_pending_email(user: User, address: str, *, confirmed: bool) -> None:
    """`address` is the one that the page showed."""
    values = {"email": address} if confirmed else {}
    if not (
        address and User.objects.filter(pk=user.pk, pending_email=address).update(pending_email="", **values)
    ):
        raise InputError("That address is no longer waiting to be confirmed.")
