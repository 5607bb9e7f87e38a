import hashlib
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.html import format_html
from django.utils.text import capfirst

from apps.calculators.declaring import Number
from apps.calculators.declaring.inputs import Refusal
from apps.calculators.forms import CalculatorForm, as_typed
from apps.core.tables.limits import MEGABYTE
from apps.measures.catalogue import BY_COMPONENT, BY_SEVERITY, figures_of
from apps.measures.filling import Filled
from apps.measures.models import TrackedMeasure
from apps.measures.services import LONGEST_EXCLUDE
from apps.measures.source.archive import SourceLimits
from apps.measures.source.scanning import NOT_OURS
from apps.measures.values import Value
from apps.projects.models import Project
from apps.projects.scoped_forms import ScopedForm, ScopedModelForm


class TargetField(forms.Field):
    """Takes a decimal comma, and a percentage with its sign."""

    def to_python(self, value: Any) -> float | None:
        try:
            return Number("", "", maximum=1).read(value or "")
        except Refusal as refusal:
            raise ValidationError(capfirst(str(refusal))) from None


class TrackingForm(ScopedModelForm[TrackedMeasure]):
    """What is tracked cannot change later, since gates and quality scores refer to it."""

    class Meta:
        model = TrackedMeasure
        fields = ["output", "severities", "component", "at_least", "at_most", "purpose"]
        field_classes = {"at_least": TargetField, "at_most": TargetField}

    def __init__(self, *args: Any, measure: str, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.instance.measure = measure
        choices = [
            (name, f"{o.label} (a share)" if o.kind == "share" else o.heading)
            for name, o in figures_of(measure).items()
        ]
        self.fields["output"] = forms.ChoiceField(
            label="Figure", choices=choices, disabled=bool(self.instance.pk)
        )
        for name, measures in (("severities", BY_SEVERITY), ("component", BY_COMPONENT)):
            self.fields[name].disabled = bool(self.instance.pk) or measure not in measures
            if measure not in measures:
                self.fields[name].widget = forms.HiddenInput()
        self.fields[
            "at_most"
        ].help_text = "Enter either target, both or neither. Write a share as 90 % or 0.9."

    def _get_validation_exclusions(self) -> set[str]:
        return super()._get_validation_exclusions() - {"measure"}


class RecordForm(CalculatorForm):
    """A measure's calculator, filled with what is known. An input that comes back as the logs gave it is still
    theirs, even if they have changed since the form was opened."""

    follow = forms.BooleanField(
        label="Keep the inputs from the logs up to date",
        required=False,
        help_text="Untick it to freeze the value as it is now.",
    )
    note = forms.CharField(widget=forms.Textarea({"rows": 2}), max_length=2000, required=False)
    offered = forms.CharField(widget=forms.HiddenInput, required=False, max_length=2000)

    def __init__(self, *args: Any, project: Project, value: Value, filled: Filled, **kwargs: Any) -> None:
        super().__init__(*args, calculator=value.calculator, **kwargs)
        recorded = value.measurement
        self.initial = as_typed(self.calculator, value.inputs) | {
            "offered": " ".join(self._mark(name, given) for name, given in filled.inputs.items()),
            "follow": recorded is None or recorded.follows_logs or not recorded.stored["origins"],
            "note": recorded.note if recorded else "",
        }
        for entry in self.calculator.inputs:
            self.fields[entry.name].label = value.with_units(entry.heading)
        for name, origin in value.origins.items():
            field = self.fields[name]
            field.help_text = format_html("<b>From the logs.</b> {} {}", origin.text, field.help_text)
        if not filled.inputs:
            del self.fields["follow"]

    def _mark(self, name: str, value: Any) -> str:
        entry = self.calculator.input(name)
        try:
            text = entry.write(entry.take(value))
        except Refusal:
            text = ""
        return hashlib.sha256(f"{name}={text}".encode()).hexdigest()[:16]

    @property
    def unchanged(self) -> list[str]:
        offered = self.cleaned_data["offered"].split()
        return [name for name, value in self.inputs.items() if self._mark(name, value) in offered]


class SourceForm(ScopedForm):
    file = forms.FileField(
        label="Source archive",
        max_length=255,
        help_text=f"A zip or tar archive of up to {SourceLimits.archive_bytes // MEGABYTE} MB, with up to "
        f"{SourceLimits.source_files:,} source files. It is read, never run, and then deleted.",
    )
    exclude = forms.CharField(
        label="Leave out",
        required=False,
        max_length=LONGEST_EXCLUDE,
        help_text=f"Folders or files, separated by commas, such as: tests, *_pb2.py. "
        f"Always left out: {', '.join(NOT_OURS)}.",
    )
