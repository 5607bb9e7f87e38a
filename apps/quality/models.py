from functools import cached_property
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse

from apps.accounts.models import User
from apps.core.validators import finite
from apps.measures.models import TrackedMeasure
from apps.projects.models import Project, Release, Scoped, unique_name
from apps.quality.catalogue import StandardModel, standard_models
from apps.quality.hierarchy import Hierarchy
from apps.quality.scales import as_shown, why_impossible


class QualityModel(Scoped):
    """A project's own model. The standard ones are in the catalogue."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="quality_models")
    name = models.CharField(max_length=100)
    description = models.TextField(blank=True, max_length=2000)
    attributes = models.JSONField(help_text="Hierarchy.to_json()")

    class Meta:
        ordering = ["name", "id"]
        constraints = [unique_name("quality_model")]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("quality:model", args=[self.project.slug, self.pk])

    @cached_property
    def hierarchy(self) -> Hierarchy:
        return Hierarchy.from_json(self.attributes)


class Evaluation(Scoped):
    """While open it follows its model and its measures. Finalising stores its whole result for good."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="quality_evaluations")
    release = models.ForeignKey(Release, models.RESTRICT, related_name="quality_evaluations")
    standard_model = models.CharField(max_length=40, blank=True, help_text="A slug from the catalogue.")
    own_model = models.ForeignKey(
        QualityModel, models.SET_NULL, null=True, blank=True, related_name="evaluations"
    )
    model_name = models.CharField(max_length=100, editable=False)
    description = models.TextField(blank=True, max_length=2000, help_text="What raters should keep in mind.")
    targets = models.JSONField(default=dict, blank=True, help_text="Scores to reach, by attribute's key.")
    lead = models.ForeignKey(User, models.SET_NULL, null=True, editable=False, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    finalised_at = models.DateTimeField(null=True, editable=False)
    frozen_result: "models.JSONField[Any, Any]" = models.JSONField(null=True, editable=False)
    score = models.FloatField(null=True, editable=False, help_text="From 0 to 10, once finalised.")
    coverage = models.FloatField(null=True, editable=False, help_text="From 0 to 1, once finalised.")

    class Meta:
        verbose_name = "quality evaluation"
        ordering = ["-id"]

    def __str__(self) -> str:
        if self.finalised_at:
            return f"{self.frozen_result['release']} by {self.model_name}"
        return f"{self.release} by {self.model}"

    def get_absolute_url(self) -> str:
        return reverse("quality:evaluation", args=[self.project.slug, self.pk])

    @property
    def model(self) -> QualityModel | StandardModel:
        """Only for an open evaluation: a finalised one may have outlived its model."""
        return self.own_model or standard_models()[self.standard_model]


class Scorecard(Scoped):
    """One rater's ratings. Nobody else sees them until they are submitted."""

    project_path = "evaluation__project"

    evaluation = models.ForeignKey(Evaluation, models.CASCADE, related_name="scorecards")
    rater = models.ForeignKey(User, models.PROTECT, related_name="+")
    ratings = models.JSONField(default=dict, help_text="{score, note}, by criterion's key.")
    submitted_at = models.DateTimeField(null=True)
    revised_at = models.DateTimeField(null=True, help_text="Changed after the others' could be seen.")

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["evaluation", "rater"], name="one_scorecard_each")]

    def __str__(self) -> str:
        return str(self.rater)


class Binding(Scoped):
    """A criterion that is scored from a measure, and so is not rated."""

    project_path = "evaluation__project"

    evaluation = models.ForeignKey(Evaluation, models.CASCADE, related_name="bindings")
    criterion = models.SlugField(max_length=80, db_index=False)
    measure = models.ForeignKey(TrackedMeasure, models.CASCADE, related_name="+")
    worst = models.FloatField(
        "worst value", validators=[finite], help_text="It scores 0, as does anything worse."
    )
    target = models.FloatField(
        "target value", validators=[finite], help_text="It scores 10, as does anything better."
    )

    class Meta:
        verbose_name = "measured criterion"
        verbose_name_plural = "measured criteria"
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(
                fields=["evaluation", "criterion"],
                name="one_measure_for_a_criterion",
                violation_error_message="This criterion already has a measure.",
            )
        ]

    def __str__(self) -> str:
        return str(self.measure)

    def clean(self) -> None:
        if self.worst is not None and self.worst == self.target:
            raise ValidationError({"target": "The target must differ from the worst value."})
        for name in ("worst", "target") if self.measure_id else ():
            if (value := getattr(self, name)) is not None and (
                problem := why_impossible(self.measure, value)
            ):
                raise ValidationError({name: problem})

    @property
    def worst_text(self) -> str:
        return as_shown(self.measure, self.worst)

    @property
    def target_text(self) -> str:
        return as_shown(self.measure, self.target)
