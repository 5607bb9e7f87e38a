from typing import Any

from django import forms

from apps.defects.triage.models import SavedView
from apps.defects.triage.searching import MAX_SEARCH_LENGTH
from apps.projects.scoped_forms import ScopedModelForm


class SavedViewForm(ScopedModelForm[SavedView]):
    class Meta:
        model = SavedView
        fields = ["name", "shared", "query"]
        widgets = {
            "name": forms.TextInput({"autofocus": True, "autocomplete": "off"}),
            "query": forms.HiddenInput,
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not self.project.can_edit:
            del self.fields["shared"]
            self.instance.shared = False

    def add_error(self, field: str | None, error: Any) -> None:
        super().add_error(None if field == "query" else field, error)  # it is hidden, and could show none


class FieldChangeForm(forms.Form):
    value = forms.CharField(required=False, strip=False)
    seen = forms.CharField(required=False)


class SearchForm(forms.Form):
    q = forms.CharField(max_length=MAX_SEARCH_LENGTH, required=False)
    project = forms.SlugField(required=False)
