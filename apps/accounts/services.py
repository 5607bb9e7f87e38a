import secrets
from typing import NamedTuple

from django.contrib.auth.tokens import default_token_generator
from django.db import transaction
from django.urls import reverse
from django.utils.http import urlsafe_base64_encode

from apps.accounts.models import ApiToken, User
from apps.core.errors import InputError


class NewToken(NamedTuple):
    token: ApiToken
    secret: str


def create_token(user: User, name: str) -> NewToken:
    secret = f"srel_{secrets.token_urlsafe(32)}"
    token = ApiToken.objects.create(user=user, name=name, hint=secret[:9], digest=ApiToken.digest_of(secret))
    return NewToken(token, secret)


@transaction.atomic
def save_user(user: User) -> User:
    if not user.password:
        user.set_unusable_password()
    user.save()
    if not User.objects.filter(is_superuser=True, is_active=True).exists():
        raise InputError("SRel needs one active administrator. Make someone else one first.")
    return user


def password_link(user: User) -> str:
    """The path at which a user sets a password. It works once, for three days."""
    user_id = urlsafe_base64_encode(str(user.pk).encode())
    return reverse("accounts:set_password", args=[user_id, default_token_generator.make_token(user)])
