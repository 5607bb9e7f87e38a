from itertools import groupby
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.views.generic import TemplateView

from apps.calculators.declaring import Calculator, calculators
from apps.calculators.declaring.showing import show
from apps.calculators.forms import CalculatorForm, as_typed


def calculator_or_404(slug: str) -> Calculator:
    if slug not in calculators():
        raise Http404("There is no such calculator.")
    return calculators()[slug]


class CalculatorListView(TemplateView):
    template_name = "calculators/list.html"
    title = "Calculators"
    introduction = "Work a figure out from numbers that you type or paste. Nothing is saved."

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        query = self.request.GET.get("q", "")[:200]
        matching = [
            entry
            for entry in calculators().values()
            if all(
                word in f"{entry.slug} {entry.title} {entry.summary}".lower()
                for word in query.lower().split()
            )
        ]
        groups = [(name, list(group)) for name, group in groupby(matching, lambda entry: entry.group)]
        return super().get_context_data(groups=groups, query=query)


class CalculatorView(TemplateView):
    """Inputs come in a POST, or in the address, so that a small calculation can be linked to."""

    template_name = "calculators/calculator.html"

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        calculator = calculator_or_404(kwargs["calculator"])
        if "example" in request.GET:
            return self.respond(calculator, as_typed(calculator, calculator.example))
        linked = any(entry.name in request.GET for entry in calculator.inputs)
        return self.respond(calculator, as_typed(calculator, {}) | request.GET.dict() if linked else None)

    def post(self, request: HttpRequest, calculator: str) -> HttpResponse:
        return self.respond(calculator_or_404(calculator), request.POST)

    def respond(self, calculator: Calculator, data: Any) -> HttpResponse:
        form = CalculatorForm(data, calculator=calculator)
        context: dict[str, Any] = {"calculator": calculator, "title": calculator.title, "form": form}
        if form.is_valid():
            context["shown"] = show(calculator, form.results)
            context["charts"] = calculator.draw(form.inputs, form.results)
        return self.render_to_response(context)
