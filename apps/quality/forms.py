import uuid
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from django import forms

from apps.accounts.models import User
from apps.core.formatting import exact
from apps.measures.forms import TargetField
from apps.projects.models import Project, Release
from apps.projects.scoped_forms import ScopedForm, ScopedModelForm
from apps.quality.catalogue import StandardModel, standard_models
from apps.quality.hierarchy import LARGEST_WEIGHT, ROOT, Attribute, Hierarchy
from apps.quality.models import Binding, Evaluation, QualityModel, Scorecard
from apps.quality.scales import is_share
from apps.quality.scoring import BEST

LONGEST_NOTE = 2000


def _score_field(label: str, initial: float | None, help_text: str = "") -> forms.FloatField:
    shown = None if initial is None else f"{initial:g}"
    return forms.FloatField(
        label=label, min_value=0, max_value=BEST, required=False, initial=shown, help_text=help_text
    )


class ModelChoice(forms.TypedChoiceField):
    """A standard model or one of the project's own."""

    def __init__(self, project: Project, label: str) -> None:
        models: dict[str, StandardModel | QualityModel] = {**standard_models()}
        models |= {str(model.pk): model for model in project.quality_models.all()}
        choices = [(key, model.name) for key, model in models.items()]
        super().__init__(label=label, choices=choices, coerce=models.__getitem__)


