"""The links at which people set their passwords or, where those are switched off, sign in once."""

from django.contrib.auth.tokens import PasswordResetTokenGenerator
from django.db.models import F
from django.urls import reverse
from django.utils.http import urlsafe_base64_encode

from apps.accounts.models import User


class LatestLinkOnly(PasswordResetTokenGenerator):
    def make_token(self, user: User) -> str:
        end_links(user.pk)
        user.refresh_from_db(fields=["links_made"])
        return super().make_token(user)

    def _make_hash_value(self, user: User, timestamp: int) -> str:
        count = user.links_made  # none for a link from before they were counted
        return super()._make_hash_value(user, timestamp) + (f"/{count}" if count else "")


link_tokens = LatestLinkOnly()


def end_links(user_id: int) -> None:
    User.objects.filter(pk=user_id).update(links_made=F("links_made") + 1)


def password_link(user: User) -> str:
    """The path at which a user sets a password. It works once, for three days, and until the next is made."""
    user_id = urlsafe_base64_encode(str(user.pk).encode())
    return reverse("accounts:set_password", args=[user_id, link_tokens.make_token(user)])
