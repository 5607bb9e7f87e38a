from django.db import models

from apps.defects.models.activity import Activity
from apps.defects.models.defect import Defect
from apps.projects.models import Release

LONGEST_REASON = 2000


class Decision(Activity):
    """A manager's word that a release may ship with a defect, and why."""

    class Kind(models.TextChoices):
        ACCEPTED = "accepted", "Accepted as a known issue"
        DEFERRED = "deferred", "Deferred"

    defect = models.ForeignKey(Defect, models.CASCADE, related_name="decisions")
    release = models.ForeignKey(
        Release, models.CASCADE, related_name="+", help_text="An acceptance holds from this release on."
    )
    kind = models.CharField(max_length=10, choices=Kind)
    reason = models.TextField(max_length=LONGEST_REASON)
    level = models.PositiveSmallIntegerField(
        null=True, editable=False, help_text="Of its severity then. An acceptance lapses if that rises."
    )

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} in {self.release}"
