from django.db import models

from apps.defects.importing.reading.options import Options
from apps.projects.models import Project, Scoped

FORMAT = 1
JOB_KIND = "defect-import"


class SavedMapping(Scoped):
    """What a project's imports from one tracker have been told, so that the next need not be."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="+")
    tracker = models.CharField(max_length=40)
    choices = models.JSONField(help_text="`format`, `columns`, `values`, `key_prefix` and `date_order`.")

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["project", "tracker"], name="one_mapping_for_a_tracker")
        ]

    def __str__(self) -> str:
        return self.tracker

    @property
    def options(self) -> Options:
        return Options(**{name: choice for name, choice in self.choices.items() if name != "format"})


class KeylessRow(Scoped):
    """Which defect came of a row without a key, so that the row is known again after the defect is edited."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="+", db_index=False)
    fingerprint = models.CharField(max_length=32)
    number = models.PositiveIntegerField(help_text="The defect's. Numbers are never reused.")

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["project", "fingerprint"], name="one_defect_for_a_row")
        ]

    def __str__(self) -> str:
        return self.fingerprint
