"""Whose account a person gets once the provider has said who they are."""

from django.conf import settings
from django.db import IntegrityError, transaction

from apps.accounts.models import User
from apps.accounts.services import free_username, save_user
from apps.core.errors import InputError
from apps.sign_on.claims import Claims
from apps.sign_on.models import Identity, current_identities


def user_for(claims: Claims) -> User:
    """The first sign-on links an account, or creates one. Later ones go by the subject alone."""
    try:
        with transaction.atomic():
            if identity := current_identities().filter(subject=claims.subject).first():
                return _active(identity.user)
            user = _owner_of_address(claims) or _new_user(claims)
            link(user, claims)
            return user
    except IntegrityError:
        raise InputError("Another sign-in was setting up the same account. Try again.") from None


def link(user: User, claims: Claims) -> None:
    """A user has one identity. Companies give a leaver's address to someone new, who must not inherit the account."""
    try:
        identity, _ = Identity.objects.get_or_create(
            issuer=settings.OIDC_ISSUER,
            subject=claims.subject,
            defaults={"user": user, "label": claims.label},
        )
    except IntegrityError:
        raise InputError(
            "The SRel account is linked to someone else at the provider. An administrator can unlink it."
        ) from None
    if identity.user_id != user.pk:
        raise InputError(f"{claims.label} is linked to another SRel account. An administrator can unlink it.")


def unlink(user: User, by: User) -> None:
    if user == by and not can_sign_in_unlinked(user):
        raise InputError("You would have no way left to sign in. Another administrator can unlink you.")
    current_identities().filter(user=user).delete()


def can_sign_in_unlinked(user: User) -> bool:
    return settings.ALLOW_PASSWORDS and user.has_usable_password()


def _active(user: User) -> User:
    if not user.is_active:
        raise InputError("Your SRel account has been deactivated. Ask an administrator.")
    return user


def _owner_of_address(claims: Claims) -> User | None:
    """An address opens an account only if both sides vouch for it. In doubt no second account is made either."""
    owners = list(User.objects.filter(email__iexact=claims.email)[:2]) if claims.email else []
    if not owners:
        return None
    if not claims.email_verified:
        doubt = f"The provider has not verified that {claims.email} is yours."
    elif len(owners) > 1:
        doubt = f"Several SRel accounts have the address {claims.email}."
    elif not _active(owners[0]).email_confirmed:
        doubt = f"An SRel account has the address {claims.email}, but no administrator has confirmed it."
    else:
        return owners[0]
    raise InputError(f"{doubt} {_how_to_link()}")


def _how_to_link() -> str:
    password = "with your password or " if settings.ALLOW_PASSWORDS else ""
    return f"If you have an account, sign in {password}with a link from an administrator, then link it on your profile page."


def _new_user(claims: Claims) -> User:
    if not settings.OIDC_CREATE_USERS:
        raise InputError(
            f"SRel does not know {claims.label}. Ask an administrator to add you. {_how_to_link()}"
        )
    email = claims.email if claims.email_verified else ""
    return save_user(
        User(
            username=free_username(claims.username or claims.email),
            first_name=claims.first_name,
            last_name=claims.last_name,
            email=email,
            confirmed_email=email,
        )
    )
