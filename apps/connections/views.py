from typing import Any

from django.contrib import messages
from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.decorators import method_decorator
from django.views.decorators.debug import sensitive_post_parameters

from apps.connections import services
from apps.connections.forms import ConnectionForm, MappingForm
from apps.connections.health import health_of
from apps.connections.models import JOB_KIND, Connection
from apps.connections.preview import look_ahead
from apps.connections.queries import issues_of
from apps.connections.wording import job_in_words, tracker_help
from apps.core.errors import InputError
from apps.core.formatting import counted
from apps.core.forms import errors_shown_on
from apps.defects.importing.outcome import field_tables
from apps.defects.importing.reading.remote.api import all_apis
from apps.defects.models import Defect
from apps.jobs.models import Job
from apps.projects.models import Role
from apps.projects.scoped_views import (
    ProjectDeleteView,
    ProjectDetailView,
    ProjectEditView,
    ProjectPage,
    ProjectView,
)

_ISSUES_LISTED = 100
_JOBS_LISTED = 10


class ConnectionListView(ProjectPage):
    template_name = "connections/list.html"
    title = "Tracker connections"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(
            healths=list(map(health_of, self.project.connections.all())), **kwargs
        )


class ConnectionView(ProjectDetailView[Connection]):
    model = Connection
    template_name = "connections/detail.html"

    def get_queryset(self) -> QuerySet[Connection]:
        return super().get_queryset().select_related("project", "job")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        connection, issues = self.object, issues_of(self.object)
        departed = list(issues.departed()[:_ISSUES_LISTED])
        defects = Defect.objects.in_project(self.project).filter(
            number__in=[issue.number for issue in departed]
        )
        by_number = {defect.number: defect for defect in defects.defer("description")}
        jobs = self.project.jobs.filter(kind=JOB_KIND, subject=connection.subject).exclude(
            status__in=Job.ACTIVE
        )
        latest = list(jobs.select_related("started_by")[:_JOBS_LISTED])
        conflicted = next((job.result for job in latest if job.result and job.result["conflicts"]), None)
        return super().get_context_data(
            health=health_of(connection),
            job=connection.active_job,
            followed=issues.filter(fate="", number__isnull=False).count(),
            problems=issues.with_problems().order_by("-is_serious", "pk")[:_ISSUES_LISTED],
            problem_count=issues.with_problems().count(),
            departed=[(issue, by_number.get(issue.number or 0)) for issue in departed],
            departed_count=issues.departed().count(),
            syncs=[(job, job_in_words(job)) for job in latest],
            field_tables=field_tables(conflicted | {"dry_run": False}, "tracker") if conflicted else [],
            outcome={"dry_run": False},
            **kwargs,
        )


@method_decorator(sensitive_post_parameters("token"), name="dispatch")
class ConnectionEditView(ProjectEditView):
    model = Connection
    form_class = ConnectionForm
    template_name = "connections/form.html"
    write_role = Role.MANAGER
    list_route = "connections:list"
    delete_route = "connections:delete"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        context = super().get_context_data(**kwargs)
        if self.object:
            return context | {"helps": [tracker_help(self.object.tracker)], "submit_label": "Test and save"}
        helps = list(map(tracker_help, sorted(all_apis())))
        return context | {"helps": helps, "title": "Connect a tracker", "submit_label": "Test and preview"}

    def save(self, form: ConnectionForm) -> str:
        """Not in a transaction, which would keep other writers waiting for the tracker."""
        connection, token = form.instance, form.cleaned_data["token"]
        services.require_token(connection, token)
        identity = services.check_connection(connection, token)
        reader = f" as {identity.account}" if identity.account else ""
        if connection.pk:
            target = services.change_connection(connection, token, self.user).get_absolute_url()
        else:
            target = self.url("connections:preview", services.add_connection(connection, token).pk)
        messages.success(self.request, f"The test passed: SRel can read “{identity.project}”{reader}.")
        return target


class ConnectionPreviewView(ProjectPage):
    model = Connection
    read_role = write_role = Role.MANAGER
    template_name = "connections/preview.html"
    title = "Check the mapping"

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        return self.respond(MappingForm({}, self.get_object()))

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        return self.respond(MappingForm(request.POST, self.get_object()))

    def respond(self, form: MappingForm) -> HttpResponse:
        connection = form.connection
        context: dict[str, Any] = {"form": form, "connection": connection}
        with errors_shown_on(form):
            options = form.options()
            if "start" in form.data:
                with transaction.atomic():
                    services.change_mapping(
                        connection, options, self.user, filter(None, options.columns.values())
                    )
                    if connection.started_at is None:
                        services.resume(connection, self.user)
                return redirect(connection)
            look_ahead(connection, options, context)
        return self.render_to_response(self.get_context_data(**context))


class ConnectionActionView(ProjectView):
    """A button on the connection's page. `act` returns what to say of its outcome."""

    model = Connection
    write_role = Role.MANAGER

    def act(self, connection: Connection) -> str:
        raise NotImplementedError

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        connection = self.get_object()
        try:
            if outcome := self.act(connection):
                messages.success(request, outcome)
        except InputError as error:
            messages.warning(request, error.message)
        return redirect(connection)


class SyncView(ConnectionActionView):
    write_role = Role.MEMBER

    def act(self, connection: Connection) -> str:
        services.request_sync(connection, self.user, in_full="full" in self.request.POST)
        return ""


class PauseView(ConnectionActionView):
    def act(self, connection: Connection) -> str:
        (services.resume if "resume" in self.request.POST else services.pause)(connection, self.user)
        return ""


class DismissView(ConnectionActionView):
    def act(self, connection: Connection) -> str:
        count = services.dismiss_problems(connection)
        return (
            f"Dismissed: {counted(count, 'issue')}. One that changes and is still at fault is listed again."
        )


class DeparturesView(ConnectionActionView):
    def act(self, connection: Connection) -> str:
        seen, delete = self.request.POST.get("count", ""), "delete" in self.request.POST
        count = services.settle_departures(
            connection, self.user, int(seen[:9]) if seen.isdecimal() else -1, delete=delete
        )
        return f"{'Moved to the trash' if delete else 'Kept'}: {counted(count, 'defect')}."


class ConnectionDeleteView(ProjectDeleteView):
    model = Connection
    write_role = Role.MANAGER
    list_route = "connections:list"
    lists_consequences = False
    consequence = "Its token is erased. The defects that it brought stay, but no longer follow the tracker."

    def remove(self, instance: Connection) -> None:
        services.delete_connection(instance)
