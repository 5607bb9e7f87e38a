from typing import Any

from django import forms

from apps.defects.models import Severity
from apps.projects.scoped_forms import ScopedModelForm
from apps.reliability.live.services import CLOCK_FIELDS, FIXED_IN_STANDARD
from apps.reliability.models import LiveDataset


class LiveDatasetForm(ScopedModelForm[LiveDataset]):
    levels = forms.TypedMultipleChoiceField(
        label="Severities",
        choices=Severity.Level.choices,
        coerce=int,
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text="Tick none for all.",
    )

    class Meta:
        model = LiveDataset
        fields = [*FIXED_IN_STANDARD, *CLOCK_FIELDS, "description"]
        widgets = {"clock": forms.RadioSelect}
        labels = {"exposure_unit": "Unit of testing"}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name, label in (("release", "All"), ("component", "All"), ("from_phase", "The start of testing")):
            choice: Any = self.fields[name]
            choice.empty_label = label
        if self.instance.standard_key:
            for name in FIXED_IN_STANDARD:
                del self.fields[name]
        if self.instance.objective:
            self.fields["clock"].help_text = "A clock in another unit takes the objective away."
