from django.core.exceptions import ValidationError
from django.db import models

from apps.core.validators import plausible_date
from apps.planning.models.fields import ZERO_OR_MORE, optional_number, positive_amount, share_up_to_one
from apps.planning.models.objectives import OfRelease
from apps.projects.models import Release

MOST_UNREPORTED = 0.95


def unreported(share: float) -> None:
    if not 0 <= share <= MOST_UNREPORTED:
        raise ValidationError(f"Enter a share from 0 to {MOST_UNREPORTED}, such as 0.2 for 20 %.")


class Plan(OfRelease):
    """How a release's evidence is read and turned into a date. A release without one has the defaults."""

    class Method(models.TextChoices):
        PACE = "pace", "Recent pace of logged testing"
        EFFORT_RATIO = "effort-ratio", "Effort ratio"
        RESOURCES = "resources", "Musa's three resources"

    release = models.OneToOneField(Release, models.CASCADE, related_name="+")
    unreported_share = models.FloatField(
        "share of failures that go unreported",
        default=0,
        validators=[unreported],
        help_text="Such as 0.2, if testers miss one failure in five. Intensities are raised to allow for it.",
    )
    changed_on = models.DateField(
        "change point",
        null=True,
        blank=True,
        validators=[plausible_date],
        help_text="The day on which the program changed so much that earlier failures no longer speak for it. "
        "Live data sets are analysed from then on.",
    )
    method = models.CharField(max_length=20, choices=Method, default=Method.PACE)

    def __str__(self) -> str:
        return f"Plan of {self.release}"

    def clean(self) -> None:
        if self.changed_on and self.changed_on > self.release.project.today():
            raise ValidationError(
                {"changed_on": "This is in the future. Mark a change once it has happened."}
            )

    @classmethod
    def of(cls, release: Release) -> "Plan":
        plan = cls.objects.filter(release=release).first() or cls()
        plan.release = release
        return plan


class Resource(OfRelease):
    """One of Musa's three resources or, for the effort ratio, the whole team as one."""

    class Kind(models.TextChoices):
        IDENTIFICATION = "identification", "Testers"
        CORRECTION = "correction", "Fixers"
        COMPUTER = "computer", "Computers"
        TEAM = "team", "Test team"

    release = models.ForeignKey(Release, models.CASCADE, related_name="resources")
    kind = models.CharField(max_length=20, choices=Kind)
    available = models.FloatField("how many", validators=[positive_amount])
    per_hour = optional_number("hours per execution hour", validators=ZERO_OR_MORE)
    per_failure = optional_number("hours per failure", validators=ZERO_OR_MORE)
    utilisation = optional_number("utilisation", "Up to 1, which is the default.", [share_up_to_one])
    hourly_cost = optional_number("cost of an hour", validators=ZERO_OR_MORE)

    class Meta:
        ordering = ["release_id", "id"]
        constraints = [
            models.UniqueConstraint(
                fields=["release", "kind"],
                name="one_row_for_a_resource",
                violation_error_message="This release already has that resource.",
            )
        ]

    def __str__(self) -> str:
        return self.get_kind_display()

    def clean(self) -> None:
        if self.kind != self.Kind.TEAM and not (self.per_hour or self.per_failure):
            raise ValidationError(
                {"per_failure": "Enter what an hour of execution uses, or what a failure does."}
            )
