from django.core.validators import RegexValidator
from django.db import models

from apps.defects.custom.kinds import (
    MAX_KEY_LENGTH,
    MAX_NAME_LENGTH,
    MAX_VALUE_LENGTH,
    PREFIX,
    CustomKind,
    Definition,
)
from apps.defects.models.defect import Defect
from apps.projects.models import Project, Scoped, unique_name


class CustomField(Scoped):
    """A field that a project adds to its defects. Write it through `custom.services`."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="custom_fields")
    name = models.CharField(max_length=MAX_NAME_LENGTH)
    key = models.CharField(
        max_length=MAX_KEY_LENGTH,
        blank=True,
        validators=[RegexValidator(r"^[a-z0-9_]+\Z", "Use small letters, digits and underscores.")],
        help_text="Its name in the API and in filters, which never changes. Made from the name if left out.",
    )
    kind = models.CharField(
        max_length=10,
        choices=[(kind.value, kind.capitalize()) for kind in CustomKind],
        default=CustomKind.TEXT.value,
    )
    choices = models.JSONField(default=list, blank=True)
    description = models.CharField("hint", max_length=300, blank=True, help_text="Shown beneath the field.")
    archived = models.BooleanField(
        default=False,
        help_text="It leaves the forms. Defects keep their values, and exports still have them.",
    )

    class Meta:
        ordering = ["id"]
        constraints = [
            unique_name("custom_field"),
            models.UniqueConstraint(
                fields=["project", "key"],
                name="custom_field_key_unique",
                violation_error_message="That key is already in use.",
            ),
        ]

    def __str__(self) -> str:
        return self.name

    @property
    def field_name(self) -> str:
        return PREFIX + self.key

    @property
    def definition(self) -> Definition:
        return Definition(self.key, self.name, CustomKind(self.kind), tuple(self.choices))


class CustomValue(Scoped):
    """A defect without a value has no row."""

    project_path = "field__project"

    defect = models.ForeignKey(Defect, models.CASCADE, related_name="custom_values", db_index=False)
    field = models.ForeignKey(CustomField, models.CASCADE, related_name="values", db_index=False)
    text = models.CharField(max_length=MAX_VALUE_LENGTH, help_text="As `Definition.stored` gives it.")

    class Meta:
        indexes = [models.Index(fields=["field", "text"])]
        constraints = [models.UniqueConstraint(fields=["defect", "field"], name="one_value_for_a_field")]

    def __str__(self) -> str:
        return self.text


def custom_fields_of(project: Project) -> dict[str, CustomField]:
    """By `field_name`, the archived too. One query serves a request, since each opens its project afresh."""
    models.prefetch_related_objects([project], "custom_fields")
    return {field.field_name: field for field in project.custom_fields.all()}
