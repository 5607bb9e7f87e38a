from calendar import day_name
from typing import Any

from django import forms

from apps.planning.formulas.working_calendar import countries
from apps.planning.models import Calendar, DayOff
from apps.projects.scoped_forms import ScopedModelForm


class CalendarForm(ScopedModelForm[Calendar]):
    weekdays = forms.TypedMultipleChoiceField(
        label="Working days",
        choices=list(enumerate(day_name)),
        coerce=int,
        widget=forms.CheckboxSelectMultiple,
    )

    class Meta:
        model = Calendar
        fields = ["weekdays", "hours_per_day", "country", "subdivision"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["country"].widget = forms.Select(
            choices=[("", "No public holidays"), *countries().items()]
        )


class DayOffForm(ScopedModelForm[DayOff]):
    class Meta:
        model = DayOff
        fields = ["name", "starts_on", "ends_on"]
