from typing import Any

from django.db import models

from apps.outlook.engine.results import FORMAT, TrackerOutlook
from apps.projects.models import Project, Release, Scoped

WHOLE_PROJECT = "project"


class StoredOutlook(Scoped):
    """A project's latest outlooks, which pages read so that none has to work one out."""

    project = models.OneToOneField(Project, models.CASCADE, related_name="+")
    results: "models.JSONField[Any, dict[str, TrackerOutlook]]" = models.JSONField(
        default=dict, help_text="By the release's id, and under `project` for no release."
    )
    read_at = models.DateTimeField(null=True, help_text="When the work on them began.")
    read_on = models.DateField(null=True, help_text="The project's day at that moment.")
    # Counted, since the clocks of the web server and a worker may differ.
    changes = models.PositiveBigIntegerField(default=0, help_text="To what they rest on.")
    changes_read = models.PositiveBigIntegerField(default=0)

    def __str__(self) -> str:
        return f"Outlook of {self.project}"

    @property
    def is_behind(self) -> bool:
        return self.read_at is None or self.changes != self.changes_read

    def of(self, release: Release | None) -> TrackerOutlook | None:
        result = self.results.get(str(release.pk) if release else WHOLE_PROJECT)
        return result if result and result["format"] == FORMAT else None
