"""Sponsors, and the areas that each respondent is asked about."""

from typing import Any

from django.contrib import messages

from apps.assessments import access, spread
from apps.assessments.forms import AssignmentForm, ShareOutForm, SponsorsForm
from apps.assessments.models import Participant, Role
from apps.assessments.services import assigning, lifecycle
from apps.assessments.views.base import AssessmentFormView


class SponsorsView(AssessmentFormView):
    role = Role.LEAD
    only_while_open = False
    form_class = SponsorsForm
    title = "Sponsors"

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"assessment": self.assessment}

    def save(self, form: SponsorsForm) -> str:
        lifecycle.set_sponsors(self.assessment, list(form.cleaned_data["sponsors"]), self.user)
        messages.success(self.request, "The sponsors are saved.")
        return self.url("assessment")


class AssignmentsView(AssessmentFormView):
    role = Role.LEAD
    form_class = ShareOutForm
    template_name = "assessments/assignments.html"
    title = "Who answers what"
    submit_label = "Share out the areas"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(
            people=[person for person in spread.progress(self.assessment) if person.role == Role.RESPONDENT],
            unassigned=spread.unassigned_areas(self.assessment),
            **kwargs,
        )

    def save(self, form: ShareOutForm) -> str:
        assigning.share_out(self.assessment, form.cleaned_data["per_area"])
        return self.url("assignments")


class AssignmentView(AssessmentFormView):
    role = Role.LEAD
    form_class = AssignmentForm

    @property
    def respondent(self) -> Participant:
        return access.open_respondent(self.assessment, self.kwargs["respondent"])

    def get_form_kwargs(self) -> dict[str, Any]:
        initial = {"areas": self.respondent.areas}
        return super().get_form_kwargs() | {"scope": self.assessment.scope, "initial": initial}

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(title=f"What {self.respondent.user} is asked about", **kwargs)

    def cancel_url(self) -> str:
        return self.url("assignments")

    def save(self, form: AssignmentForm) -> str:
        assigning.assign(self.assessment, self.respondent.user, form.cleaned_data["areas"] or None)
        return self.cancel_url()
