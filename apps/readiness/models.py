from typing import Any

from django.db import models
from django.urls import reverse

from apps.accounts.models import User
from apps.projects.models import Project, Release, Scoped
from apps.readiness.results import Report


class Verdict(models.TextChoices):
    """From worst to best."""

    NOT_READY = "not-ready", "Not ready"
    INSUFFICIENT = "insufficient-evidence", "Insufficient evidence"
    READY = "ready", "Ready"

    @property
    def tone(self) -> str:
        return {"not-ready": "bad", "insufficient-evidence": "unknown", "ready": "good"}[self]


class GateSettings(Scoped):
    """A manager's choice of gates. A release without one has the defaults."""

    project_path = "release__project"

    release = models.OneToOneField(Release, models.CASCADE, related_name="+")
    thresholds = models.JSONField(
        help_text="By the key of each gate that is on; null where it takes no number."
    )

    def __str__(self) -> str:
        return f"Gates of {self.release}"


class Spell(Scoped):
    """A stretch of time for which a release had one verdict. The current one serves the home page."""

    project_path = "release__project"
    is_derived = True

    release = models.ForeignKey(Release, models.CASCADE, related_name="verdict_spells")
    verdict = models.CharField(max_length=25, choices=Verdict)
    summary = models.JSONField(help_text="What a list shows of the report.")
    began_at = models.DateTimeField()
    checked_at = models.DateTimeField()
    is_current = models.BooleanField(default=True)

    class Meta:
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(
                fields=["release"], condition=models.Q(is_current=True), name="one_current_verdict"
            )
        ]

    def __str__(self) -> str:
        return f"{self.release}: {self.get_verdict_display()}"

    @property
    def tone(self) -> str:
        return Verdict(self.verdict).tone


class SignOff(Scoped):
    """A manager's decision to release, with the report as it then stood. It goes only with its project."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="sign_offs")
    release = models.ForeignKey(Release, models.RESTRICT, related_name="sign_offs")
    signed_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    signer_name = models.CharField(max_length=320, help_text="As it was at the time.")
    signed_at = models.DateTimeField(auto_now_add=True)
    statement = models.TextField(blank=True, max_length=4000)
    verdict = models.CharField(max_length=25, choices=Verdict)
    waivers = models.JSONField(help_text="The reason, by the key of each gate that did not pass.")
    evidence: "models.JSONField[Any, Report]" = models.JSONField(help_text="The readiness report.")

    class Meta:
        verbose_name = "sign-off"
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"Sign-off of release {self.evidence['release']['name']}"

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self._state.adding:
            raise TypeError("A sign-off never changes.")
        super().save(*args, **kwargs)

    @property
    def tone(self) -> str:
        return Verdict(self.verdict).tone

    def get_absolute_url(self) -> str:
        return reverse("readiness:sign_off", args=[self.project.slug, self.pk])
