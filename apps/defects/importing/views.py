from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from apps.core.errors import InputError
from apps.core.forms import errors_shown_on
from apps.core.tables.workbooks import SheetChoiceError
from apps.defects.importing import outcome, preview, undoing
from apps.defects.importing.forms import FileForm, ReadingForm
from apps.defects.importing.importer import Importer
from apps.defects.importing.models import JOB_KIND
from apps.defects.importing.reading.fields import FaultyRowsError
from apps.defects.importing.reading.options import Options
from apps.defects.importing.reading.table import Table, open_table
from apps.defects.importing.reading.tracker import all_trackers
from apps.defects.importing.services import start_import
from apps.jobs.models import Job
from apps.projects.models import Role, Upload
from apps.projects.scoped_views import ProjectDetailView, ProjectFormView, ProjectPage
from apps.projects.services import stage_upload

_IMPORTS_LISTED = 10


class StartView(ProjectFormView):
    form_class = FileForm
    template_name = "importing/start.html"
    title = "Import defects"
    introduction = (
        "From your tracker's export, or any table. You see what would happen before anything is stored, and "
        "importing a later export brings the same defects up to date."
    )
    submit_label = "Preview"

    def setup(self, request: HttpRequest, *args: Any, **kwargs: Any) -> None:
        super().setup(request, *args, **kwargs)
        self.read_role = Role.VIEWER  # for the list of past imports

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        jobs = Job.objects.in_project(self.project).filter(kind=JOB_KIND).select_related("started_by")
        imports = [(job, _in_words(job.result).get("headline")) for job in jobs[:_IMPORTS_LISTED]]
        return super().get_context_data(imports=imports, trackers=all_trackers().values(), **kwargs)

    def save(self, form: FileForm) -> str:
        file = form.cleaned_data["file"]
        return self.url("importing:preview", stage_upload(self.project, self.user, file.name, file.read()).pk)


class PreviewView(ProjectPage):
    model = Upload
    read_role = Role.MEMBER
    template_name = "importing/preview.html"
    title = "Check the import"

    def get_queryset(self) -> QuerySet[Upload]:
        return super().get_queryset().filter(owner=self.user)

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        return self.respond(self.get_object(), ReadingForm({}))

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        jobs = Job.objects.in_project(self.project).filter(kind=JOB_KIND, started_by=self.user)
        if done := jobs.filter(subject=f"upload:{pk}", status=Job.Status.DONE).first():
            return redirect(done.page)  # the page was sent again after its file had been imported
        return self.respond(self.get_object(), ReadingForm(request.POST))

    def respond(self, upload: Upload, form: ReadingForm) -> HttpResponse:
        context: dict[str, Any] = {"form": form, "upload": upload}
        restore = context["restore_deleted"] = "restore_deleted" in form.data
        with errors_shown_on(form):
            options = form.options()
            if "start" in form.data and form.is_valid():
                return redirect(start_import(upload, options, self.user, restore_deleted=restore).page)
            self.look_ahead(self.open(upload, form, options), form, options, context)
        if "key_prefix" not in form.data:
            del form.fields[
                "key_prefix"
            ]  # sent back empty, it would replace the one that the project remembers
        return self.render_to_response(self.get_context_data(**context))

    def open(self, upload: Upload, form: ReadingForm, options: Options) -> Table:
        try:
            table = open_table(upload.read(), options)
        except SheetChoiceError as error:
            form.offer_sheets(error.names)
            raise
        form.offer_sheets(table.sheet.sheet_names)
        return table

    def look_ahead(self, table: Table, form: ReadingForm, options: Options, context: dict[str, Any]) -> None:
        """Fills the context step by step, so that after a refusal the page has the controls that can settle it."""
        importer = Importer(self.project, self.user, restore_deleted=context["restore_deleted"])
        in_force = options.over(importer.remembered(table, options))
        form.data = {**dict(form.data.items()), "key_prefix": in_force.key_prefix}
        context |= preview.column_controls(table, in_force) | {"tracker": table.tracker}
        reading = importer.read(table, options)
        context |= {
            "value_groups": preview.value_groups(reading.meanings),
            "sample": preview.sample(reading.reports, importer.zone),
        }
        try:
            context |= _in_words(importer.rehearse(reading))
        except FaultyRowsError as error:
            context["outcome"] = outcome.refusal_of(error)


class OutcomeView(ProjectDetailView[Job]):
    model = Job
    template_name = "importing/outcome.html"

    def get_queryset(self) -> QuerySet[Job]:
        return super().get_queryset().filter(kind=JOB_KIND)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        job = self.object
        held = Upload.objects.filter(pk=job.arguments.get("upload"), owner=self.user).first()
        can_undo = undoing.may_undo(job, self.user, self.project) and not undoing.obstacle(job)
        return super().get_context_data(upload=held, can_undo=can_undo, **_in_words(job.result), **kwargs)


class UndoView(ProjectPage):
    model = Job
    read_role = Role.MEMBER
    template_name = "importing/undo.html"
    title = "Undo the import?"

    def get_queryset(self) -> QuerySet[Job]:
        return super().get_queryset().filter(kind=JOB_KIND)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        job = self.get_object()
        return super().get_context_data(job=job, **{"problem": undoing.obstacle(job)} | kwargs)

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        try:
            return redirect(undoing.undo_import(self.get_object(), self.user, self.project).page)
        except InputError as error:
            return self.render_to_response(self.get_context_data(problem=error.message))


def _in_words(result: dict[str, Any] | None) -> dict[str, Any]:
    if not result or "rows" not in result:
        return {"outcome": result}
    return {
        "outcome": result,
        "headline": outcome.headline(result),
        "details": outcome.details(result),
        "field_tables": outcome.field_tables(result),
    }
