"""The classifications by which defects are counted in a Pareto chart and targeted by an analysis."""

from typing import Any

from django.db import models
from django.db.models import Count, QuerySet

from apps.defects.models import Defect
from apps.projects.models import Project

UNCLASSIFIED = "Unclassified"


class Dimension(models.TextChoices):
    """Each value names a relation of Defect, and the same field of the defect filter."""

    TYPE = "type"
    CAUSE = "cause"
    COMPONENT = "component"
    PHASE_INJECTED = "phase_injected", "Phase injected"
    PHASE_FOUND = "phase_found", "Phase found"
    SEVERITY = "severity"

    @property
    def noun(self) -> str:
        return self.label.lower()

    def categories(self, project: Project) -> QuerySet[Any]:
        model: Any = Defect._meta.get_field(self.value).related_model
        rows: QuerySet[Any] = model.objects.in_project(project)
        return rows

    def names(self, project: Project) -> dict[int | None, str]:
        """The project's categories by id. None stands for the defects that have none."""
        return {**dict(self.categories(project).values_list("pk", "name")), None: UNCLASSIFIED}


def best_dimension(defects: QuerySet[Defect]) -> Dimension:
    """The first by which half of the defects are classified, or else the one by which most are."""
    counts = defects.aggregate(all=Count("*"), **{f"with_{by}": Count(by.value) for by in Dimension})
    return max(Dimension, key=lambda by: min(counts[f"with_{by}"], counts["all"] / 2))
