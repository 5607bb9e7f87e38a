"""The classifications by which defects are counted in a Pareto chart and targeted by an analysis."""

from dataclasses import dataclass
from typing import Any

from django.db import models
from django.db.models import Count, FilteredRelation, Q, QuerySet

from apps.defects.custom.filters import condition_for
from apps.defects.filters import NOT_SET
from apps.defects.models import CustomField, Defect, custom_fields_of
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

    def grouped(self, defects: QuerySet[Defect]) -> tuple[QuerySet[Defect], str]:
        """The defects, and the column that holds each one's category."""
        return defects, self.value

    def parameter(self, category: Any) -> tuple[str, str]:
        """What narrows the defect filter to a category."""
        return self.value, NOT_SET if category is None else str(category)


@dataclass(frozen=True)
class CustomDimension:
    """A project's custom field, whose values are the categories. It can be charted, but not targeted."""

    field: CustomField

    def __str__(self) -> str:
        return self.field.field_name

    @property
    def label(self) -> str:
        return self.field.name

    @property
    def noun(self) -> str:
        return f"“{self.field.name}”"

    def grouped(self, defects: QuerySet[Defect]) -> tuple[QuerySet[Defect], str]:
        own = FilteredRelation("custom_values", condition=Q(custom_values__field=self.field))
        return defects.annotate(own=own), "own__text"

    def parameter(self, category: Any) -> tuple[str, str]:
        return "custom", condition_for(self.field, category)


def dimensions_of(project: Project) -> dict[str, Dimension | CustomDimension]:
    custom = {name: CustomDimension(field) for name, field in custom_fields_of(project).items()}
    return {**{by.value: by for by in Dimension}, **custom}


def best_dimension(defects: QuerySet[Defect]) -> Dimension:
    """The first by which half of the defects are classified, or else the one by which most are."""
    counts = defects.aggregate(all=Count("*"), **{f"with_{by}": Count(by.value) for by in Dimension})
    return max(Dimension, key=lambda by: min(counts[f"with_{by}"], counts["all"] / 2))
