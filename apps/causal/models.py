import uuid
from collections.abc import Callable
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse

from apps.actions.models import Action
from apps.causal.dimensions import Dimension
from apps.causal.pareto import Weight
from apps.core.validators import plausible_date, positive
from apps.defects.models import Defect
from apps.projects.models import Project, Scoped, ScopedQuerySet, check_date_order

LONGEST_LABEL, LONGEST_FILTER = 200, 5000
MOST_TARGETS = 100
_AMOUNT: list[Callable[[Any], None]] = [positive, MinValueValidator(1e-6), MaxValueValidator(1e15)]


class Exposure(models.TextChoices):
    DAYS = "days", "Calendar days"
    TEST_TIME = "test-time", "Test time"
    EFFORT = "effort", "Test and inspection effort"
    RELEASE_EFFORT = "release-effort", "Release effort"
    SIZE = "size", "Size"
    ENTERED = "entered", "Your own figures"


class CausalAnalysis(Scoped):
    """An inquiry into some bars of a Pareto chart: the categories in `targets`, of the dimension in `by`."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="causal_analyses")
    title = models.CharField("effect", max_length=LONGEST_LABEL, help_text="The problem at the fish's head.")
    notes = models.TextField(blank=True, max_length=10_000, help_text="Who took part, and what was decided.")
    by = models.CharField(max_length=20, choices=Dimension, default=Dimension.TYPE)
    weight = models.CharField(
        max_length=10, choices=Weight, default=Weight.COUNT, help_text="Of the Pareto chart in its report."
    )
    targets = models.JSONField(default=list)
    defect_filter = models.CharField(
        max_length=LONGEST_FILTER, blank=True, help_text="A query string, as the list of defects takes it."
    )
    exposure = models.CharField(
        "count defects against", max_length=20, choices=Exposure, default=Exposure.DAYS
    )
    before_from = models.DateField(
        "first day before",
        null=True,
        blank=True,
        validators=[plausible_date],
        help_text="If empty: when the logs begin, but at most a year before the first action was completed.",
    )
    after_until = models.DateField(
        "last day after",
        null=True,
        blank=True,
        validators=[plausible_date],
        help_text="If empty: today. Fixing it in advance keeps you from stopping on a lucky day.",
    )
    exposure_unit = models.CharField(
        "unit of your own figures", max_length=40, blank=True, help_text="Such as person-months."
    )
    exposure_before = models.FloatField("your figure before", null=True, blank=True, validators=_AMOUNT)
    exposure_after = models.FloatField("your figure after", null=True, blank=True, validators=_AMOUNT)
    revision = models.PositiveIntegerField(
        default=1, editable=False, help_text="Rises whenever the diagram changes."
    )
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        verbose_name_plural = "causal analyses"
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse("causal:fishbone", args=[self.project.slug, self.pk])

    def clean(self) -> None:
        check_date_order(self, "before_from", "after_until")
        if self.exposure == Exposure.ENTERED:
            needed = ("before_from", "after_until", "exposure_unit", "exposure_before", "exposure_after")
            if missing := [name for name in needed if not getattr(self, name)]:
                raise ValidationError(dict.fromkeys(missing, "This is needed with your own figures."))

    @property
    def dimension(self) -> Dimension:
        return Dimension(self.by)


class PresentCauses(models.Manager["FishboneCause"]):
    def get_queryset(self) -> ScopedQuerySet["FishboneCause"]:
        return ScopedQuerySet(self.model, using=self._db).filter(removed_at=None)


class FishboneCause(Scoped):
    """A major cause if it has no parent, else an answer to why its parent happens. Write it through `editing`.

    The browser chooses the id, so that it can go on typing before the server has answered.
    """

    project_path = "analysis__project"

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    analysis = models.ForeignKey(CausalAnalysis, models.CASCADE, related_name="causes")
    parent = models.ForeignKey("self", models.CASCADE, null=True, related_name="+")
    text = models.CharField(max_length=LONGEST_LABEL)
    position = models.PositiveIntegerField(default=0)
    removed_at = models.DateTimeField(null=True)  # a removal can be undone, with its tags and actions

    objects = PresentCauses()  # type: ignore[misc]
    with_removed = models.Manager["FishboneCause"]()

    class Meta:
        ordering = ["position", "id"]

    def __str__(self) -> str:
        return self.text


class CauseTag(Scoped):
    project_path = "cause__analysis__project"

    cause = models.ForeignKey(FishboneCause, models.CASCADE, related_name="tags")
    defect = models.ForeignKey(Defect, models.CASCADE, related_name="cause_tags")

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["cause", "defect"], name="one_tag_for_a_cause")]

    def __str__(self) -> str:
        return f"{self.defect}: {self.cause}"


class PreventiveAction(Action):
    analysis = models.ForeignKey(CausalAnalysis, models.CASCADE, related_name="actions")
    causes = models.ManyToManyField(FishboneCause, related_name="actions", verbose_name="root causes")


class ClassificationSample(Scoped):
    """Unclassified defects, drawn at random, and how the log stood then. Write it through `sampling`."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="classification_samples")
    by = models.CharField("classify by", max_length=20, choices=Dimension, default=Dimension.TYPE)
    defect_filter = models.CharField(
        max_length=LONGEST_FILTER, blank=True, help_text="A query string, as the list of defects takes it."
    )
    unclassified = models.PositiveIntegerField(
        default=0, editable=False, help_text="How many it was drawn from."
    )
    known = models.JSONField(
        default=list, editable=False, help_text="Each category's id, with its count then."
    )
    numbers = models.JSONField(default=list, editable=False, help_text="Of its defects, in the order drawn.")
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"Sample by {self.dimension.noun}"

    def get_absolute_url(self) -> str:
        return reverse("causal:sample", args=[self.project.slug, self.pk])

    @property
    def dimension(self) -> Dimension:
        return Dimension(self.by)
