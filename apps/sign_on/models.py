from django.conf import settings
from django.db import models

from apps.accounts.models import User

MAX_SUBJECT_LENGTH = 255  # OpenID Connect's own limit


class Identity(models.Model):
    """Who a user is at a provider. Unlike a mail address, a subject is never given to someone else."""

    user = models.ForeignKey(User, models.CASCADE, related_name="identities")
    issuer = models.CharField(max_length=500)
    subject = models.CharField(max_length=MAX_SUBJECT_LENGTH)
    label = models.CharField(max_length=300, help_text="What the provider calls them, for people to read.")
    linked_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        verbose_name_plural = "identities"
        constraints = [
            models.UniqueConstraint(fields=["issuer", "subject"], name="one_user_for_an_identity"),
            models.UniqueConstraint(fields=["issuer", "user"], name="one_identity_for_a_user"),
        ]

    def __str__(self) -> str:
        return self.label


def current_identities() -> models.QuerySet[Identity]:
    """Another provider may use the same subjects for other people."""
    return Identity.objects.filter(issuer=settings.OIDC_ISSUER)
