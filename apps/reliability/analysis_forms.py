"""The choices about how a data set is analysed and shown."""

from dataclasses import replace
from typing import Any

from django import forms

from apps.core.units import SECONDS_IN
from apps.projects.scoped_forms import ScopedForm
from apps.reliability.engine.models import ALIASES, MODELS
from apps.reliability.engine.selection import check_choice, severity_names
from apps.reliability.engine.settings import Settings
from apps.reliability.engine.transforms import View
from apps.reliability.models import Dataset


class SettingsForm(ScopedForm):
    """The engine's `Settings` checks the numbers, so that page, API and command have one rule."""

    range_start = forms.FloatField(
        label="Analyse from", required=False, help_text="Leave out what came before a change in testing."
    )
    range_end = forms.FloatField(label="Analyse until", required=False, help_text="By default, the end.")
    horizon = forms.FloatField(
        label="Forecast horizon", required=False, help_text="By default, a fifth of the record."
    )
    mission = forms.FloatField(
        label="Mission time",
        required=False,
        help_text="For each model's reliability. By default, the mean time between the failures seen.",
    )
    next_failures = forms.IntegerField(label="Coming failures to time", initial=Settings.next_failures)
    fault_reduction = forms.FloatField(
        label="Fault reduction factor",
        initial=Settings.fault_reduction,
        help_text="Faults removed for each failure, on balance.",
    )
    group_size = forms.IntegerField(
        label="Failures in each group", initial=Settings.group_size, help_text="For the least-squares fit."
    )
    draws = forms.IntegerField(label="Monte Carlo draws", initial=Settings.draws)
    seed = forms.IntegerField(initial=Settings.seed, help_text="The same seed gives the same intervals.")
    severities = forms.MultipleChoiceField(
        required=False, widget=forms.CheckboxSelectMultiple, help_text="Tick none to count them all."
    )
    models = forms.MultipleChoiceField(
        choices=[(name, model.title) for name, model in MODELS.items()],
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text="Tick none to fit them all. The forecast does not depend on these.",
    )

    def __init__(self, *args: Any, dataset: Dataset, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.dataset = dataset
        self.initial |= dataset.options
        self.initial["models"] = [ALIASES.get(name, name) for name in dataset.options.get("models", ())]
        for name in ("range_start", "range_end", "horizon", "mission"):
            self.fields[name].label = f"{self.fields[name].label} ({dataset.unit or 'unit of the data'})"
        severities: Any = self.fields["severities"]
        severities.choices = [(name, name) for name in severity_names(dataset.severities)]
        if not severities.choices:
            del self.fields["severities"]

    def options(self) -> dict[str, Any]:
        """Raises InputError."""
        options: dict[str, Any] = self.dataset.options | {"severities": []} | self.cleaned_data
        check_options(self.dataset, options)
        return options


def check_options(dataset: Dataset, options: dict[str, Any]) -> None:
    """Refuses a range or severities that the data lack, unless they were chosen before."""
    settings = Settings(**options)
    if all(options.get(name) == dataset.options.get(name) for name in ("range_start", "range_end")):
        settings = replace(settings, range_start=None, range_end=None)
    if options.get("severities") == dataset.options.get("severities"):
        settings = replace(settings, severities=())
    check_choice(dataset.data.with_severities(dataset.severities), settings)


class CombinationForm(ScopedForm):
    def __init__(self, *args: Any, dataset: Dataset, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial.update(dataset.engine_settings().model_weights)
        for name, model in MODELS.items():
            if dataset.stored_data["kind"] in model.kinds:
                self.fields[name] = forms.FloatField(label=model.title, required=False, min_value=0)

    def weights(self) -> dict[str, float]:
        return {name: weight for name, weight in self.cleaned_data.items() if weight}


class ViewForm(forms.Form):
    kind = forms.ChoiceField(
        label="Show as",
        choices=[("", "As entered"), ("times", "Failure times"), ("counts", "Counts")],
        required=False,
    )
    interval = forms.FloatField(label="Interval for counts", required=False)
    unit = forms.ChoiceField(
        choices=[("", "As entered"), *((unit, unit.capitalize()) for unit in SECONDS_IN)], required=False
    )
    scale = forms.FloatField(label="Multiply times by", required=False)
    smoothing = forms.IntegerField(label="Smoothing passes", required=False)

    def view(self) -> View:
        """Raises InputError."""
        return View(**{name: None if value == "" else value for name, value in self.cleaned_data.items()})
