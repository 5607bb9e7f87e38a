import re
from functools import cache
from typing import Any

from django import forms
from django.http import QueryDict

from apps.actions.forms import ActionForm
from apps.causal.dimensions import CustomDimension, Dimension, dimensions_of
from apps.causal.models import (
    LONGEST_FILTER,
    LONGEST_LABEL,
    CausalAnalysis,
    ClassificationSample,
    PreventiveAction,
)
from apps.causal.pareto import Weight
from apps.causal.sampling import MAX_SIZE, USUAL_SIZE
from apps.causal.services import Template
from apps.causal.targets import as_parameter, filter_in_words
from apps.causal.tree import Fishbone
from apps.defects.filters import NOT_SET
from apps.projects.models import Project
from apps.projects.scoped_forms import ScopedForm, ScopedModelForm


class ParetoForm(forms.Form):
    by = forms.ChoiceField(label="Count by", choices=Dimension.choices, required=False)
    weight = forms.ChoiceField(label="Weighted by", choices=Weight.choices, required=False)

    def __init__(self, *args: Any, project: Project, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.dimensions = dimensions_of(project)
        self.fields["by"].choices = [(name, by.label) for name, by in self.dimensions.items()]  # type: ignore[attr-defined]

    def chosen(self) -> tuple[Dimension | CustomDimension, Weight]:
        values = self.cleaned_data
        return self.dimensions[values["by"] or Dimension.TYPE], Weight(values["weight"] or Weight.COUNT)


class SampleForm(ScopedModelForm[ClassificationSample]):
    size = forms.IntegerField(label="Defects to draw", min_value=1, max_value=MAX_SIZE, initial=USUAL_SIZE)

    class Meta:
        model = ClassificationSample
        fields = ["by", "defect_filter"]
        widgets = {"defect_filter": forms.HiddenInput}


def _targets_field(project: Project, by: Dimension) -> forms.Field:
    field = forms.TypedMultipleChoiceField(
        label=f"Targeted defects, by {by.noun}",
        # Fetched on demand: beneath a Pareto chart, the chart's own table draws the boxes.
        choices=cache(
            lambda: [(as_parameter(category), name) for category, name in by.names(project).items()]
        ),
        coerce=lambda value: None if value == NOT_SET else int(value),
        widget=forms.CheckboxSelectMultiple,
    )
    field.error_messages["required"] = "Tick at least one."
    return field


class StartForm(ScopedForm):
    by = forms.ChoiceField(choices=Dimension.choices, widget=forms.HiddenInput)
    weight = forms.ChoiceField(choices=Weight.choices, required=False, widget=forms.HiddenInput)
    defect_filter = forms.CharField(required=False, max_length=LONGEST_FILTER, widget=forms.HiddenInput)
    targets = forms.Field()
    template = forms.ChoiceField(label="Major causes", choices=Template.choices, required=False)
    major_causes = forms.CharField(
        label="Or your own, between commas", required=False, max_length=10 * LONGEST_LABEL
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        by = self["by"].value()
        self.fields["targets"] = _targets_field(
            self.project, Dimension(by if by in Dimension.values else "type")
        )

    def clean_weight(self) -> str:
        return str(self.cleaned_data["weight"] or Weight.COUNT)

    def clean_major_causes(self) -> list[str]:
        names = [name.strip() for name in re.split("[,;]", self.cleaned_data["major_causes"])]
        if any(len(name) > LONGEST_LABEL for name in names):
            raise forms.ValidationError(f"Each may be {LONGEST_LABEL} characters long.")
        return [name for name in names if name]


class AnalysisForm(ScopedModelForm[CausalAnalysis]):
    class Meta:
        model = CausalAnalysis
        fields = ["title", "notes", "targets"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["targets"] = _targets_field(self.project, self.instance.dimension)
        self.initial["targets"] = [as_parameter(category) for category in self.instance.targets]
        if words := filter_in_words(self.project, QueryDict(self.instance.defect_filter)):
            self.fields["drop_filter"] = forms.BooleanField(
                label=f"Remove the filter ({words})", required=False
            )

    def clean_drop_filter(self) -> None:
        if self.cleaned_data["drop_filter"]:
            self.instance.defect_filter = ""


class ComparisonForm(ScopedModelForm[CausalAnalysis]):
    class Meta:
        model = CausalAnalysis
        fields = [
            "exposure",
            "before_from",
            "after_until",
            "exposure_unit",
            "exposure_before",
            "exposure_after",
        ]


class PreventiveActionForm(ActionForm):
    class Meta:
        model = PreventiveAction
        fields = ["title", "causes", *ActionForm.Meta.fields[1:]]
        widgets = {"causes": forms.CheckboxSelectMultiple}
        error_messages = {"causes": {"required": "Tick the root causes that this action works on."}}

    def __init__(self, *args: Any, project: Project, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        analysis = self.instance.analysis
        causes: Any = self.fields["causes"]
        causes.queryset = analysis.causes.all()
        causes.choices = [
            (node.id, f"{node.text} ({node.trail or 'major cause'})")
            for node in Fishbone(analysis).by_relevance
        ]
