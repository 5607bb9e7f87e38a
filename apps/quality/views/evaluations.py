from functools import cached_property
from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from apps.core.downloads import table_download
from apps.core.forms import errors_shown_on
from apps.projects.scoped_forms import ScopedForm
from apps.projects.scoped_views import (
    ProjectDeleteView,
    ProjectFormView,
    ProjectPage,
    ProjectView,
)
from apps.quality import forms, services, summaries
from apps.quality.measured import named_bindings
from apps.quality.models import Binding, Evaluation, Scorecard
from apps.quality.report import DISAGREEMENT_POINTS, Report
from apps.quality.results import must_rate_first, result_for, result_of
from apps.quality.scales import ANCHORS


class EvaluationListView(ProjectPage):
    template_name = "quality/evaluations.html"
    title = "Quality scores"
    introduction = "Several people rate a release against a quality model, and measures score what they can."

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        evaluations = summaries.listed(self.project.quality_evaluations.all())
        return super().get_context_data(
            evaluations=evaluations, trend=summaries.trend(self.project), **kwargs
        )


class NewEvaluationView(ProjectFormView):
    form_class = forms.NewEvaluationForm
    template_name = "quality/new_evaluation.html"
    title = "New quality evaluation"
    introduction = "Targets and measured criteria carry over from the last evaluation by the same model."
    submit_label = "Start evaluation"

    def get_initial(self) -> dict[str, Any]:
        last = self.project.quality_evaluations.first()
        usual = (last.own_model_id or last.standard_model) if last else "iso-25010"
        return {
            "release": self.request.GET.get("release"),
            "model": self.request.GET.get("model", usual),
            "raters": list(self.project.editors().filter(pk=self.user.pk)),
        }

    def save(self, form: forms.NewEvaluationForm) -> str:
        return services.start_evaluation(
            form.evaluation(), self.user, form.cleaned_data["raters"]
        ).get_absolute_url()


class EvaluationView(ProjectPage):
    model = Evaluation
    template_name = "quality/evaluation.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        evaluation = self.get_object()
        cards = list(evaluation.scorecards.select_related("rater"))
        return super().get_context_data(
            evaluation=evaluation,
            title=f"Quality of {evaluation}",
            cards=cards,
            bindings=[] if evaluation.finalised_at else named_bindings(evaluation),
            own_card=next((card for card in cards if card.rater == self.user), None),
            report=None if must_rate_first(evaluation, self.user) else Report(result_of(evaluation)),
            leads=not evaluation.finalised_at and services.may_lead(self.project, evaluation, self.user),
            disagreement_points=DISAGREEMENT_POINTS,
            **kwargs,
        )


class ExportView(ProjectView):
    model = Evaluation

    def get(self, request: HttpRequest, pk: int, file_format: str) -> HttpResponse:
        evaluation = self.get_object()
        report = Report(result_for(evaluation, self.user))
        return table_download(f"Quality of {evaluation}", file_format, report.sheets())


class OpenEvaluationView(ProjectFormView):
    """A form about an evaluation that can still change."""

    model: Any = Evaluation
    for_lead = True

    @cached_property
    def evaluation(self) -> Evaluation:
        evaluation = self.find_evaluation()
        if self.for_lead:
            services.require_lead(self.project, evaluation, self.user)
        if evaluation.finalised_at:
            raise PermissionDenied("This evaluation is finalised, and never changes.")
        return evaluation

    def find_evaluation(self) -> Evaluation:
        return get_object_or_404(Evaluation.objects.in_project(self.project), pk=self.kwargs["pk"])

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        back = {"evaluation": self.evaluation, "cancel_url": self.evaluation.get_absolute_url()}
        return super().get_context_data(**kwargs) | back


class RatersView(OpenEvaluationView):
    form_class = forms.RatersForm
    title = "Raters"

    def get_initial(self) -> dict[str, Any]:
        raters = [card.rater for card in self.evaluation.scorecards.select_related("rater")]
        return {"raters": raters, "description": self.evaluation.description}

    def save(self, form: forms.RatersForm) -> str:
        changes = {"description": form.cleaned_data["description"]}
        return services.change_evaluation(
            self.evaluation, changes, form.cleaned_data["raters"]
        ).get_absolute_url()


class TargetsView(OpenEvaluationView):
    form_class = forms.TargetsForm
    template_name = "quality/grouped_form.html"
    title = "Targets"
    introduction = "The scores to reach, from 0 to 10. Leave empty what has no target."

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"evaluation": self.evaluation}

    def save(self, form: forms.TargetsForm) -> str:
        return services.change_evaluation(self.evaluation, {"targets": form.targets()}).get_absolute_url()


class FinaliseView(OpenEvaluationView):
    form_class = ScopedForm
    template_name = "quality/finalise.html"
    title = "Finalise this evaluation?"
    submit_label = "Finalise"

    def save(self, form: ScopedForm) -> str:
        return services.finalise(self.evaluation).get_absolute_url()


class EvaluationDeleteView(ProjectDeleteView):
    model = Evaluation
    list_route = "quality:evaluations"
    consequence = "Its ratings go with it."

    def remove(self, instance: Evaluation) -> None:
        services.require_lead(self.project, instance, self.user)
        services.delete_evaluation(instance)


class NewBindingView(OpenEvaluationView):
    form_class = forms.BindingForm
    template_name = "quality/binding.html"
    title = "Score a criterion from a measure"
    introduction = "Its score then follows the measure's value for the release, and nobody rates it."

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"evaluation": self.evaluation}

    def save(self, form: forms.BindingForm) -> str:
        services.save_binding(form.instance)
        return self.evaluation.get_absolute_url()


class BindingView(NewBindingView):
    model = Binding

    def find_evaluation(self) -> Evaluation:
        binding: Binding = self.get_object()
        return binding.evaluation

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"instance": self.get_object()}

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(
            delete_url=self.url("quality:binding_delete", self.kwargs["pk"]), **kwargs
        )


class BindingDeleteView(ProjectDeleteView):
    model = Binding
    consequence = "The criterion goes back to the raters. The measure itself stays."

    def remove(self, instance: Binding) -> None:
        services.require_lead(self.project, instance.evaluation, self.user)
        services.delete_binding(instance)

    def next_url(self) -> str:
        return str(self.binding.evaluation.get_absolute_url())

    def get_object(self, queryset: Any = None) -> Any:
        return self.binding

    @cached_property
    def binding(self) -> Any:
        return super().get_object()


class ScorecardView(OpenEvaluationView):
    form_class = forms.ScorecardForm
    template_name = "quality/scorecard.html"
    for_lead = False

    @cached_property
    def card(self) -> Scorecard:
        return services.own_scorecard(self.evaluation, self.user)

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"card": self.card}

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(
            card=self.card, anchors=ANCHORS, title=f"Rate {self.evaluation}", **kwargs
        )

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if "HX-Request" not in request.headers:
            return super().post(request, *args, **kwargs)
        form = self.get_form()
        if form.is_valid():
            with errors_shown_on(form):
                services.rate(self.card, form.ratings(), submit=False)
        return render(request, "quality/draft_status.html", {"form": form})

    def save(self, form: forms.ScorecardForm) -> str:
        card = services.rate(self.card, form.ratings(), submit="submit" in self.request.POST)
        messages.success(
            self.request, "Your ratings are submitted." if card.submitted_at else "Your draft is saved."
        )
        return self.evaluation.get_absolute_url()
