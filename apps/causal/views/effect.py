from typing import Any

from django import forms
from django.http import QueryDict

from apps.causal.charts import effect_charts
from apps.causal.effect import Span, measure_effect
from apps.causal.exposure import SOURCES
from apps.causal.forms import ComparisonForm
from apps.causal.models import CausalAnalysis, Exposure
from apps.causal.pareto import Weight, pareto
from apps.causal.statistics.rates import LEVEL
from apps.causal.statistics.verdict import FALSE_SUCCESS_RATE
from apps.causal.targets import comparable_filter, filter_in_words
from apps.causal.views.actions import actions_context
from apps.causal.views.analyses import AnalysisEditView, StepView
from apps.causal.views.pareto import pareto_context
from apps.causal.wording import CAUTION, effect_answer, per_unit, with_interval
from apps.core.errors import InputError
from apps.core.formatting import significant
from apps.defects.filters import filtered_defects
from apps.projects.scoped_views import ProjectDetailView


class ExposureForm(forms.Form):
    exposure = forms.ChoiceField(
        label="Count defects against",
        choices=Exposure.choices,
        required=False,
        widget=forms.Select({"data-submit-on-change": True}),
    )


def _column(span: Span, group: str, scale: int) -> dict[str, Any]:
    tally = getattr(span, group)
    rework_rate = None if tally.rework_rate is None else scale * tally.rework_rate
    return {"tally": tally, "rate": with_interval(tally.rate, scale), "rework_rate": significant(rework_rate)}


def effect_context(analysis: CausalAnalysis, parameters: QueryDict) -> dict[str, Any]:
    chosen = parameters.get("exposure")
    form = ExposureForm({"exposure": chosen or analysis.exposure})
    effect = measure_effect(analysis, form.cleaned_data["exposure"] if form.is_valid() else None)
    scale, per = per_unit(effect)
    spans = [span for span in (effect.before, effect.after) if span]
    return {
        "exposure_form": form,
        "effect": effect,
        "answer": effect_answer(effect),
        "caution": CAUTION,
        "effect_charts": effect_charts(analysis, effect),
        "source": SOURCES[effect.exposure],
        "per": per,
        "spans": spans,
        "columns": [_column(span, group, scale) for group in ("targeted", "others") for span in spans],
        "ratios": [with_interval(ratio) for ratio in (effect.rate_ratio, effect.others_rate_ratio)],
        "relative_ratio": with_interval(effect.relative_ratio),
        "compared_words": filter_in_words(analysis.project, comparable_filter(analysis)),
        "level": LEVEL,
        "false_success_rate": FALSE_SUCCESS_RATE,
    }


class EffectView(StepView):
    template_name = "causal/effect.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(**effect_context(self.object, self.request.GET), **kwargs)


class VerdictView(ProjectDetailView[CausalAnalysis]):
    """The badge that lists fetch for each row, so that they need not wait for every comparison."""

    model = CausalAnalysis
    template_name = "causal/verdict.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(answer=effect_answer(measure_effect(self.object)), **kwargs)


class ComparisonView(AnalysisEditView):
    form_class = ComparisonForm
    delete_route = ""
    title = "Periods and amounts"
    introduction = (
        "How the defects before and after the actions are compared. The last three are for your own figures."
    )

    def next_url(self, instance: CausalAnalysis) -> str:
        return self.url("causal:effect", instance.pk)


class ReportView(StepView):
    template_name = "causal/report.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        context = effect_context(self.object, self.request.GET) | actions_context(self.object, self.user)
        return super().get_context_data(**context, **self._pareto(context["effect"].before), **kwargs)

    def _pareto(self, before: Span | None) -> dict[str, Any]:
        """Without the defects that came after the actions, which would hide why the bars were picked."""
        query = QueryDict(self.object.defect_filter, mutable=True)
        if before and "found_to" not in query:
            query["found_to"] = before.period.last.isoformat()
        try:
            defects = filtered_defects(self.project, query)
        except InputError as error:
            return {"pareto_problem": error.message}
        result = pareto(self.project, defects, self.object.dimension, Weight(self.object.weight))
        words = {"pareto_words": filter_in_words(self.project, query)}
        return pareto_context(self.project, query, result) | words if result.results else {}
