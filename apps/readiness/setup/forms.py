from collections.abc import Iterator
from datetime import date
from typing import Any

from django import forms

from apps.core.errors import InputError
from apps.core.validators import plausible_date
from apps.projects.release_dates import LIMITS, read_release_dates
from apps.projects.scoped_forms import ScopedForm
from apps.readiness.setup.services import Choices, State
from apps.readiness.setup.suggestions import PrioritySuggestion, ReleaseSuggestion, Suggestions

_STATES = [(State.UNDER_WAY, "Under way"), (State.SHIPPED, "Shipped"), (State.ABANDONED, "Given up")]


class SetupForm(ScopedForm):
    dates_file = forms.FileField(
        label="Or read the ship dates from a file",
        required=False,
        help_text="A table with the columns version and released. Its dates replace the estimates.",
    )
    majors_as_last_release = forms.BooleanField(
        label="Allow as many open major defects as the last release shipped with",
        required=False,
        help_text="Otherwise each must be fixed, deferred or accepted.",
    )

    def __init__(self, *args: Any, suggestions: Suggestions, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.suggestions = suggestions
        # Not required, since a release or a priority that an import adds while the page is open is not on it.
        for entry in suggestions.releases:
            name, pk = entry.release.name, entry.release.pk
            self.fields[f"state-{pk}"] = forms.ChoiceField(
                choices=_STATES,
                required=False,
                initial=State.UNDER_WAY if entry.is_under_way else State.SHIPPED,
                widget=forms.Select({"aria-label": f"State of {name}", "class": "form-select-sm"}),
            )
            self.fields[f"day-{pk}"] = forms.DateField(
                required=False,
                initial=None if entry.is_under_way else entry.shipped_on,
                validators=[plausible_date],
                widget=forms.DateInput(
                    {"aria-label": f"Ship date of {name}", "class": "form-control-sm"}, "%Y-%m-%d"
                ),
            )
        self.severities = {str(row.pk): row for row in self.project.severities.all()}
        for priority in suggestions.priorities:
            self.fields[f"severity-{priority.priority}"] = forms.ChoiceField(
                choices=[*([] if priority.suggested else [("", "Not set")]), *self.severities.items()],
                required=False,
                initial=priority.suggested and priority.suggested.pk,
                widget=forms.Select(
                    {"aria-label": f"Severity for {priority.priority}", "class": "form-select-sm"}
                ),
            )
        for gate in suggestions.gates:
            self.fields[f"use-{gate.key}"] = forms.BooleanField(
                label=gate.title, help_text=gate.remark, initial=gate.is_on, required=False
            )

    def release_groups(self) -> dict[str, list[tuple[ReleaseSuggestion, forms.BoundField, forms.BoundField]]]:
        rows = [
            (entry, self[f"state-{entry.release.pk}"], self[f"day-{entry.release.pk}"])
            for entry in self.suggestions.releases
        ]
        return {
            "under_way": [row for row in rows if row[0].is_under_way],
            "shipped": [row for row in rows if not row[0].is_under_way],
        }

    def priority_rows(self) -> Iterator[tuple[PrioritySuggestion, forms.BoundField]]:
        return ((entry, self[f"severity-{entry.priority}"]) for entry in self.suggestions.priorities)

    def gate_fields(self) -> list[forms.BoundField]:
        return [self[f"use-{gate.key}"] for gate in self.suggestions.gates]

    def clean_dates_file(self) -> dict[str, date]:
        if not (file := self.cleaned_data["dates_file"]):
            return {}
        try:
            LIMITS.check_file(file.size)
            return read_release_dates(file.read(), (self.project.name, self.project.slug))
        except InputError as error:
            raise forms.ValidationError(error.message) from None

    def choices(self) -> Choices:
        values, suggestions = self.cleaned_data, self.suggestions
        return Choices(
            releases={
                (pk := entry.release.pk): (
                    State(values[f"state-{pk}"] or State.UNDER_WAY),
                    values[f"day-{pk}"],
                )
                for entry in suggestions.releases
            },
            file_dates=values["dates_file"],
            severities={
                entry.priority: severity
                for entry in suggestions.priorities
                if (severity := self.severities.get(values[f"severity-{entry.priority}"], entry.present))
            },
            gates=[gate.key for gate in suggestions.gates if values[f"use-{gate.key}"]],
            majors_as_last_release=values["majors_as_last_release"],
        )
