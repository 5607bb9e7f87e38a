from collections.abc import Iterable
from typing import Any

from django import forms
from django.http import QueryDict

from apps.core.forms import errors_shown_on
from apps.core.tables.delimited import DELIMITERS
from apps.core.tables.limits import MEGABYTE
from apps.defects.importing.reading.fields import FIELDS
from apps.defects.importing.reading.options import LONGEST_PREFIX, Options
from apps.defects.importing.reading.sheets import ALL_SHEETS
from apps.defects.importing.reading.table import LIMITS
from apps.defects.importing.reading.tracker import all_trackers
from apps.projects.scoped_forms import ScopedForm

# A choice in the mapping is posted with this before it, so that no heading can be taken for "automatic".
CHOSEN = "="
_FOUND = ("", "As found in the file")


class FileForm(ScopedForm):
    file = forms.FileField(
        help_text=f"CSV, xlsx, xls, ods, JSON or Jira's XML or HTML, of up to {LIMITS.file_bytes // MEGABYTE} MB and "
        f"{LIMITS.rows:,} rows."
    )

    def clean(self) -> dict[str, Any]:
        if file := self.cleaned_data.get("file"):
            with errors_shown_on(self):
                LIMITS.check_file(file.size)
        return self.cleaned_data


class ReadingForm(forms.Form):
    """How to read a staged file. The mapping's controls depend on the file, and come from `preview`."""

    tracker = forms.ChoiceField(
        label="Exported from",
        choices=[_FOUND, *((slug, tracker.name) for slug, tracker in all_trackers().items())],
        required=False,
    )
    sheet = forms.CharField(required=False, max_length=200, widget=forms.HiddenInput)
    date_order = forms.ChoiceField(
        label="In 03/04, the month is",
        choices=[_FOUND, ("dmy", "April (day first)"), ("mdy", "March (month first)")],
        required=False,
    )
    key_prefix = forms.CharField(
        required=False,
        max_length=LONGEST_PREFIX,
        help_text="Such as web-, where two trackers use the same keys.",
    )
    decimal = forms.ChoiceField(
        label="Decimal mark", choices=[_FOUND, ("point", "Point"), ("comma", "Comma")], required=False
    )
    delimiter = forms.ChoiceField(
        choices=[_FOUND, *((name, name.title()) for name in DELIMITERS)], required=False
    )
    encoding = forms.CharField(
        required=False, max_length=40, help_text="Such as cp1251, if letters look wrong."
    )

    def offer_sheets(self, names: Iterable[str]) -> None:
        if len(choices := [(name, name) for name in names]) > 1:
            self.fields["sheet"].widget = forms.Select(
                choices=[("", "Choose a sheet, or leave it to SRel"), *choices, (ALL_SHEETS, "All sheets")]
            )

    def options(self) -> Options:
        """Raises InputError for a mapping that the page did not offer."""
        self.full_clean()
        given: dict[str, Any] = {**self.cleaned_data, "columns": {}, "values": {}}
        if "key_prefix" not in self.data:
            given["key_prefix"] = None
        data = self.data.dict() if isinstance(self.data, QueryDict) else self.data
        for name, posted in data.items():
            kind, _, rest = name.partition(":")
            choice = str(posted).removeprefix(CHOSEN) if posted else None
            if kind == "column" and rest in FIELDS:
                given["columns"][rest] = choice
            elif kind == "value":
                field, _, value = rest.partition(":")
                given["values"].setdefault(field, {})[value] = choice
        return Options.from_mapping(given)
