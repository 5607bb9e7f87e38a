import shlex
from typing import Any

from django.contrib import messages
from django.core.paginator import Page
from django.db.models import Case, QuerySet, When
from django.http import HttpRequest, HttpResponse
from django.urls import reverse

from apps.core.downloads import table_download
from apps.core.formatting import counted
from apps.defects.references import named_defect
from apps.projects.scoped_forms import obvious_release
from apps.projects.scoped_views import (
    ProjectDeleteView,
    ProjectDetailView,
    ProjectEditView,
    ProjectFormView,
    ProjectListView,
    ProjectView,
)
from apps.testruns import overview, services
from apps.testruns.filters import TestRunFilter
from apps.testruns.forms import FailureForm, ReportsForm, TestRunForm
from apps.testruns.models import CaseResult, CaseState, Failure, TestRun
from apps.testruns.posting import post_reports
from apps.testruns.tables import TestRunTable, as_export
from apps.testruns.views.cases import results_page


class RunListView(ProjectListView):
    model = TestRun
    table_class = TestRunTable
    filterset_class = TestRunFilter
    template_name = "testruns/list.html"
    title = "Test runs"
    empty_text = (
        "No test runs yet. They tell SRel how much testing stands behind the failures, and behind the quiet."
    )
    add_route, add_label = "testruns:add", "Log a run"

    def get_queryset(self) -> QuerySet[TestRun]:
        return super().get_queryset().select_related("project", "release").defer("notes")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        runs = kwargs["object_list"]
        return super().get_context_data(
            sentences=overview.sentences(runs), charts=overview.charts(runs), **kwargs
        )


class ExportView(ProjectView):
    model = TestRun

    def get(self, request: HttpRequest, file_format: str) -> HttpResponse:
        runs = TestRunFilter(request.GET, self.get_queryset(), project=self.project).qs
        return table_download(f"{self.project.slug}-test-runs", file_format, [as_export(runs)])


class RunView(ProjectDetailView[TestRun]):
    model = TestRun
    template_name = "testruns/run.html"
    context_object_name = "run"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        run = self.object
        failures = list(run.linked_failures.select_related("defect__project", "defect__severity"))
        form = FailureForm(project=self.project, run=run)
        form.fields["title"].widget.attrs["autofocus"] = "added" in self.request.GET
        attached = run.case_results.filter(outcome=CaseResult.Outcome.FAILED, failure=None).exclude(
            defect=None
        )
        without_defect = (run.failures or 0) - len(failures) - attached.count()
        return super().get_context_data(
            results=self._case_results(),
            failures=failures,
            without_defect=without_defect,
            reports=run.reports.all(),
            form=form,
            **kwargs,
        )

    def _case_results(self) -> Page[CaseResult]:
        """What is new comes first, and what is fixed last."""
        urgency = Case(*(When(state=state, then=rank) for rank, state in enumerate(CaseState.values)))
        results = self.object.case_results.select_related("case__project", "case__defect", "defect__project")
        return results_page(self.request, results.order_by(urgency, "id"))


class RunEditView(ProjectEditView):
    model = TestRun
    form_class = TestRunForm
    template_name = "testruns/form.html"
    list_route, delete_route = "testruns:runs", "testruns:delete"

    def get_initial(self) -> dict[str, Any]:
        """A new run starts from the user's last one: most days are like the day before."""
        if "pk" in self.kwargs:
            return {}
        own = self.get_queryset().filter(created_by=self.user, reports=None).order_by("-id")
        like_last = own.values("release", "kind", "unit").first() or {
            "release": obvious_release(self.project)
        }
        asked = {name: value for name in ("release", "kind") if (value := self.request.GET.get(name))}
        return {**like_last, "ran_on": self.project.today(), **asked}

    def store(self, instance: TestRun) -> None:
        services.edit_run(instance, self.user, declare_ci_time=self.declared)

    def save(self, form: TestRunForm) -> str:
        self.declared = form.cleaned_data.get("declare_ci_time", False)
        url = super().save(form)
        return self.url("testruns:add") if "another" in self.request.POST else url


class RunDeleteView(ProjectDeleteView):
    model = TestRun
    list_route = "testruns:runs"
    consequence = "Its exposure leaves the reliability analysis. The defects that it found stay in the log."

    def remove(self, instance: TestRun) -> None:
        services.delete_run(instance)


class FailureAddView(ProjectFormView):
    model = TestRun
    form_class = FailureForm
    title = "Add a failure"
    submit_label = "Add failure"

    def get_form_kwargs(self) -> dict[str, Any]:
        self.run: TestRun = self.get_object()
        return super().get_form_kwargs() | {"run": self.run}

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(**kwargs) | {"cancel_url": self.run.get_absolute_url()}

    def save(self, form: FailureForm) -> str:
        defect = named_defect(self.project, form.cleaned_data)
        services.add_failure(self.run, defect, self.user, form.cleaned_data["after"])
        return f"{self.run.get_absolute_url()}?added"


class FailureDeleteView(ProjectDeleteView):
    model = Failure
    verb, outcome = "Remove", "removed"
    lists_consequences = False
    consequence = "The defect stays in the log, and is no longer tied to this run."

    def get_object(self, queryset: QuerySet[Any] | None = None) -> Any:
        self.failure = super().get_object()
        return self.failure

    def remove(self, instance: Failure) -> None:
        services.remove_failure(instance)

    def next_url(self) -> str:
        return self.url("testruns:run", self.failure.run_id)


class ReportsView(ProjectFormView):
    form_class = ReportsForm
    template_name = "testruns/reports.html"
    title = "Add test reports"
    introduction = (
        "Test results and coverage, as your tools write them. A report that is sent twice counts once."
    )
    submit_label = "Add reports"

    def get_initial(self) -> dict[str, Any]:
        return {"release": obvious_release(self.project)}

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        path = reverse("api:testrun-reports", args=[self.project.slug])
        under_test = self.project.releases.under_way().last()
        release = shlex.quote(under_test.name) if under_test else None
        return super().get_context_data(
            api_url=self.request.build_absolute_uri(path), release=release, **kwargs
        )

    def save(self, form: ReportsForm) -> str:
        values = form.cleaned_data
        posted = post_reports(
            form.instance, values["file"], self.user, as_exposure=values["as_exposure"] or None
        )
        if posted.added:
            messages.success(self.request, f"Added {counted(posted.added, 'report')}.")
        if posted.warnings:
            messages.warning(
                self.request, f"Please check {counted(len(posted.warnings), 'note')} under Reports."
            )
        if posted.duplicates:
            messages.info(
                self.request, f"Left out {counted(posted.duplicates, 'report')} that SRel already had."
            )
        return posted.run.get_absolute_url()
