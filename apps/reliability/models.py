from collections.abc import Sequence
from functools import cached_property
from typing import Any

from django.core.validators import MaxValueValidator
from django.db import models
from django.db.models.deletion import Collector
from django.urls import reverse
from django.utils import timezone

from apps.accounts.models import User
from apps.core.errors import InputError
from apps.core.units import tidy_unit
from apps.core.validators import plausible_date
from apps.jobs.models import Job
from apps.projects.models import Component, Phase, Project, Release, Role, Scoped, check_date_order
from apps.reliability.engine import ENGINE_VERSION
from apps.reliability.engine.data import FailureData
from apps.reliability.engine.effort.analysis import EffortAnalysis
from apps.reliability.engine.effort.record import Efforts, efforts_from_json
from apps.reliability.engine.outlook import Outlook
from apps.reliability.engine.results import AnalysisResult
from apps.reliability.engine.settings import Settings
from apps.reliability.live.refreshes import unfinished_refreshes
from apps.reliability.units import Units

MAX_POOLED_RELEASES = 100


def on_release_deleted(collector: Collector, field: Any, datasets: Any, using: str) -> None:
    """A live data set goes with its release, or it would begin to count every release's failures."""
    models.CASCADE(collector, field, datasets.filter(is_live=True), using)
    models.SET_NULL(collector, field, datasets.filter(is_live=False), using)


