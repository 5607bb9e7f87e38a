from collections.abc import Iterable
from typing import Any

from django import forms

from apps.reliability.engine.effort.cost import Costs
from apps.reliability.units import Units


class PlanForm(forms.Form):
    def __init__(self, *args: Any, efforts: Iterable[str], units: Units, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.names, self.units = {f"effort_{number}": name for number, name in enumerate(efforts, 1)}, units
        for key, name in self.names.items():
            self.fields[key] = forms.FloatField(label=f"Further {name}", required=False, min_value=0)
        self.fields["horizon"] = forms.FloatField(label=f"Over this many {units.name}", required=False)

    def plan(self) -> dict[str, float]:
        amounts = {name: self.cleaned_data[key] for key, name in self.names.items()}
        return {name: amount for name, amount in amounts.items() if amount is not None}

    def horizon(self) -> float | None:
        shown: float | None = self.cleaned_data["horizon"]
        return shown and shown * self.units.factor


class CostsForm(forms.Form):
    """The engine's `Costs` checks the numbers, so that page, API and command have one rule."""

    testing_cost = forms.FloatField(help_text="With whatever the delay costs.")
    test_failure_cost = forms.FloatField(label="Cost of a failure in test", help_text="To find and fix it.")
    field_failure_cost = forms.FloatField(
        label="Cost of a failure in the field", help_text="With the harm done."
    )

    def __init__(self, *args: Any, units: Units, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.units = units
        self.fields["testing_cost"].label = f"Cost of testing, per {units.singular}"

    def costs(self) -> Costs:
        """Raises InputError."""
        values = self.cleaned_data
        return Costs(**values | {"testing_cost": values["testing_cost"] / self.units.factor})
