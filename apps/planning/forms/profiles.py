from typing import Any

from django import forms

from apps.core.forms import GridWidget, errors_shown_on
from apps.planning.models import Profile
from apps.planning.profiles import reading
from apps.projects.models import Release
from apps.projects.scoped_forms import ScopedForm, ScopedModelForm

ALLOCATION_FIELDS = ["test_cases", "test_hours", "critical_cases", "critical_hours", "seed"]


class ProfileForm(ScopedModelForm[Profile]):
    operations = forms.CharField(
        required=False,
        strip=False,
        widget=GridWidget(list(reading.HEADINGS.values()), {5: ["yes", "no"]}),
        help_text="Type, or paste from a spreadsheet. Only the first two columns are needed. Give every rate for "
        "one period, such as an hour. Give a mode's time (hours a week, say) on one of its rows, or leave all "
        "empty to weigh the modes equally.",
    )
    file = forms.FileField(
        required=False,
        label="Or import a file",
        help_text="CSV or a workbook with these headings, up to 2 MB. It replaces the rows above.",
    )
    sheet = forms.CharField(required=False, max_length=200, help_text="If the workbook has several.")
    decimal = forms.ChoiceField(
        label="Decimal mark",
        required=False,
        choices=[("", "Find it"), ("point", "Point: 1.5"), ("comma", "Comma: 1,5")],
    )
    rows: reading.Reading

    class Meta:
        model = Profile
        fields = ["name", "description", *ALLOCATION_FIELDS]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["description"].widget.attrs["rows"] = 2
        if self.instance.pk:
            self.initial["operations"] = reading.as_grid(self.instance)

    def allocation_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in ALLOCATION_FIELDS]

    def clean(self) -> None:
        file, decimal = self.cleaned_data.get("file"), self.cleaned_data.get("decimal") or None
        with errors_shown_on(self):
            if file:
                self.rows = reading.read_upload(file, decimal, self.cleaned_data.get("sheet"))
            else:
                self.rows = reading.read_grid(self.cleaned_data.get("operations", ""), decimal)
            self.instance.mode_shares = self.rows.mode_shares


class ComparisonForm(ScopedForm):
    release = forms.ModelChoiceField(
        Release.objects.all(), required=False, label="Testing of", empty_label="All releases"
    )
