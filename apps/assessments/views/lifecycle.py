"""The list of assessments, and an assessment's scope and life."""

from typing import Any

import django_tables2 as tables
from django import forms
from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.views import generic

from apps.accounts.models import signed_in
from apps.assessments import access, spread
from apps.assessments.forms import AssessmentForm, ReassessmentForm
from apps.assessments.models import Assessment, Role
from apps.assessments.results import result_of
from apps.assessments.services import lifecycle
from apps.assessments.tables import AssessmentTable
from apps.assessments.views.base import AssessmentFormView, AssessmentPage
from apps.core.forms import errors_shown_on


class AssessmentListView(tables.SingleTableView):
    table_class = AssessmentTable
    table_pagination = {"per_page": 50}
    template_name = "assessments/list.html"
    title = "Assessments"
    introduction = "Self-assessments of how a unit works. Each is visible only to those who take part in it."

    def get_queryset(self) -> QuerySet[Assessment]:
        return access.assessments_of(signed_in(self.request)).defer("final_work_evidence")


class NewAssessmentView(generic.FormView[AssessmentForm]):
    form_class = AssessmentForm
    template_name = "assessments/form.html"
    title = "New assessment"
    introduction = "You will be its lead."
    submit_label = "Start assessment"

    def get_initial(self) -> dict[str, Any]:
        return {"framework": self.request.GET.get("framework", "")}

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"user": signed_in(self.request)}

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(cancel_url=reverse("assessments:assessments"), **kwargs)

    def form_valid(self, form: AssessmentForm) -> HttpResponse:
        projects, user = form.cleaned_data["projects"], signed_in(self.request)
        with errors_shown_on(form):
            return redirect(lifecycle.start(form.instance, form.framework, form.people(), projects, user))
        return self.form_invalid(form)


class OverviewView(AssessmentPage):
    template_name = "assessments/overview.html"
    section = "assessment"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        assessment = self.assessment
        own = spread.own_progress(assessment, self.user)
        return super().get_context_data(
            result=result_of(assessment) if assessment.can_see_result else None,
            progress=spread.progress(assessment) if assessment.on_team else None,
            target=assessment.framework.level(assessment.target_level),
            answered=sum(count for _, count in own),
            asked=sum(len(area.questions) for area, _ in own),
            unassigned=spread.unassigned_areas(assessment),
            previous=access.listed_assessments(self.user).filter(pk=assessment.previous_id or 0).first(),
            **access.describe_projects(assessment, self.user),
            **kwargs,
        )


class EditView(AssessmentFormView):
    role = Role.LEAD
    form_class = AssessmentForm
    title = "Scope and people"

    def get_form_kwargs(self) -> dict[str, Any]:
        # The form writes to its instance even when it is refused, and the page's frame must not follow.
        instance = access.open_assessment(self.user, self.assessment.pk)
        return super().get_form_kwargs() | {"instance": instance, "user": self.user}

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(delete_url=self.url("delete"), **kwargs)

    def save(self, form: AssessmentForm) -> str:
        people = form.people()
        lifecycle.change(form.instance, people, form.cleaned_data["projects"], self.user)
        messages.success(self.request, f"“{form.instance}” is saved.")
        return self.url("assessment") if self.user in people.roles() else reverse("assessments:assessments")


class DeleteView(AssessmentFormView):
    role = Role.LEAD
    form_class = forms.Form
    title = "Delete this assessment?"
    introduction = (
        "Its answers, files, findings, ratings and improvement actions go with it. This cannot be undone."
    )
    submit_label = "Delete"
    destroys = True

    def save(self, form: forms.Form) -> str:
        lifecycle.delete(self.assessment)
        messages.success(self.request, f"“{self.assessment}” is deleted.")
        return reverse("assessments:assessments")


class FinaliseView(AssessmentFormView):
    role = Role.LEAD
    form_class = forms.Form
    template_name = "assessments/finalise.html"
    section = "result"
    title = "Finalise this assessment?"
    submit_label = "Finalise"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        result = result_of(self.assessment)
        unrated = sum(goal["rating"] == "unrated" for area in result["areas"] for goal in area["goals"])
        unfinished = result["respondents"] - result["respondents_finished"]
        return super().get_context_data(result=result, unrated=unrated, unfinished=unfinished, **kwargs)

    def save(self, form: forms.Form) -> str:
        lifecycle.finalise(self.assessment)
        messages.success(self.request, "The assessment is finalised. Respondents can now read the result.")
        return self.url("result")


class ReassessView(AssessmentFormView):
    role = Role.TEAM
    only_while_open = False
    form_class = ReassessmentForm
    title = "Reassess"
    introduction = (
        "The new assessment has the same scope and people, with you as its lead. Every goal is rated afresh."
    )
    submit_label = "Start reassessment"

    def save(self, form: ReassessmentForm) -> str:
        return lifecycle.reassess(self.assessment, self.user, **form.cleaned_data).get_absolute_url()
