from collections.abc import Iterator
from typing import Any

from django import forms

from apps.core.formatting import exact
from apps.projects.models import Release
from apps.projects.scoped_forms import ScopedForm
from apps.readiness.blockers import blockers_of
from apps.readiness.choosing import Thresholds, offered_gates, thresholds_of
from apps.readiness.gates import Gate
from apps.readiness.results import Report

LONGEST_REASON, LONGEST_STATEMENT = 2000, 4000


class GatesForm(ScopedForm):
    """Shares are typed as percentages."""

    def __init__(self, *args: Any, release: Release, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        chosen = thresholds_of(release)
        self.gates = offered_gates(release, chosen)
        for gate in self.gates:
            self.fields[f"use-{gate.key}"] = forms.BooleanField(
                label=gate.title, help_text=gate.explanation, initial=gate.key in chosen, required=False
            )
            if limit := gate.limit:
                scale, threshold = _scale(gate), chosen.get(gate.key)
                label = ("At most" if limit.at_most else "At least") + (" (%)" if limit.is_share else "")
                self.fields[gate.key] = (forms.IntegerField if limit.kind is int else forms.FloatField)(
                    label=label,
                    initial=exact(scale * (limit.default if threshold is None else threshold)),
                    min_value=0,
                    max_value=round(scale * limit.largest),
                    widget=forms.NumberInput({"aria-label": f"{gate.title}: {label}"}),
                )

    def rows(self) -> Iterator[tuple[forms.BoundField, forms.BoundField | None]]:
        for gate in self.gates:
            yield self[f"use-{gate.key}"], self[gate.key] if gate.limit else None

    def thresholds(self) -> Thresholds:
        values = self.cleaned_data
        return {
            gate.key: float(exact(values[gate.key] / _scale(gate))) if gate.limit else None
            for gate in self.gates
            if values[f"use-{gate.key}"]
        }


def _scale(gate: Gate) -> int:
    return 100 if gate.limit and gate.limit.is_share else 1


class SignOffForm(ScopedForm):
    statement = forms.CharField(
        max_length=LONGEST_STATEMENT,
        required=False,
        widget=forms.Textarea,
        help_text="Anything that a later reader should know about this decision.",
    )

    def __init__(self, *args: Any, report: Report, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        blockers = {blocker["gates"][0]: blocker for blocker in blockers_of(report["gates"])}
        self.waived = list(blockers)
        for key, blocker in blockers.items():
            self.fields[key] = forms.CharField(
                label=f"Reason for waiving “{blocker['title']}”",
                help_text=blocker["finding"],
                max_length=LONGEST_REASON,
                widget=forms.Textarea({"rows": 2}),
            )
        self.order_fields(self.waived)

    def waivers(self) -> dict[str, str]:
        return {key: self.cleaned_data[key] for key in self.waived}
