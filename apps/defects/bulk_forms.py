from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from apps.defects import bulk, history
from apps.defects.custom.forms import value_fields
from apps.defects.forms import LABELS, ChosenDefectsForm
from apps.defects.labels import LabelsField
from apps.projects.access import choices_in
from apps.projects.models import Project

UNCHANGED = "Leave as it is"
_OPTIONS_OF_A_FLAG = [("true", True, "Yes"), ("false", False, "No")]
_FIRST = ("status", "resolution", "severity", "assignee", "component", "release", "target_release")


class BulkForm(ChosenDefectsForm):
    """Each field can stay as it is, be cleared, or take one value. Labels are added and removed."""

    CLEAR = "null"

    def __init__(self, *args: Any, project: Project, **kwargs: Any) -> None:
        super().__init__(*args, project=project, **kwargs)
        self.values: dict[str, dict[str, Any]] = {}
        for name in bulk.FIELDS:
            options = self._options(name)
            self.values[name] = {key: value for key, value, _ in options}
            self.fields[name] = forms.ChoiceField(
                label=LABELS.get(name, history.FIELDS[name].verbose_name.capitalize()),
                choices=[("", UNCHANGED), *((key, label) for key, _, label in options)],
                required=False,
            )
        self.fields[bulk.ADD_LABELS] = LabelsField(project=project, label="Add labels")
        self.fields[bulk.REMOVE_LABELS] = LabelsField(project=project, label="Remove labels")
        self.custom = value_fields(project)
        for name, field in self.custom.items():
            if isinstance(field.widget, forms.Select):
                field.widget.choices = [("", UNCHANGED), *list(field.widget.choices)[1:]]
            else:
                field.widget.attrs["placeholder"] = UNCHANGED
            self.fields[name] = field
            self.fields[f"clear_{name}"] = forms.BooleanField(label=f"Clear {field.label}", required=False)

    def _options(self, name: str) -> list[tuple[str, Any, str]]:
        field = history.FIELDS[name]
        if field.get_internal_type() == "BooleanField":
            return _OPTIONS_OF_A_FLAG
        if isinstance(field.related_model, type):
            rows = choices_in(self.project, field.related_model._default_manager.all())
            options = [(str(row.pk), row, str(row)) for row in rows]
        else:
            options = [(value, value, str(label)) for value, label in field.flatchoices]
        clearing = (
            [] if name in ("status", "resolution") else [(self.CLEAR, None if field.null else "", "Clear it")]
        )
        return [*clearing, *options]

    def sections(self) -> dict[str, list[forms.BoundField]]:
        groups = {
            "Triage": [*_FIRST, bulk.ADD_LABELS, bulk.REMOVE_LABELS],
            "Analysis": [name for name in bulk.FIELDS if name not in _FIRST],
        }
        return {heading: [self[name] for name in names] for heading, names in groups.items()}

    def custom_pairs(self) -> list[tuple[forms.BoundField, forms.BoundField]]:
        return [(self[name], self[f"clear_{name}"]) for name in self.custom]

    def clean(self) -> None:
        for name in self.custom:
            if self.cleaned_data.get(name) and self.cleaned_data[f"clear_{name}"]:
                self.add_error(name, "Give a value or clear the field, not both.")
        if not self.errors and not self.changes():
            raise ValidationError("Choose at least one change.")

    def changes(self) -> dict[str, Any]:
        given = self.cleaned_data
        chosen = {name: values[key] for name, values in self.values.items() if (key := given[name])}
        typed = {
            name: given[name] for name in (bulk.ADD_LABELS, bulk.REMOVE_LABELS, *self.custom) if given[name]
        }
        return chosen | typed | {name: "" for name in self.custom if given[f"clear_{name}"]}
