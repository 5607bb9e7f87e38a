from collections.abc import Sequence
from typing import Any

from django import forms

from apps.core.forms import GridWidget, errors_shown_on
from apps.core.validators import positive
from apps.projects.models import Release
from apps.projects.scoped_forms import ScopedForm, ScopedModelForm
from apps.reliability.models import Dataset
from apps.reliability.reading import FORMS, Reading, ReadOptions, read_failures
from apps.reliability.reading.options import EFFORT_FORMS
from apps.reliability.reading.reader import LIMITS, typed_table
from apps.reliability.reading.table import Table
from apps.reliability.rows import HEADINGS

_FOUND = ("", "As found in the file")
_UNIT_HELP = "Such as seconds, hours, days or transactions."


class SourceForm(ScopedForm):
    file = forms.FileField(
        required=False,
        help_text=f"CSV, text, xlsx, xls or ods, or a CASRE, SFRAT or Musa file. Up to "
        f"{LIMITS.file_bytes // 2**20} MB and {LIMITS.rows:,} rows.",
    )
    text = forms.CharField(
        label="Or paste from a spreadsheet",
        required=False,
        strip=False,
        widget=forms.Textarea({"rows": 6, "class": "font-monospace"}),
    )

    def clean(self) -> dict[str, Any]:
        file, text = self.cleaned_data.get("file"), self.cleaned_data.get("text", "")
        if not self.errors and bool(file) == bool(text.strip()):
            raise forms.ValidationError("Choose a file or paste the data, one or the other.")
        if file:
            with errors_shown_on(self):
                LIMITS.check_file(file.size)
        return self.cleaned_data


class PreviewForm(ScopedForm):
    """How to read a staged file. Its choices come from the table, once that can be opened."""

    name = forms.CharField(max_length=200)
    release = forms.ModelChoiceField(Release.objects.all(), required=False, empty_label="None")
    sheet = forms.CharField(required=False, widget=forms.HiddenInput)
    table = forms.CharField(label="Table", required=False, help_text="Its number, if there are several.")
    form = forms.ChoiceField(label="The data give", choices=[_FOUND, *FORMS.items()], required=False)
    column = forms.CharField(label="Column of failures", required=False, widget=forms.Select)
    time_column = forms.CharField(label="Column of interval ends", required=False, widget=forms.Select)
    length_column = forms.CharField(label="Column of interval lengths", required=False, widget=forms.Select)
    severity_column = forms.CharField(label="Column of severities", required=False, widget=forms.Select)
    clock = forms.CharField(label="Effort as the clock", required=False, widget=forms.HiddenInput)
    effort_columns = forms.CharField(
        label="Columns of effort", required=False, help_text="Headings or numbers, such as 3, 4; or none."
    )
    effort_form = forms.ChoiceField(
        label="The efforts are", choices=[_FOUND, *EFFORT_FORMS.items()], required=False
    )
    unit = forms.CharField(max_length=40, required=False, help_text=_UNIT_HELP)
    end = forms.CharField(
        label="End of observation",
        required=False,
        help_text="If testing went on after the last row: a time or a date.",
    )
    start = forms.CharField(
        label="Start of testing", required=False, help_text="For dates, such as 2024-03-01."
    )
    date_order = forms.ChoiceField(
        label="Dates like 03/04 have",
        choices=[_FOUND, ("dmy", "The day first"), ("mdy", "The month first")],
        required=False,
    )
    decimal = forms.ChoiceField(
        label="Decimal mark",
        choices=[_FOUND, ("point", "Point: 1.5"), ("comma", "Comma: 1,5")],
        required=False,
    )
    delimiter = forms.ChoiceField(
        label="Columns are split by",
        choices=[
            _FOUND,
            *((name, name.capitalize()) for name in ("tab", "semicolon", "comma", "bar")),
            ("none", "Blanks"),
        ],
        required=False,
    )
    encoding = forms.CharField(
        label="Text encoding", required=False, help_text="Such as cp1251, if letters look wrong."
    )

    RARELY_NEEDED = (
        "table",
        "time_column",
        "length_column",
        "severity_column",
        "effort_columns",
        "effort_form",
        "start",
        "date_order",
        "decimal",
        "delimiter",
        "encoding",
    )

    def offer_sheets(self, names: list[str]) -> None:
        if len(names) > 1:
            self.fields["sheet"].widget = forms.Select(
                choices=[("", "Choose…"), *zip(names, names, strict=True)]
            )

    def offer_columns(self, table: Table | None) -> None:
        columns = (
            [(str(index + 1), table.label(index)) for index in range(len(table.headings))] if table else []
        )
        for name in ("column", "time_column", "length_column", "severity_column"):
            none = [] if name == "column" else [("none", "None")]
            self.fields[name].widget = forms.Select(choices=[_FOUND, *none, *columns])

    def offer_clocks(self, table: Table | None, reading: Reading | None) -> None:
        """Any column beside the counts and their times may be an effort."""
        if table is None or (reading and reading.data.kind != "counts"):
            return
        others = set(range(len(table.headings))) - (reading.layout.columns if reading else set())
        if (reading and others) or self["clock"].value():
            columns = [(str(index + 1), table.label(index)) for index in sorted(others)]
            self.fields["clock"].widget = forms.Select(choices=[("", "No: the intervals"), *columns])

    def rare_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in self.RARELY_NEEDED]

    def usual_fields(self) -> list[forms.BoundField]:
        return [field for field in self.visible_fields() if field.name not in self.RARELY_NEEDED]

    def rare_fields_in_use(self) -> bool:
        return any(field.errors or field.value() for field in self.rare_fields())


