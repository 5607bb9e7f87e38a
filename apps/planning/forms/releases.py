"""A release's objectives, parts, plan and resources."""

from typing import Any

from django import forms

from apps.core.validators import not_negative, plausible_date
from apps.planning.forecast.results import WhatIf
from apps.planning.models import Objective, Part, Plan, Resource
from apps.planning.models.fields import moderate_factor
from apps.planning.services.objectives import is_standard
from apps.planning.services.plans import pooled_releases
from apps.planning.standing import release_dataset
from apps.projects.scoped_forms import S, ScopedModelForm
from apps.reliability.models import MAX_POOLED_RELEASES, Dataset, LiveDataset

NAMED_DATASETS = Dataset.objects.only("name")


class ReleaseRowForm(ScopedModelForm[S]):
    """The page gives it an instance that has its release."""

    def _get_validation_exclusions(self) -> set[str]:
        return super()._get_validation_exclusions() - {"release"}


class ObjectiveForm(ReleaseRowForm[Objective]):
    dataset = forms.ModelChoiceField(
        NAMED_DATASETS.exclude(live__standard_key__isnull=False, release__isnull=False),
        required=False,
        label="Judged by",
        empty_label="The release's live data set",
        help_text="Choose another data set to use uploaded failure data. Its page will show this objective.",
    )

    class Meta:
        model = Objective
        fields = [
            "severity",
            "stated_as",
            "unit",
            *(name for names in Objective.FIELDS_OF.values() for name in names),
        ]
        widgets = {"stated_as": forms.RadioSelect}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.pk and not (is_standard(self.instance.dataset) and self.instance.dataset.release_id):
            self.initial.setdefault("dataset", self.instance.dataset_id)

    def _get_validation_exclusions(self) -> set[str]:
        return super()._get_validation_exclusions() | {
            "release"
        }  # the service lets an inherited one give way

    def fields_by_form(self) -> dict[str, list[forms.BoundField]]:
        return {form: [self[name] for name in names] for form, names in Objective.FIELDS_OF.items()}

    def clean(self) -> None:
        # The other forms' fields are hidden, so what is left in them must not hold the form up.
        for form, names in Objective.FIELDS_OF.items():
            for name in names if form != self.cleaned_data.get("stated_as") else ():
                self.errors.pop(name, None)
                self.cleaned_data[name] = None


class PartForm(ReleaseRowForm[Part]):
    dataset = forms.ModelChoiceField(
        NAMED_DATASETS, required=False, label="Data set", help_text="Of this part alone."
    )

    class Meta:
        model = Part
        fields = ["name", "kind", "share", "dataset", "intensity", "unit"]


class AdjustmentsForm(ReleaseRowForm[Plan]):
    """Asks for the change point as a date or, for uploaded data, as a place on their clock."""

    change_position = forms.FloatField(
        required=False,
        validators=[not_negative],
        help_text="Where the program changed so much that earlier failures no longer speak for it.",
    )

    pooled_releases = LiveDataset._meta.get_field("pooled_releases").formfield(max_value=MAX_POOLED_RELEASES)

    class Meta:
        model = Plan
        fields = ["changed_on", "unreported_share"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial["pooled_releases"] = pooled_releases(self.instance.release)
        dataset = release_dataset(self.instance.release)
        if dataset is None or dataset.is_live:
            del self.fields["change_position"]
            return
        if not self.instance.changed_on:
            del self.fields["changed_on"]
        self.fields["change_position"].label = f"Change point ({dataset.unit or 'in the unit of the data'})"
        self.initial["change_position"] = dataset.options.get("range_start")


class MethodForm(ReleaseRowForm[Plan]):
    class Meta:
        model = Plan
        fields = ["method"]
        widgets = {"method": forms.RadioSelect}
        labels = {"method": "Turn testing into dates by"}


class ResourceForm(ReleaseRowForm[Resource]):
    """One that is left empty means that there is no such resource."""

    class Meta:
        model = Resource
        fields = ["available", "per_hour", "per_failure", "utilisation", "hourly_cost"]

    def __init__(self, *args: Any, instance: Resource, **kwargs: Any) -> None:
        super().__init__(
            *args, instance=instance, prefix=instance.kind, use_required_attribute=False, **kwargs
        )
        if instance.kind == Resource.Kind.TEAM:
            self.fields["per_hour"].help_text = "The effort ratio. By default, that of the logged runs."

    @property
    def is_empty(self) -> bool:
        return not any(str(field.data or "").strip() for field in self)


def _factor(label: str, help_text: str = "") -> forms.FloatField:
    return forms.FloatField(label=label, required=False, validators=[moderate_factor], help_text=help_text)


class WhatIfForm(forms.Form):
    testers = _factor("Testers")
    fixers = _factor("Fixers")
    computers = _factor("Computers")
    speed = _factor("Testing each day (×)")
    objective_factor = _factor("Failures allowed (×)")
    deadline = forms.DateField(required=False, validators=[plausible_date])

    def __init__(self, *args: Any, levers: dict[str, float], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name in {"testers", "fixers", "computers", "speed"} - levers.keys():
            del self.fields[name]
        for name, present in (levers | {"objective_factor": 1}).items():
            self.fields[name].widget.attrs["placeholder"] = f"{present:g}"

    def what_if(self) -> WhatIf | None:
        return WhatIf(**self.cleaned_data) if self.is_valid() and any(self.cleaned_data.values()) else None


class AimForm(forms.Form):
    ratio = forms.FloatField(required=False, validators=[moderate_factor], widget=forms.HiddenInput)


class MissionForm(forms.Form):
    mission_time = _factor("Mission time")
