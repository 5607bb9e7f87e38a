"""Plans and costs are in the URL, so anyone who may read the data can try them, and nothing is stored."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from apps.core.errors import InputError
from apps.core.forms import errors_shown_on
from apps.projects.scoped_views import ProjectDetailView
from apps.reliability import services
from apps.reliability.doubts import doubt_about
from apps.reliability.effort import charts, wording
from apps.reliability.effort.forms import CostsForm, PlanForm
from apps.reliability.engine.effort.cost import release_cost
from apps.reliability.engine.effort.plan import forecast_plan
from apps.reliability.models import Dataset


class EffortView(ProjectDetailView[Dataset]):
    model = Dataset
    template_name = "reliability/effort.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        dataset = self.object
        analysis, units = dataset.latest_analysis(), dataset.units
        context = super().get_context_data(job=dataset.latest_job(), analysis=analysis, **kwargs)
        effort = analysis.effort if analysis else None
        if effort is None:
            return context
        context["answer"] = wording.effort_answer(effort.result)
        if effort.result["reason"]:
            return context
        form, forecast = PlanForm(self.request.GET, efforts=effort.efforts, units=units), None
        if form.is_valid():
            with errors_shown_on(form):
                forecast = forecast_plan(effort, form.plan(), form.horizon())
        return context | {
            "form": form,
            "plan": forecast and wording.plan_sentences(forecast, units),
            "charts": charts.of_efforts(effort, units),
            "sources": wording.source_rows(effort.result, units),
            "models": wording.model_rows(effort.result, forecast),
        }

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        try:
            return redirect(
                services.copy_on_clock(self.get_object(), request.POST.get("clock", ""), self.user)
            )
        except InputError as error:
            messages.error(request, error.message)
            return redirect(self.url("reliability:effort", pk))


class CostView(ProjectDetailView[Dataset]):
    model = Dataset
    template_name = "reliability/cost.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        dataset = self.object
        analysis, units = dataset.latest_analysis(), dataset.units
        form = CostsForm(self.request.GET or None, units=units)
        context = super().get_context_data(form=form, analysis=analysis, **kwargs)
        if form.is_valid():
            with errors_shown_on(form):
                result, outlook = (analysis.result, analysis.outlook) if analysis else (None, None)
                cost = release_cost(result, outlook, form.costs())
                context["answer"] = wording.cost_answer(cost, result, units)
                context["chart"] = cost["optimum"] and charts.of_savings(cost["optimum"], units)
                context["doubt"] = result and doubt_about(dataset, result)
        return context
