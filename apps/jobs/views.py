from collections.abc import Callable
from typing import Any

import django_tables2 as tables
from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django_htmx.http import HttpResponseClientRefresh

from apps.core.errors import InputError
from apps.core.listing import Table
from apps.jobs.models import Job
from apps.projects.scoped_forms import ScopedFilterSet
from apps.projects.scoped_views import ProjectDetailView, ProjectListView, ProjectView


class JobFilter(ScopedFilterSet):
    class Meta:
        model = Job
        fields = ["status"]


class JobTable(Table):
    label = tables.Column("Job", linkify=True)
    status = tables.TemplateColumn("{% status record.tone record.get_status_display %}")
    started_by = tables.Column(default="SRel")
    created_at = tables.DateTimeColumn(verbose_name="Queued")
    finished_at = tables.DateTimeColumn(verbose_name="Finished")


class JobListView(ProjectListView):
    model = Job
    table_class = JobTable
    filterset_class = JobFilter
    title = "Background jobs"
    empty_text = "Nothing has run yet. Analyses and imports appear here."

    def get_queryset(self) -> QuerySet[Job]:
        return super().get_queryset().select_related("project", "started_by").defer("result", "arguments")


class JobView(ProjectDetailView[Job]):
    model = Job
    template_name = "jobs/job.html"


class ProgressView(ProjectDetailView[Job]):
    """The fragment that a page polls. When the job ends, the page reloads to show the outcome."""

    model = Job
    template_name = "jobs/progress_bar.html"

    def render_to_response(self, context: dict[str, Any], **kwargs: Any) -> HttpResponse:
        if not self.object.is_active:
            return HttpResponseClientRefresh()
        return super().render_to_response(context, **kwargs)


class JobActionView(ProjectView):
    model = Job
    action: Callable[[Job], None] | None = None

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        job = self.get_object()
        assert self.action
        try:
            self.action(job)
        except InputError as error:
            messages.warning(request, error.message)
        return redirect(job.page or job)
