from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils import timezone

from apps.planning.formulas.demonstration import Boundaries, check_times
from apps.planning.models.fields import LARGEST, ZERO_OR_MORE, optional_number, refused_as_invalid
from apps.planning.models.objectives import InUnit, Scope
from apps.projects.models import Component, Project, Release, Scoped
from apps.reliability.models import Dataset

MOST_TYPED_FAILURES = 1000


class Demonstration(Scoped, InUnit):
    """A sequential test that accepts or rejects a component or a release. Its decision is never stored."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="demonstrations")
    name = models.CharField(max_length=200)
    component = models.ForeignKey(
        Component,
        models.CASCADE,
        null=True,
        blank=True,
        related_name="+",
        help_text="Leave empty to test a whole release.",
    )
    release = models.ForeignKey(
        Release,
        models.CASCADE,
        null=True,
        blank=True,
        related_name="+",
        help_text="A component's test without a release counts for every release.",
    )
    severity = models.CharField(
        "its failures are",
        max_length=10,
        choices=Scope,
        default=Scope.ALL,
        help_text="What the test counted.",
    )
    failures = optional_number(
        "at most this many failures", "Leave empty to use the release's objective, or else the data set's."
    )
    exposure = optional_number("in this many units", "Empty means 1.")
    dataset = models.ForeignKey(
        Dataset,
        models.RESTRICT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name="data set",
        help_text="Leave empty to type the failures.",
    )
    counted_from = optional_number(
        "counted from",
        "Where on the data set's clock the test began. By default, where its analysis does.",
        ZERO_OR_MORE,
    )
    failure_times: "models.JSONField[Any, list[float]]" = models.JSONField(default=list, blank=True)
    observed_until = optional_number("tested until", "By default, the last failure.", ZERO_OR_MORE)
    supplier_risk = models.FloatField(
        "supplier's risk",
        default=0.1,
        help_text="The chance of rejecting software that just meets the objective.",
    )
    consumer_risk = models.FloatField(
        "consumer's risk",
        default=0.1,
        help_text="The chance of accepting software that is worse by the discrimination ratio.",
    )
    discrimination = models.FloatField(
        "discrimination ratio", default=2, help_text="A ratio nearer 1 tells more, and takes longer."
    )
    created_at = models.DateTimeField(auto_now_add=True)
    logged_at = models.DateTimeField(
        default=timezone.now, editable=False, help_text="When its failures were last typed."
    )

    class Meta:
        verbose_name = "demonstration test"
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("planning:demonstration", args=[self.project.slug, self.pk])

    @property
    def subject(self) -> str:
        if self.component and self.release:
            return f"{self.component} in release {self.release}"
        return str(self.component) if self.component else f"Release {self.release}"

    @property
    def boundaries(self) -> Boundaries:
        return Boundaries(self.supplier_risk, self.consumer_risk, self.discrimination)

    def clean(self) -> None:
        if not (self.component_id or self.release_id):
            raise ValidationError({"component": "Choose the component or the release that is tested."})
        with refused_as_invalid():
            Boundaries(self.supplier_risk, self.consumer_risk, self.discrimination)
        if self.dataset_id and (self.failure_times or self.observed_until is not None):
            raise ValidationError({"dataset": "Choose a data set or type the failures, but not both."})
        if not self.dataset_id and self.counted_from:
            raise ValidationError({"counted_from": "This is for a data set. Typed times count from zero."})
        self._check_times(self.failure_times or [])

    def _check_times(self, times: list[float]) -> None:
        if len(times) > MOST_TYPED_FAILURES:
            raise ValidationError(
                {"failure_times": f"Beyond {MOST_TYPED_FAILURES:,} failures, use a data set."}
            )
        if not all(0 <= time <= LARGEST for time in times):
            raise ValidationError({"failure_times": f"Enter times from 0 to {LARGEST:g}."})
        with refused_as_invalid():
            check_times(times, self.observed_until, "observed_until")
