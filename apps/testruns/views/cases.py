from typing import Any

from django.contrib import messages
from django.core.paginator import Page, Paginator
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from apps.projects.scoped_views import ProjectDetailView, ProjectFormView, ProjectListView, ProjectView
from apps.testruns import overview, triage
from apps.testruns.filters import CaseFilter
from apps.testruns.forms import CaseDefectForm
from apps.testruns.models import Case, CaseResult
from apps.testruns.tables import CaseTable

RESULTS_ON_A_PAGE = 25


def results_page(request: HttpRequest, results: QuerySet[CaseResult]) -> Page[CaseResult]:
    return Paginator(results, RESULTS_ON_A_PAGE).get_page(request.GET.get("page"))


class CaseListView(ProjectListView):
    model = Case
    table_class = CaseTable
    filterset_class = CaseFilter
    template_name = "testruns/cases.html"
    title = "Failed tests"
    empty_text = (
        "Tests that fail in a report from CI are listed here, each with its history. There are none yet."
    )
    add_route, add_label = "testruns:reports", "Add reports from CI"

    def get_queryset(self) -> QuerySet[Case]:
        cases = super().get_queryset().select_related("project", "release", "defect__project")
        return cases.defer("defect__description")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(totals=overview.case_totals(kwargs["object_list"]), **kwargs)


class CaseView(ProjectDetailView[Case]):
    model = Case
    template_name = "testruns/case.html"
    context_object_name = "case"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        case = self.object
        results = case.results.select_related("run__project", "defect__project")
        namesakes = self.get_queryset().filter(name=case.name).exclude(pk=case.pk)
        return super().get_context_data(
            results=results_page(self.request, results),
            elsewhere=namesakes.select_related("project", "release")[:RESULTS_ON_A_PAGE],
            **kwargs,
        )


class ResultDefectView(ProjectFormView):
    model = CaseResult
    form_class = CaseDefectForm
    title = "Give the failure a defect"

    def get_form_kwargs(self) -> dict[str, Any]:
        self.result: CaseResult = self.get_object()
        self.introduction = self.result.case.name
        return super().get_form_kwargs()

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(**kwargs) | {"cancel_url": self.result.run.get_absolute_url()}

    def save(self, form: CaseDefectForm) -> str:
        result = triage.tie_to_defect(self.result, form.cleaned_data["number"], self.user)
        messages.success(self.request, f"This test's failures now attach to “{result.defect}”.")
        return (result.case if "from_case" in self.request.POST else result.run).get_absolute_url()


class UntieView(ProjectView):
    model = Case

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        case = self.get_object()
        triage.untie(case)
        messages.success(request, "This test's later failures will attach to no defect.")
        return redirect(case)
