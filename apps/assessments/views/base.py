"""The bases of every page of an assessment. The route's `assessment` argument is its id."""

from collections.abc import Callable
from typing import Any

from django import forms
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views import View, generic
from django.views.generic.base import ContextMixin

from apps.accounts.models import User, signed_in
from apps.assessments.access import open_assessment
from apps.assessments.frameworks.structure import Area
from apps.assessments.models import Assessment, Role
from apps.assessments.services.locking import FROZEN
from apps.core.errors import InputError
from apps.core.forms import errors_shown_on


class AssessmentView(ContextMixin, View):
    """Opens the assessment for a participant who has at least `role`, or refuses."""

    role = Role.SPONSOR
    section = ""  # the sidebar's current link
    only_while_open = False
    assessment: Assessment
    user: User

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        self.user = signed_in(request)
        self.assessment = open_assessment(self.user, kwargs.pop("assessment"), self.role)
        if self.only_while_open and self.assessment.is_final and request.method == "GET":
            messages.warning(request, FROZEN)
            return redirect(self.assessment)
        return super().dispatch(request, *args, **kwargs)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(
            assessment=self.assessment, scope=self.assessment.scope, sidebar=self._sidebar(), **kwargs
        )

    def url(self, route: str, *args: object) -> str:
        return reverse(f"assessments:{route}", args=[self.assessment.pk, *args])

    def get_area(self) -> Area:
        if area := self.assessment.scope.area(self.kwargs["area"]):
            return area
        raise Http404

    def neighbours(self, area: Area, areas: list[Area]) -> dict[str, Area | None]:
        if area not in areas:
            return {}
        padded = [None, *areas, None]
        return {"previous_area": padded[areas.index(area)], "next_area": padded[areas.index(area) + 2]}

    def saved(
        self, problems: list[str], template: str = "assessments/saved.html", **context: Any
    ) -> HttpResponse:
        """The answer to a form that saves as it is filled in."""
        return render(
            self.request, template, {"assessment": self.assessment, "problems": problems, **context}
        )

    def _sidebar(self) -> list[dict[str, Any]]:
        assessment = self.assessment
        links = [
            ("assessment", "Overview", True),
            ("questionnaire", "Your answers", assessment.can_answer),
            ("consolidation", "Consolidation", assessment.on_team),
            ("result", "Result", assessment.can_see_result),
            ("clauses", "ISO 9001 view", assessment.can_see_result and assessment.has_iso_view),
            ("actions", "Improvement actions", True),
            ("report", "Report", assessment.can_see_result),
        ]
        return [
            {"label": label, "url": self.url(route), "current": route == self.section}
            for route, label, shown in links
            if shown
        ]


class AssessmentPage(AssessmentView, generic.TemplateView):
    pass


class AssessmentFormView(AssessmentView, generic.FormView[Any]):
    """`save` does the write and returns where to go next; an InputError from it appears on the form."""

    template_name = "assessments/form.html"
    only_while_open = True

    def save(self, form: Any) -> str:
        raise NotImplementedError

    def cancel_url(self) -> str:
        return self.url(self.section or "assessment")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(cancel_url=self.cancel_url(), **kwargs)

    def form_valid(self, form: Any) -> HttpResponse:
        with errors_shown_on(form):
            return redirect(self.save(form))
        return self.form_invalid(form)


def problems_of(form: forms.BaseForm) -> list[str]:
    return [str(message) for errors in form.errors.values() for message in errors]


def problems_from(write: Callable[..., object], *arguments: Any) -> list[str]:
    try:
        write(*arguments)
    except InputError as error:
        return [error.message]
    return []
