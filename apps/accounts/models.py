import hashlib
from datetime import date
from typing import cast
from zoneinfo import ZoneInfo

from django.contrib.auth.models import AbstractUser
from django.core.exceptions import ValidationError
from django.db import models
from django.db.models.functions import Lower
from django.http import HttpRequest
from django.utils import timezone
from rest_framework.request import Request

from apps.core.forms import validate_time_zone


class User(AbstractUser):
    """`is_superuser` marks an administrator. Users are deactivated, never deleted, so their work stays."""

    time_zone = models.CharField(
        max_length=64, default="UTC", validators=[validate_time_zone], help_text="Times are shown in it."
    )
    pending_email = models.EmailField(
        blank=True,
        editable=False,
        help_text="Asked for with a token. It counts once confirmed on the profile page.",
    )
    confirmed_email = models.EmailField(
        blank=True,
        editable=False,
        help_text="The last address that an administrator or the sign-on provider vouched for.",
    )
    links_made = models.PositiveIntegerField(
        default=0, editable=False, help_text="Password links so far. Only the last one works."
    )

    class Meta:
        ordering = ["username"]
        constraints = [
            models.UniqueConstraint(
                Lower("username"),
                name="username_in_any_case",
                violation_error_message="That username is taken.",
            )
        ]

    def __str__(self) -> str:
        return self.get_full_name() or self.username

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.time_zone)

    @property
    def email_confirmed(self) -> bool:
        """Anyone can type any address into their own profile, so only a confirmed one says who they are."""
        return bool(self.email) and self.email.lower() == self.confirmed_email.lower()

    @email_confirmed.setter
    def email_confirmed(self, confirmed: bool) -> None:
        self.confirmed_email = self.email if confirmed else ""


def signed_in(request: HttpRequest | Request) -> User:
    """The user of a request that the middleware or the API has already authenticated."""
    return cast(User, request.user)


def _not_past(day: date) -> None:
    if day < timezone.now().date():
        raise ValidationError("This day has passed.")


class ApiToken(models.Model):
    class Scope(models.TextChoices):
        ALL = "all", "Whatever you may do"
        READ = "read", "Only read"
        REPORTS = "reports", "Only post test reports"

    user = models.ForeignKey(User, models.CASCADE, related_name="tokens")
    name = models.CharField(max_length=100, help_text="What will use it, such as “CI server”.")
    scope = models.CharField("may do", max_length=10, choices=Scope, default=Scope.ALL)
    project = models.ForeignKey(
        "projects.Project",
        models.CASCADE,
        null=True,
        blank=True,
        related_name="+",
        help_text="The only one that it opens.",
    )
    expires_on = models.DateField(
        "last day", null=True, blank=True, validators=[_not_past], help_text="In UTC. Leave empty for none."
    )
    hint = models.CharField(max_length=12, editable=False, help_text="The token's first characters.")
    digest = models.CharField(max_length=64, unique=True, editable=False)
    created_at = models.DateTimeField(auto_now_add=True)
    last_used_at = models.DateTimeField(null=True, editable=False)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.name

    @property
    def has_expired(self) -> bool:
        return self.expires_on is not None and self.expires_on < timezone.now().date()

    @staticmethod
    def digest_of(secret: str) -> str:
        # A token is 256 random bits, so a slow password hash would add nothing.
        return hashlib.sha256(secret.encode()).hexdigest()