class QualityModelForm(ScopedModelForm[QualityModel]):
    class Meta:
        model = QualityModel
        fields = ["name", "description"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not self.instance.pk:
            self.fields = {"source": ModelChoice(self.project, "Copy of"), **self.fields}

    def save(self, commit: bool = True) -> QualityModel:
        if source := self.cleaned_data.get("source"):
            self.instance.attributes = source.hierarchy.to_json()
        return super().save(commit)


class AttributeForm(ScopedForm):
    name = forms.CharField(max_length=100)
    description = forms.CharField(
        max_length=500, required=False, widget=forms.Textarea, help_text="What a high score means."
    )
    parents = forms.MultipleChoiceField(
        label="Part of",
        widget=forms.CheckboxSelectMultiple,
        help_text="An attribute that gets parts is scored from them, and is no longer rated itself.",
    )

    def __init__(self, *args: Any, hierarchy: Hierarchy, key: str | None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.key = key or uuid.uuid4().hex[:12]
        below = {attribute.key for attribute, _ in hierarchy.walk(key)} if key else set()
        candidates = sorted((a for a in hierarchy if a.key not in below), key=lambda a: not a.parts)
        self.fields["parents"].choices = [(a.key, a.name) for a in candidates]  # type: ignore[attr-defined]
        if key:
            self.initial = {
                **vars(hierarchy[key]),
                "parents": [parent.key for parent in hierarchy.parents(key)],
            }

    def applied_to(self, hierarchy: Hierarchy) -> Hierarchy:
        present = hierarchy[self.key] if self.key in hierarchy else Attribute(self.key, "")
        values = self.cleaned_data
        changed = replace(present, name=values["name"], description=values["description"])
        return hierarchy.with_attribute(changed, values["parents"])


class WeightsForm(ScopedForm):
    def __init__(self, *args: Any, hierarchy: Hierarchy, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.hierarchy = hierarchy
        for parent in hierarchy:
            for key, weight in parent.parts.items():
                self.fields[f"{parent.key}.{key}"] = forms.FloatField(
                    label=hierarchy[key].name, initial=f"{weight:g}", min_value=0, max_value=LARGEST_WEIGHT
                )

    def groups(self) -> Iterator[tuple[str, list[forms.BoundField]]]:
        for parent in self.hierarchy:
            if parent.parts:
                yield parent.name, [self[f"{parent.key}.{key}"] for key in parent.parts]

    def applied_to(self, hierarchy: Hierarchy) -> Hierarchy:
        changed = ((name.partition("."), self.cleaned_data[name]) for name in self.changed_data)
        return hierarchy.with_weights({(parent, key): weight for (parent, _, key), weight in changed})


class RatersForm(ScopedForm):
    raters = forms.ModelMultipleChoiceField(
        User.objects.none(),
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text="Each rates alone, and sees the others' ratings only after submitting.",
    )
    description = forms.CharField(
        max_length=2000, required=False, widget=forms.Textarea, help_text="What raters should keep in mind."
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        # Someone who has since left the project stays a choice, since their ratings stay.
        people = [*self.project.editors(), *self.initial.get("raters", ())]
        self.fields["raters"].queryset = User.objects.filter(pk__in=[user.pk for user in people])  # type: ignore[attr-defined]


class NewEvaluationForm(RatersForm):
    release = forms.ModelChoiceField(Release.objects.all(), empty_label=None)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["model"] = ModelChoice(self.project, "Quality model")
        self.order_fields(["release", "model"])

    def evaluation(self) -> Evaluation:
        values, model = self.cleaned_data, self.cleaned_data["model"]
        chosen = {"own_model": model} if isinstance(model, QualityModel) else {"standard_model": model.slug}
        return Evaluation(
            project=self.project, release=values["release"], description=values["description"], **chosen
        )


class TargetsForm(ScopedForm):
    def __init__(self, *args: Any, evaluation: Evaluation, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.hierarchy = evaluation.model.hierarchy
        for attribute in self.hierarchy:
            self.fields[attribute.key] = _score_field(attribute.name, evaluation.targets.get(attribute.key))

    def groups(self) -> Iterator[tuple[str, list[forms.BoundField]]]:
        yield "The whole", [self[ROOT]]
        if composites := [self[a.key] for a in self.hierarchy if a.parts and a.key != ROOT]:
            yield "Its parts", composites
        yield "Criteria", [self[criterion.key] for criterion in self.hierarchy.criteria]

    def targets(self) -> dict[str, float]:
        return {key: target for key, target in self.cleaned_data.items() if target is not None}


class BindingForm(ScopedModelForm[Binding]):
    """Takes the two values as the measure's pages show them, so a share is a percentage."""

    criterion = forms.ChoiceField()
    worst = forms.CharField(label="Worst value", help_text="It scores 0, as does anything worse.")
    target = forms.CharField(label="Target value", help_text="It scores 10, as does anything better.")

    class Meta:
        model = Binding
        fields = ["criterion", "measure", "worst", "target"]

    def __init__(self, *args: Any, evaluation: Evaluation, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.instance.evaluation = evaluation
        criteria = evaluation.model.hierarchy.criteria
        self.fields["criterion"].choices = [(c.key, c.name) for c in criteria]  # type: ignore[attr-defined]
        measure: Any = self.fields["measure"]
        measure.help_text = (
            "One that the project tracks. Enter the values below in the unit that its pages show."
        )
        measure.label_from_instance = lambda row: f"{row}, in %" if is_share(row) else str(row)
        if self.instance.pk:
            self.initial.update(worst=self.instance.worst_text, target=self.instance.target_text)

    def clean_worst(self) -> float | None:
        return self._value("worst")

    def clean_target(self) -> float | None:
        return self._value("target")

    def _value(self, name: str) -> float | None:
        text, measure = self.cleaned_data[name], self.cleaned_data.get("measure")
        if measure is None or not is_share(measure):
            if measure and text.endswith("%"):
                raise forms.ValidationError(f"{measure} is not a percentage.")
            return TargetField().clean(text)  # type: ignore[no-any-return]
        share: float = TargetField().clean(text if text.endswith("%") else f"{text} %")
        # Read as 0.9 %, a target that was meant as 90 % would give every release full marks.
        if 0 < share <= 0.01 and not text.endswith("%"):
            raise forms.ValidationError(
                f"Enter {exact(10_000 * share)} %, or {text} % if you mean so little."
            )
        return share


class ScorecardForm(ScopedForm):
    def __init__(self, *args: Any, card: Scorecard, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.hierarchy = card.evaluation.model.hierarchy
        measured = set(card.evaluation.bindings.values_list("criterion", flat=True))
        self.criteria = [criterion for criterion in self.hierarchy.criteria if criterion.key not in measured]
        for criterion in self.criteria:
            rating = card.ratings.get(criterion.key, {})
            self.fields[f"score-{criterion.key}"] = _score_field(
                criterion.name, rating.get("score"), criterion.description
            )
            self.fields[f"score-{criterion.key}"].widget.attrs["list"] = "anchors"
            self.fields[f"note-{criterion.key}"] = forms.CharField(
                max_length=LONGEST_NOTE,
                required=False,
                initial=rating.get("note"),
                widget=forms.Textarea(
                    {"rows": 1, "placeholder": "Note", "aria-label": f"Note on {criterion.name}"}
                ),
            )

    def groups(self) -> Iterator[tuple[str, list[tuple[forms.BoundField, forms.BoundField]]]]:
        """Each criterion once, under the first attribute that it is part of."""
        left = {criterion.key for criterion in self.criteria}
        for factor in self.hierarchy.factors:
            if keys := [key for key in factor.parts if key in left]:
                left -= set(keys)
                yield factor.name, [(self[f"score-{key}"], self[f"note-{key}"]) for key in keys]

    def ratings(self) -> dict[str, dict[str, Any]]:
        return {
            criterion.key: {part: self.cleaned_data[f"{part}-{criterion.key}"] for part in ("score", "note")}
            for criterion in self.criteria
        }
