"""A data set's list, page and settings."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from apps.core.downloads import table_download
from apps.core.formatting import significant
from apps.projects.models import Role
from apps.projects.scoped_views import (
    ProjectDeleteView,
    ProjectDetailView,
    ProjectEditView,
    ProjectFormView,
    ProjectPage,
    ProjectView,
)
from apps.reliability import charts, services
from apps.reliability.answer import TREND_LABELS, answer
from apps.reliability.forms import DatasetForm, ObjectiveForm, SettingsForm
from apps.reliability.models import Analysis, Dataset
from apps.reliability.rows import as_export
from apps.reliability.summaries import summarise
from apps.reliability.units import Units, span


class DatasetListView(ProjectPage):
    model = Dataset
    template_name = "reliability/datasets.html"
    title = "Failure data"
    introduction = "Each data set is analysed in the background whenever it changes."

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(summaries=summarise(self.get_queryset()), **kwargs)


class DatasetView(ProjectDetailView[Dataset]):
    model = Dataset
    template_name = "reliability/dataset.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        dataset = self.object
        analysis = dataset.latest_analysis()
        context = super().get_context_data(job=dataset.latest_job(), analysis=analysis, **kwargs)
        context["objective_form"] = ObjectiveForm(project=self.project, dataset=dataset)
        return context | (_analysis_context(analysis, dataset.units) if analysis else {})


def _analysis_context(analysis: Analysis, units: Units) -> dict[str, Any]:
    result = analysis.result
    return {
        "answer": answer(result, units),
        "length": units.duration(result["data"]["end"]),
        "trend": TREND_LABELS[result["trend"]["verdict"]],
        "charts": charts.for_analysis(analysis, units),
        "models": [_model_row(entry, units) for entry in result["models"]],
    }


def _model_row(entry: dict[str, Any], units: Units) -> dict[str, Any]:
    row = entry | {
        "parameters": ", ".join(
            f"{name} = {significant(value)}" for name, value in entry["parameters"].items()
        )
    }
    if entry["status"] == "ok":
        row["rate"] = entry["intensity"] * units.factor
        row["rate_range"] = span(entry["estimates"]["intensity"], units.factor)
        row["total_range"] = span(entry["estimates"]["total_failures"])
    return row


class DatasetEditView(ProjectEditView):
    model = Dataset
    form_class = DatasetForm
    delete_route = "reliability:delete"

    def store(self, instance: Dataset) -> None:
        services.change_dataset(
            instance, self.user, {name: getattr(instance, name) for name in DatasetForm.Meta.fields}
        )


class DatasetDeleteView(ProjectDeleteView):
    model = Dataset
    list_route = "reliability:datasets"
    consequence = "Its rows and analyses are deleted. This cannot be undone."


class DatasetFormView(ProjectFormView):
    model = Dataset

    def get_form_kwargs(self) -> dict[str, Any]:
        self.dataset: Dataset = self.get_object()
        return super().get_form_kwargs() | {"dataset": self.dataset}

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(**kwargs) | {"cancel_url": self.dataset.get_absolute_url()}

    def change(self, **changes: Any) -> str:
        return services.change_dataset(self.dataset, self.user, changes).get_absolute_url()


class ObjectiveView(DatasetFormView):
    form_class = ObjectiveForm
    write_role = Role.MANAGER
    title = "Failure intensity objective"
    introduction = (
        "How often the software may fail when it is released. Leave the failures empty for no objective."
    )

    def save(self, form: ObjectiveForm) -> str:
        return self.change(objective=form.objective())


class SettingsView(DatasetFormView):
    form_class = SettingsForm
    title = "Analysis settings"

    def save(self, form: SettingsForm) -> str:
        return self.change(options=form.cleaned_data)


class AnalyseView(ProjectView):
    model = Dataset

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        dataset = self.get_object()
        services.request_analysis(dataset, self.user)
        return redirect(dataset)


class ExportView(ProjectView):
    model = Dataset

    def get(self, request: HttpRequest, pk: int, file_format: str) -> HttpResponse:
        dataset = self.get_object()
        return table_download(dataset.name, file_format, [as_export(dataset)])
