"""Getting failure data in: upload or paste, preview, and typed rows."""

from pathlib import PurePath
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from apps.core.errors import InputError
from apps.core.formatting import exact
from apps.core.forms import errors_shown_on
from apps.core.tables import cell_text, read_sheet
from apps.core.tables.workbooks import SheetChoiceError
from apps.core.units import with_unit
from apps.projects.access import require
from apps.projects.models import Role, Upload
from apps.projects.scoped_views import ProjectFormView, ProjectPage
from apps.projects.services import discard_upload, stage_upload
from apps.reliability import charts, services
from apps.reliability.engine import observed
from apps.reliability.forms import PreviewForm, RowsForm, SourceForm
from apps.reliability.models import Dataset
from apps.reliability.reading import FORMS, Reading, ReadOptions, open_table, read_failures
from apps.reliability.reading.table import Table
from apps.reliability.rows import as_text, effort_headings
from apps.reliability.units import UNNAMED, Units

_PREVIEW_ROWS = 8


class SourceView(ProjectFormView):
    form_class = SourceForm
    template_name = "reliability/source.html"
    title = "Add failure data"
    introduction = (
        "Failure times, times between failures, counts for each interval, or a list of dated failures."
    )
    submit_label = "Preview"
    extra_context = {"data_forms": FORMS}

    def save(self, form: SourceForm) -> str:
        file = form.cleaned_data["file"]
        content = file.read() if file else form.cleaned_data["text"].encode()
        try:
            open_table(content, ReadOptions())
        except InputError as error:
            if not error.option:  # nothing in the preview could put it right
                raise
        upload = stage_upload(self.project, self.user, file.name if file else "Pasted data", content)
        return self.url("reliability:preview", upload.pk)


class PreviewView(ProjectPage):
    model = Upload
    read_role = Role.MEMBER
    template_name = "reliability/preview.html"
    title = "Check how the data were read"

    def get_queryset(self) -> QuerySet[Upload]:
        return super().get_queryset().filter(owner=self.user)

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        upload = self.get_object()
        return self.respond(upload, {"name": PurePath(upload.name).stem[:200]})

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        return self.respond(self.get_object(), request.POST)

    def respond(self, upload: Upload, data: Any) -> HttpResponse:
        form = PreviewForm(data, project=self.project)
        form.full_clean()
        options = ReadOptions.from_mapping(form.cleaned_data)
        table = reading = None
        with errors_shown_on(form):
            table = self.open(upload, form, options)
            reading = read_failures(table, options, self.project.zone)
        if reading and "save" in data and form.is_valid():
            return redirect(self.create(upload, form, reading))
        form.offer_columns(table)
        form.offer_clocks(table, reading)
        context = self.get_context_data(form=form, upload=upload, table=table)
        return self.render_to_response(context | _sample(table) | _summary(table, reading))

    def open(self, upload: Upload, form: PreviewForm, options: ReadOptions) -> Table:
        try:
            table = open_table(upload.read(), options)
        except SheetChoiceError as error:
            form.offer_sheets(error.names)
            raise
        except InputError:
            if options.sheet:  # keep the choice of sheet on offer when the chosen one holds no data
                form.offer_sheets(read_sheet(upload.read(), sheet=options.sheet).sheet_names)
            raise
        form.offer_sheets(table.sheet.sheet_names)
        return table

    @transaction.atomic
    def create(self, upload: Upload, form: PreviewForm, reading: Reading) -> Dataset:
        name, release = form.cleaned_data["name"], form.cleaned_data["release"]
        dataset = Dataset(project=self.project, name=name, release=release, **services.fields_from(reading))
        discard_upload(upload)
        return services.create_dataset(dataset, self.user)


def _sample(table: Table | None) -> dict[str, Any]:
    if table is None:
        return {}
    columns = range(min(12, len(table.headings)))
    rows = (
        table.rows if len(table.rows) <= _PREVIEW_ROWS else table.rows[: _PREVIEW_ROWS - 2] + table.rows[-2:]
    )
    return {
        "headings": [table.label(column) for column in columns],
        "sample": [(row.number, [cell_text(row.cell(column))[:40] for column in columns]) for row in rows],
    }


def _summary(table: Table | None, reading: Reading | None) -> dict[str, Any]:
    if table is None or reading is None:
        return {}
    units = Units(reading.unit or UNNAMED)
    return {
        "reading": reading,
        "length": with_unit(f"{reading.data.end:,.10g}", units.name),
        "read_as": FORMS[reading.layout.form].lower(),
        "column": table.label(reading.layout.column),
        "chart": charts.cumulative(observed.cumulative(reading.data), units),
    }


class RowsView(ProjectFormView):
    """Types a new data set in any form, or edits a stored one."""

    model = Dataset
    form_class = RowsForm
    submit_label = "Save and analyse"
    dataset: Dataset | None = None

    def get_form_kwargs(self) -> dict[str, Any]:
        if "pk" not in self.kwargs:
            data_form = self.request.GET.get("form", "")
            self.title = "Type failure data"
            return super().get_form_kwargs() | {"data_form": data_form if data_form in FORMS else "gaps"}
        self.dataset = dataset = self.get_object()
        require(self.project, dataset.role_to_change)
        self.title = f"Edit the rows of {dataset}"
        data = dataset.data
        initial = {
            "name": dataset.name,
            "unit": dataset.unit,
            "revision": dataset.revision,
            "rows": as_text(dataset),
        }
        initial["end"] = exact(data.end) if data.end > data.at.max(initial=0) else ""
        return super().get_form_kwargs() | {
            "data_form": data.kind,
            "efforts": effort_headings(dataset),
            "initial": initial,
        }

    def save(self, form: RowsForm) -> str:
        values = {"name": form.cleaned_data["name"], **services.fields_from(form.read())}
        if self.dataset is None:
            return services.create_dataset(
                Dataset(project=self.project, **values), self.user
            ).get_absolute_url()
        del values["started_at"], values["reading_notes"]
        # Once warned of someone else's change, the user may save again to replace it.
        form.data = {**self.request.POST.dict(), "revision": self.dataset.revision}
        services.change_dataset(self.dataset, self.user, values, seen_revision=form.cleaned_data["revision"])
        return self.dataset.get_absolute_url()
