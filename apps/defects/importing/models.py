from django.db import models

from apps.accounts.models import User
from apps.defects.importing.reading.options import Options
from apps.defects.models import Defect
from apps.jobs.models import Job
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


class MergeBase(Scoped):
    """What a tracker last said of a defect. It outlives the defect, so that a deleted one stays deleted."""

    EARLIER = ""  # the tracker of a defect that was imported before bases were kept

    project = models.ForeignKey(Project, models.CASCADE, related_name="+")
    defect = models.ForeignKey(Defect, models.SET_NULL, null=True, db_index=False, related_name="+")
    tracker = models.CharField(max_length=40, blank=True)
    key = models.CharField(max_length=200, blank=True)
    marks = models.TextField(default="{}", help_text="JSON, by field; see marks.py.")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["defect", "tracker"], name="one_base_for_a_tracker")]
        indexes = [models.Index(fields=["project", "key"], name="bases_by_key")]  # for each batch of a sync

    def __str__(self) -> str:
        return self.key


class StoredImport(Scoped):
    """What is needed to undo an import."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="+")
    job = models.OneToOneField(Job, models.CASCADE, null=True, related_name="stored_import")
    tracker = models.CharField(max_length=40)
    stored_at = models.DateTimeField(help_text="Its defects, changes and comments all bear this very moment.")
    changed_defects = models.BooleanField(help_text="Whether it added or updated any.")
    added = models.JSONField(
        default=dict, help_text="By field, the ids that it added to the project's lists."
    )
    undone_at = models.DateTimeField(null=True)
    undone_by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")

    def __str__(self) -> str:
        return str(self.job)


class Replaced(Scoped):
    """What an import overwrote of one defect."""

    project_path = "stored_import__project"

    stored_import = models.ForeignKey(StoredImport, models.CASCADE, related_name="replaced")
    defect = models.ForeignKey(Defect, models.CASCADE, related_name="+")
    before = models.TextField(help_text="JSON: `values` by field, and `base` as its key and marks, or null.")

    def __str__(self) -> str:
        return self.before