class RowsForm(ScopedForm):
    name = forms.CharField(max_length=200)
    unit = forms.CharField(max_length=40, required=False, help_text=_UNIT_HELP)
    rows = forms.CharField(
        required=False,
        strip=False,
        help_text="Enter moves down, Shift+Enter inserts a row, and a spreadsheet's cells can be pasted.",
    )
    end = forms.CharField(
        label="End of observation", required=False, help_text="If testing went on after the last row."
    )
    revision = forms.IntegerField(required=False, widget=forms.HiddenInput)

    def __init__(self, *args: Any, data_form: str, efforts: Sequence[str] = (), **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.data_form, self.efforts, self.headings = data_form, efforts, [*HEADINGS[data_form], *efforts]
        self.fields["rows"].widget = GridWidget(self.headings)

    def read(self) -> Reading:
        """Raises InputError, whose row numbers are the grid's."""
        values = self.cleaned_data
        table = typed_table(self.headings, values["rows"])
        # Named, so that a gap in one is refused. To empty a whole column removes that effort.
        efforts = [self.headings.index(heading) for heading in self.efforts]
        filled = ",".join(str(column + 1) for column in efforts if any(table.cells(column)))
        options = ReadOptions(
            form=self.data_form, unit=values["unit"], end=values["end"], effort_columns=filled or "none"
        )
        return read_failures(table, options, self.project.zone)


class DatasetForm(ScopedModelForm[Dataset]):
    class Meta:
        model = Dataset
        fields = ["name", "description", "release", "unit"]


class ObjectiveForm(ScopedForm):
    failures = forms.FloatField(label="At most this many failures", required=False, validators=[positive])
    exposure = forms.FloatField(initial=1, validators=[positive])

    def __init__(self, *args: Any, dataset: Dataset, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.units = dataset.units
        self.fields["exposure"].label = f"In this many {self.units.name}"
        if dataset.objective:
            self.initial["failures"] = f"{dataset.objective * self.units.factor:.10g}"

    def objective(self) -> float | None:
        failures: float | None = self.cleaned_data["failures"]
        return failures and failures / self.cleaned_data["exposure"] / self.units.factor
