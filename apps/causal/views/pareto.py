import re
from typing import Any
from urllib.parse import urlencode

from django.http import QueryDict

from apps.causal import services
from apps.causal.charts import pareto_chart
from apps.causal.dimensions import CustomDimension, Dimension, best_dimension
from apps.causal.forms import ParetoForm, StartForm
from apps.causal.models import MOST_TARGETS, CausalAnalysis
from apps.causal.pareto import Bar, Pareto, pareto
from apps.causal.sampling import USUAL_SIZE
from apps.causal.targets import as_parameter, filter_only
from apps.causal.views.samples import sample_context
from apps.causal.wording import WEIGHT_NAMES, pareto_headline, unclassified_note
from apps.defects.filters import analysis_filter, list_url
from apps.projects.models import Project
from apps.projects.scoped_views import ProjectFormView, ProjectPage

MOST_ROWS = MOST_TARGETS


def pareto_context(project: Project, query: QueryDict, result: Pareto) -> dict[str, Any]:
    others = filter_only(query, [name for name in query if name != result.by])
    if isinstance(result.by, CustomDimension):  # the bar's own condition replaces those on its field
        own = re.compile(f"{result.by.field.key}[:~]")
        others.setlist("custom", [text for text in others.getlist("custom") if not own.match(text)])
    every_bar = list_url(project, others)

    def link(bar: Bar) -> str:
        return f"{every_bar}&{urlencode([result.by.parameter(bar.id)])}"

    return {
        "pareto": result,
        "pareto_headline": pareto_headline(result),
        "pareto_chart": pareto_chart(result, link) if result.vital_few else None,
        "unclassified_note": unclassified_note(result),
        "weight_name": WEIGHT_NAMES[result.weight],
        "rows": [(bar, as_parameter(bar.id), link(bar)) for bar in result.in_table_order(MOST_ROWS)],
    }


class ParetoView(ProjectPage):
    template_name = "causal/pareto.html"
    title = "Pareto chart"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        asked, query = self.request.GET.copy(), filter_only(self.request.GET)
        chosen = analysis_filter(self.project, query)
        if not asked.get("by") and chosen.is_valid():
            asked["by"] = best_dimension(chosen.matching()).value
        options = ParetoForm(asked, project=self.project)
        context = super().get_context_data(options=options, filter=chosen, filtered=bool(query), **kwargs)
        if not (options.is_valid() and chosen.is_valid()):
            return context
        result = pareto(self.project, chosen.matching(), *options.chosen())
        if not result.results:
            return context
        if isinstance(result.by, CustomDimension):
            return context | pareto_context(self.project, query, result)
        initial = {"by": result.by, "weight": result.weight, "defect_filter": query.urlencode()}
        start = StartForm(project=self.project, initial=initial)
        samples = self.project.classification_samples.filter(by=result.by, defect_filter=query.urlencode())
        if sample := samples.first():
            context |= sample_context(sample)
        return (
            context
            | pareto_context(self.project, query, result)
            | {"start": start, "sample_size": USUAL_SIZE, "choosing": self.project.can_edit}
        )


class StartView(ProjectFormView):
    """Takes the form beneath a Pareto chart, and shows it again if something is wrong."""

    form_class = StartForm
    title = "New causal analysis"
    submit_label = "Start the analysis"
    initial = {"by": Dimension.TYPE}

    def get_form_kwargs(self) -> dict[str, Any]:
        arguments = super().get_form_kwargs()
        if "only" in self.request.POST:  # one bar's own button
            arguments["data"] = self.request.POST.copy()
            arguments["data"]["targets"] = self.request.POST["only"]
        return arguments

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(cancel_url=self.url("causal:pareto"), **kwargs)

    def save(self, form: StartForm) -> str:
        values = form.cleaned_data
        analysis = CausalAnalysis(
            project=self.project,
            **{name: values[name] for name in ("by", "weight", "targets", "defect_filter")},
        )
        services.start_analysis(
            analysis, values["template"] or services.Template.SOFTWARE, values["major_causes"]
        )
        return analysis.get_absolute_url()
