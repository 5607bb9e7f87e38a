from functools import cached_property
from typing import Any

from django.db import models
from django.urls import reverse

from apps.accounts.models import User
from apps.jobs.models import Job
from apps.projects.models import Project, Release, Scoped
from apps.reliability.engine import ENGINE_VERSION
from apps.reliability.engine.data import FailureData
from apps.reliability.engine.outlook import Outlook
from apps.reliability.engine.settings import Settings
from apps.reliability.units import Units


class Dataset(Scoped):
    project = models.ForeignKey(Project, models.CASCADE, related_name="datasets")
    name = models.CharField(max_length=200)
    description = models.TextField(blank=True, max_length=2000)
    release = models.ForeignKey(Release, models.SET_NULL, null=True, blank=True, related_name="datasets")
    unit = models.CharField(
        max_length=40,
        blank=True,
        help_text="What the times count: seconds, hours, transactions. Changing it renames, and converts nothing.",
    )
    stored_data = models.JSONField(help_text="FailureData.to_json()")
    severities = models.JSONField(default=list, help_text="For each failure or interval, counts by severity.")
    started_at = models.DateTimeField(null=True, blank=True, help_text="Time zero, where the data had dates.")
    objective = models.FloatField(null=True, blank=True, help_text="Failures for each unit of the data.")
    options = models.JSONField(default=dict, help_text="The engine's settings, where not its defaults.")
    revision = models.PositiveIntegerField(
        default=1, help_text="Rises with each change that needs a new analysis."
    )
    created_by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        verbose_name = "data set"
        ordering = ["name", "id"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("reliability:dataset", args=[self.project.slug, self.pk])

    @property
    def data(self) -> FailureData:
        return FailureData.from_json(self.stored_data)

    @property
    def units(self) -> Units:
        return Units.for_data(self.unit, self.stored_data["end"])

    def engine_settings(self) -> Settings:
        """Raises InputError for settings that the engine cannot take."""
        return Settings(
            objective=self.objective, **self.options | {"models": tuple(self.options.get("models", ()))}
        )

    @property
    def job_subject(self) -> str:
        return f"dataset:{self.pk}"

    def latest_job(self) -> Job | None:
        jobs = Job.objects.filter(project_id=self.project_id, subject=self.job_subject)
        return jobs.filter(status__in=Job.ACTIVE).first() or jobs.first()

    def latest_analysis(self) -> "Analysis | None":
        """The result for the newest data that has one, whichever job finished last."""
        return self.analyses.first()


class Analysis(Scoped):
    """A result, with the data it was made from; its settings and seed are inside `result`. Never edited."""

    project_path = "dataset__project"

    dataset = models.ForeignKey(Dataset, models.CASCADE, related_name="analyses")
    revision = models.PositiveIntegerField()
    engine_version = models.CharField(max_length=20)
    stored_data = models.JSONField()
    result: "models.JSONField[Any, dict[str, Any]]" = models.JSONField()
    stored_outlook = models.JSONField(null=True)
    curves = models.JSONField(null=True)
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        verbose_name_plural = "analyses"
        ordering = ["-revision", "-id"]

    def __str__(self) -> str:
        return f"{self.dataset}, revision {self.revision}"

    @property
    def is_stale(self) -> bool:
        return self.revision < self.dataset.revision

    @property
    def is_from_older_engine(self) -> bool:
        return self.engine_version != ENGINE_VERSION

    @cached_property
    def data(self) -> FailureData:
        return FailureData.from_json(self.stored_data)

    @cached_property
    def outlook(self) -> Outlook | None:
        return Outlook.from_json(self.stored_outlook) if self.stored_outlook else None
