from typing import Any

from django import forms

from apps.calculators.declaring import Numbers
from apps.calculators.declaring.calculator import blamed_on
from apps.core.errors import InputError
from apps.core.forms import GridWidget
from apps.planning.forms.releases import NAMED_DATASETS
from apps.planning.models import Demonstration
from apps.planning.models.demonstrations import MOST_TYPED_FAILURES
from apps.projects.scoped_forms import ScopedModelForm

_TIMES = Numbers("failure_times", "Time of failure", optional=True, most=MOST_TYPED_FAILURES)
SECTIONS = {
    "What is tested": ["name", "component", "release", "severity"],
    "Objective": ["failures", "exposure", "unit"],
    "Failures from a data set": ["dataset", "counted_from"],
    "Or typed failures": ["failure_times", "observed_until"],
    "Risks": ["supplier_risk", "consumer_risk", "discrimination"],
}
FIELDS = [name for names in SECTIONS.values() for name in names]
LOGGED_FIELDS = ("failure_times", "observed_until")  # members log these; the terms are a manager's


class DemonstrationForm(ScopedModelForm[Demonstration]):
    dataset = forms.ModelChoiceField(NAMED_DATASETS, required=False, label="Data set")
    failure_times = forms.CharField(
        required=False,
        widget=GridWidget(_TIMES.headings),
        help_text="Each counted from the start of the test.",
    )

    class Meta:
        model = Demonstration
        fields = FIELDS

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name, field in self.fields.items():
            field.disabled = not (self.project.can_manage or name in LOGGED_FIELDS)
        self.initial["failure_times"] = _TIMES.write(self.instance.failure_times)

    def sections(self) -> dict[str, list[forms.BoundField]]:
        return {title: [self[name] for name in names] for title, names in SECTIONS.items()}

    def clean_failure_times(self) -> list[float]:
        try:
            with blamed_on("failure_times"):
                return _TIMES.take(_TIMES.read(self.cleaned_data["failure_times"])) or []
        except InputError as error:
            raise forms.ValidationError(error.message) from error
