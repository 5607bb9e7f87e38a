from typing import Any

from django import forms

from apps.core.forms import MultipleFileField
from apps.core.validators import not_negative
from apps.defects.references import DefectReferenceForm
from apps.projects.scoped_forms import ScopedForm, ScopedModelForm
from apps.testruns.exposure import EXECUTION_TIME_UNITS
from apps.testruns.models import TestRun
from apps.testruns.reports import FORMAT_LABELS, MAX_BYTES, MAX_FILES


def system_tests_field() -> forms.BooleanField:
    return forms.BooleanField(
        label="These reports are of system tests",
        required=False,
        help_text="Their time then counts as testing of the release. Leave this off for unit tests.",
    )


class TestRunForm(ScopedModelForm[TestRun]):
    GROUPS = {
        "When and what": ("ran_on", "ended_on", "release", "kind", "name", "operation", "component"),
        "How much": ("exposure", "unit", "effort_hours", "declare_ci_time"),
        "Results": ("cases_run", "cases_passed", "cases_skipped", "failures", "downtime_hours"),
    }
    RARELY_TYPED = ("lines_covered", "lines_total", "branches_covered", "branches_total", "build")

    class Meta:
        model = TestRun
        fields = [
            *("ran_on", "ended_on", "release", "kind", "name", "operation", "component", "exposure", "unit"),
            *("effort_hours", "cases_run", "cases_passed", "cases_skipped", "failures", "downtime_hours"),
            *("lines_covered", "lines_total", "branches_covered", "branches_total", "build", "notes"),
        ]
        widgets = {name: forms.TextInput({"list": f"known-{name}"}) for name in ("unit", "operation")}
        labels = {"exposure": "Amount of testing"}
        help_texts = {"exposure": "How long or how much the software ran: hours, transactions or runs."}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.undeclared_exposure is not None and not self.project.ci_time_counts:
            self.fields["declare_ci_time"] = system_tests_field()

    def groups(self) -> list[tuple[str, list[forms.BoundField]]]:
        return [
            (legend, [self[name] for name in names if name in self.fields])
            for legend, names in self.GROUPS.items()
        ]

    def rare_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in self.RARELY_TYPED]

    def rare_fields_in_use(self) -> bool:
        return any(field.errors or field.value() for field in self.rare_fields())

    def suggestions(self) -> dict[str, list[str]]:
        """What the project has typed before, so that one thing keeps one spelling."""
        used = {
            name: set(self.project.test_runs.order_by(name).values_list(name, flat=True).distinct()[:200])
            for name in ("unit", "operation")
        }
        used["unit"] |= set(EXECUTION_TIME_UNITS)
        return {name: sorted(values - {""}) for name, values in used.items()}


class FailureForm(DefectReferenceForm):
    after = forms.FloatField(required=False, validators=[not_negative])

    def __init__(self, *args: Any, run: TestRun, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["after"].label = f"After how many {run.unit}"


class CaseDefectForm(ScopedForm):
    number = forms.IntegerField(
        label="A known defect's number",
        min_value=1,
        required=False,
        help_text="Leave it empty to log a new defect with the test's name, message and build.",
    )

    def clean_number(self) -> int | None:
        number: int | None = self.cleaned_data["number"]
        if number is None and "known" in self.data:
            raise forms.ValidationError("Enter the defect's number.")
        return number


class ReportsForm(ScopedModelForm[TestRun]):
    file = MultipleFileField(
        label="Reports",
        help_text=f"{', '.join(FORMAT_LABELS.values())}: up to {MAX_FILES} files and {MAX_BYTES // 2**20} MB.",
    )
    as_exposure = system_tests_field()
    field_order = ["file"]

    class Meta:
        model = TestRun
        fields = ["release", "kind", "name", "build", "ran_on"]
        help_texts = {"ran_on": "By default, the date in the report, or else today.", "kind": ""}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["ran_on"].required = False
        self.initial["kind"] = TestRun.Kind.REGRESSION