class Dataset(Scoped):
    project = models.ForeignKey(Project, models.CASCADE, related_name="datasets")
    name = models.CharField(max_length=200)
    description = models.TextField(blank=True, max_length=2000)
    release = models.ForeignKey(Release, on_release_deleted, null=True, blank=True, related_name="datasets")
    unit = models.CharField(
        max_length=40,
        blank=True,
        help_text="What the times count: seconds, hours, transactions. Changing it renames, and converts nothing.",
    )
    stored_data = models.JSONField(help_text="FailureData.to_json()")
    severities = models.JSONField(default=list, help_text="For each failure or interval, counts by severity.")
    stored_efforts = models.JSONField(default=list, help_text="efforts_to_json()")
    reading_notes = models.JSONField(default=list, help_text="What was guessed or left unread in its file.")
    started_at = models.DateTimeField(null=True, blank=True, help_text="Time zero, where the data had dates.")
    objective = models.FloatField(null=True, blank=True, help_text="Failures for each unit of the data.")
    options = models.JSONField(default=dict, help_text="The engine's settings, where not its defaults.")
    data_changed_at = models.DateTimeField(
        default=timezone.now, editable=False, help_text="When its rows were last entered, unless it is live."
    )
    revision = models.PositiveIntegerField(
        default=1, help_text="Rises with each change that needs a new analysis."
    )
    is_live = models.BooleanField(default=False, editable=False, help_text="Its rows follow the logs.")
    created_by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        verbose_name = "data set"
        ordering = ["name", "id"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("reliability:dataset", args=[self.project.slug, self.pk])

    def delete(self, *args: Any, **kwargs: Any) -> tuple[int, dict[str, int]]:
        if self.is_live and self.live.is_default:
            raise InputError("This default data set is kept by SRel. You can change its filter and clock.")
        return super().delete(*args, **kwargs)

    @property
    def data(self) -> FailureData:
        return FailureData.from_json(self.stored_data)

    @property
    def efforts(self) -> Efforts:
        return efforts_from_json(self.stored_efforts)

    @property
    def role_to_change(self) -> Role:
        """Members keep entering the rows of an uploaded one, whatever rests on it."""
        return self.live.role_to_change if self.is_live else Role.MEMBER

    @property
    def role_to_delete(self) -> Role:
        """The objective would go with it, and only a manager takes that away."""
        return Role.MANAGER if self.objective else self.role_to_change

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

    def unfinished_refresh(self) -> Job | None:
        return unfinished_refreshes([self.project_id]).get(self.project_id) if self.is_live else None

    def latest_job(self) -> Job | None:
        """What the result is waiting for, or else the last analysis."""
        jobs = Job.objects.filter(project_id=self.project_id, subject=self.job_subject)
        return self.unfinished_refresh() or jobs.filter(status__in=Job.ACTIVE).first() or jobs.first()

    def latest_analysis(self) -> "Analysis | None":
        """The result for the newest data that has one, whichever job finished last."""
        return self.analyses.first()


class LiveDataset(Dataset):
    """A data set whose rows come from a saved filter on the logs. Write it through `live.services`."""

    is_derived = True  # and counted already, as a data set, on a page that deletes it

    class Clock(models.TextChoices):
        AUTOMATIC = "automatic", "Automatic: logged exposure if there is enough of it, or else calendar days"
        EXPOSURE = "exposure", "Exposure logged in test runs"
        WORKING_DAYS = "working-days", "Working days"
        CALENDAR_DAYS = "calendar-days", "Calendar days"

    class Source(models.TextChoices):
        TEST = "test", "Testing"
        FIELD = "field", "The field"
        BOTH = "both", "Testing and the field"

    OPTIONS_IN_UNIT = ("horizon", "mission", "range_start", "range_end")

    dataset = models.OneToOneField(
        Dataset, models.CASCADE, parent_link=True, primary_key=True, related_name="live"
    )
    standard_key = models.CharField(
        max_length=60, blank=True, editable=False, help_text="Set on those that SRel makes."
    )
    component = models.ForeignKey(Component, models.RESTRICT, null=True, blank=True, related_name="+")
    levels = models.JSONField("severity levels", default=list, blank=True)
    from_phase = models.ForeignKey(
        Phase,
        models.RESTRICT,
        null=True,
        blank=True,
        related_name="+",
        help_text="Defects that were found in an earlier phase are left out.",
    )
    source = models.CharField("failures in", max_length=10, choices=Source, default=Source.TEST)
    every_occurrence = models.BooleanField(
        "count every occurrence",
        default=False,
        help_text="Otherwise a fault that has been fixed counts once, however often it failed before that.",
    )
    with_unassigned = models.BooleanField(
        "count defects that name no release",
        default=False,
        help_text="From this release's first day on. Left out, many of them keep it from passing.",
    )
    pooled_releases = models.PositiveSmallIntegerField(
        "earlier releases to pool",
        default=0,
        blank=True,
        validators=[MaxValueValidator(MAX_POOLED_RELEASES)],
        help_text="Adds the testing and failures of so many releases before this one. It suits small, frequent "
        "releases of much the same software.",
    )
    clock = models.CharField(max_length=20, choices=Clock, default=Clock.AUTOMATIC)
    exposure_unit = models.CharField(
        max_length=40, blank=True, help_text="If runs are logged in several units. By default, the commonest."
    )
    starts_on = models.DateField(
        "first day",
        null=True,
        blank=True,
        validators=[plausible_date],
        help_text="By default, when the phase or the testing began.",
    )
    ends_on = models.DateField(
        "last day",
        null=True,
        blank=True,
        validators=[plausible_date],
        help_text="By default, the release date or today.",
    )

    clock_in_use = models.CharField(max_length=20, choices=Clock, default=Clock.EXPOSURE, editable=False)
    stored_timeline = models.JSONField(null=True, editable=False, help_text="Timeline.to_json()")
    left_out = models.JSONField(default=dict, editable=False, help_text="Counts by reason.")
    stored_recency = models.JSONField(null=True, editable=False, help_text="Recency.to_json()")
    read_at = models.DateTimeField(null=True, editable=False, help_text="When the logs were last read.")

    class Meta:
        verbose_name = "live data set"
        ordering = ["name", "id"]
        constraints = [
            models.UniqueConstraint(
                fields=["standard_key"], condition=~models.Q(standard_key=""), name="one_standard_data_set"
            )
        ]

    @property
    def is_default(self) -> bool:
        return self.standard_key == self.key_for(self.project_id, self.release_id)

    @property
    def role_to_change(self) -> Role:
        """A release decision may rest on it, and a filter can hide failures."""
        return Role.MANAGER if self.standard_key or self.objective else Role.MEMBER

    @property
    def has_settings_in_its_unit(self) -> bool:
        return bool(self.objective) or any(self.options.get(name) for name in self.OPTIONS_IN_UNIT)

    def drop_settings_in_its_unit(self) -> None:
        self.objective = None
        self.options = {
            name: value for name, value in self.options.items() if name not in self.OPTIONS_IN_UNIT
        }

    @staticmethod
    def key_for(project_id: int, release_id: int | None, levels: Sequence[int] = ()) -> str:
        return ":".join(map(str, (project_id, release_id or "all", *levels)))

    def clean(self) -> None:
        self.pooled_releases = self.pooled_releases or 0
        self.levels = sorted(set(self.levels or []))
        self.exposure_unit = tidy_unit(self.exposure_unit).lower()[:40]
        check_date_order(self, "starts_on", "ends_on")


class Analysis(Scoped):
    """A result, with the data it was made from; its settings and seed are inside `result`. Never edited."""

    project_path = "dataset__project"
    is_derived = True

    dataset = models.ForeignKey(Dataset, models.CASCADE, related_name="analyses")
    revision = models.PositiveIntegerField()
    engine_version = models.CharField(max_length=20)
    stored_data = models.JSONField()
    result: "models.JSONField[Any, AnalysisResult]" = models.JSONField()
    stored_outlook = models.JSONField(null=True)
    curves = models.JSONField(null=True)
    stored_effort = models.JSONField(
        null=True, help_text="EffortAnalysis.to_json(), where the data have efforts."
    )
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        verbose_name_plural = "analyses"
        ordering = ["-revision", "-id"]

    def __str__(self) -> str:
        return f"{self.dataset}, revision {self.revision}"

    @property
    def is_stale(self) -> bool:
        dataset = self.dataset
        if dataset.is_live and (dataset.live.left_out.get("after_clock") or dataset.unfinished_refresh()):
            return True
        return self.revision < dataset.revision

    @property
    def why_stale(self) -> str:
        """For a result that is stale."""
        if self.dataset.is_live and self.dataset.live.left_out.get("after_clock"):
            return "It leaves out failures from after the last logged testing."
        return "The data or settings have changed since this result."

    @property
    def is_from_older_engine(self) -> bool:
        return self.engine_version != ENGINE_VERSION

    @cached_property
    def data(self) -> FailureData:
        return FailureData.from_json(self.stored_data)

    @cached_property
    def effort(self) -> EffortAnalysis | None:
        return EffortAnalysis.from_json(self.stored_effort) if self.stored_effort else None

    @cached_property
    def outlook(self) -> Outlook | None:
        return Outlook.from_json(self.stored_outlook) if self.stored_outlook else None
