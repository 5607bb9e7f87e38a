from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from apps.defects.custom.kinds import MAX_VALUE_LENGTH, CustomKind
from apps.defects.models import CustomField, custom_fields_of
from apps.projects.models import Project
from apps.projects.scoped_forms import ScopedModelForm


class ValueField(forms.CharField):
    """A defect's value of one custom field. It cleans to the stored text."""

    def __init__(self, field: CustomField) -> None:
        self.definition = field.definition
        widgets = {
            CustomKind.TEXT: forms.TextInput({"maxlength": MAX_VALUE_LENGTH}),
            CustomKind.NUMBER: forms.NumberInput({"step": "any"}),
            CustomKind.DATE: forms.DateInput(),
            CustomKind.CHOICE: forms.Select(
                choices=[("", "Not set"), *((name, name) for name in field.choices)]
            ),
        }
        super().__init__(
            label=field.name,
            required=False,
            help_text=field.description,
            widget=widgets[self.definition.kind],
        )

    def to_python(self, value: Any) -> str:
        try:
            return self.definition.stored(value)
        except ValueError as error:
            raise ValidationError(str(error)) from None

    def validate(self, value: str) -> None:
        if value and self.definition.kind is CustomKind.CHOICE and value not in self.definition.choices:
            raise ValidationError(f"Choose from: {', '.join(self.definition.choices[:30])}.")


def value_fields(project: Project) -> dict[str, ValueField]:
    return {
        name: ValueField(field) for name, field in custom_fields_of(project).items() if not field.archived
    }


class CustomFieldForm(ScopedModelForm[CustomField]):
    """A stored choice has a box of its own, so that renaming it cannot be taken for removing it."""

    new_choices = forms.CharField(
        label="Choices",
        required=False,
        widget=forms.Textarea({"rows": 4}),
        help_text="One to a line, for a field of the kind Choice.",
    )

    class Meta:
        model = CustomField
        fields = ["name", "kind", "description", "archived"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.stored = {f"choice_{place}": choice for place, choice in enumerate(self.instance.choices)}
        del self.fields["kind" if self.instance.pk else "archived"]
        if self.instance.pk and self.instance.kind != CustomKind.CHOICE:
            del self.fields["new_choices"]
        elif self.instance.pk:
            self.fields["new_choices"].label, self.fields["new_choices"].help_text = (
                "More choices",
                "One to a line.",
            )
        for name, choice in self.stored.items():
            self.fields[name] = forms.CharField(
                label=choice,
                initial=choice,
                required=False,
                max_length=MAX_VALUE_LENGTH,
                show_hidden_initial=True,
            )

    def choice_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in self.stored]

    def clean(self) -> None:
        super().clean()
        if any(self.data.get(self[name].html_initial_name) != choice for name, choice in self.stored.items()):
            raise ValidationError("Somebody has changed the choices meanwhile. Open this page again.")
        kept = [self.cleaned_data.get(name, choice) for name, choice in self.stored.items()]
        self.instance.choices = [*kept, *self.cleaned_data.get("new_choices", "").splitlines()]

    def renamed(self) -> dict[str, str]:
        return {
            choice: self.cleaned_data[name] for name, choice in self.stored.items() if self.cleaned_data[name]
        }
