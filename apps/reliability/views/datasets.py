"""A data set's list, page and settings."""

from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect

from apps.core.downloads import table_download
from apps.projects.access import require
from apps.projects.models import Role
from apps.projects.scoped_views import (
    ProjectDeleteView,
    ProjectDetailView,
    ProjectEditView,
    ProjectFormView,
    ProjectPage,
    ProjectView,
)
from apps.reliability import charts, services, tables
from apps.reliability.analysis_forms import CombinationForm, SettingsForm
from apps.reliability.answer import analysed_length, answer, is_empty, track_record_sentence, trend_label
from apps.reliability.doubts import doubt_about
from apps.reliability.exports import results_download
from apps.reliability.forms import DatasetForm, ObjectiveForm
from apps.reliability.models import Analysis, Dataset
from apps.reliability.rows import as_export
from apps.reliability.summaries import summarise
from apps.reliability.units import Units

_LEADERS = 3  # the models that the comparison charts show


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
        context["may_change"] = self.project.role in dataset.role_to_change.and_above()
        context["doubt"] = analysis and doubt_about(dataset, analysis.result)
        return context | (_analysis_context(analysis, dataset.units) if analysis else {})


def _analysis_context(analysis: Analysis, units: Units) -> dict[str, Any]:
    result, curves = analysis.result, analysis.curves
    context = {
        "result": result,
        "is_empty": is_empty(result),
        "units": units,
        "answer": answer(result, units),
        "length": units.duration(analysed_length(result)),
        "trend": trend_label(result),
        "record_charts": charts.of_record(result, curves, units) if curves else [],
    }
    if not curves or result["forecast"] is None:
        return context
    models = tables.model_rows(result, units)
    leaders = [row["model"] for row in models if row["model"] in curves["models"]][:_LEADERS]
    return context | {
        "forecast_charts": charts.of_forecast(result, curves, units),
        "reliability_chart": charts.reliability(curves, units),
        "track_record": track_record_sentence(result["track_record"] or []),
        "track_chart": result["track_record"] and charts.track_record(result["track_record"], units),
        "models": models,
        "model_charts": charts.of_models(leaders, curves, units),
        "least_squares": tables.least_squares_rows(result, units),
        "combination": result["combination"] and tables.combination(result["combination"], result, units),
    }


class ModelView(ProjectDetailView[Dataset]):
    """All that one model says."""

    model = Dataset
    template_name = "reliability/model.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        name, units, analysis = self.kwargs["growth_model"], self.object.units, self.object.latest_analysis()
        entries = analysis.result["models"] if analysis else []
        entry = next((entry for entry in entries if entry["model"] == name), None)
        if analysis is None or entry is None:
            raise Http404
        curves = analysis.curves or {}
        return super().get_context_data(
            analysis=analysis,
            entry=entry,
            units=units,
            estimates=tables.estimate_rows(entry["estimates"], analysis.result, units),
            charts=charts.of_models([name], curves, units) if name in curves.get("models", ()) else [],
            **kwargs,
        )


class DatasetEditView(ProjectEditView):
    model = Dataset
    form_class = DatasetForm

    def get_object(self, queryset: Any = None) -> Dataset:
        dataset: Dataset = super().get_object()
        require(self.project, dataset.role_to_change)
        if self.project.role in dataset.role_to_delete.and_above():
            self.delete_route = "reliability:delete"
        return dataset

    def store(self, instance: Dataset) -> None:
        services.change_dataset(
            instance, self.user, {name: getattr(instance, name) for name in DatasetForm.Meta.fields}
        )


class DatasetDeleteView(ProjectDeleteView):
    model = Dataset
    list_route = "reliability:datasets"
    consequence = "Its rows and analyses are deleted. This cannot be undone."

    def get_object(self, queryset: Any = None) -> Dataset:
        dataset: Dataset = super().get_object()
        require(self.project, dataset.role_to_delete)
        return dataset


class DatasetFormView(ProjectFormView):
    model = Dataset

    def get_form_kwargs(self) -> dict[str, Any]:
        self.dataset: Dataset = self.get_object()
        require(self.project, self.dataset.role_to_change)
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
    template_name = "reliability/settings.html"
    title = "Analysis settings"

    def save(self, form: SettingsForm) -> str:
        return self.change(options=form.options())


class CombinationView(DatasetFormView):
    form_class = CombinationForm
    template_name = "reliability/settings.html"
    title = "Combine models"
    introduction = (
        "Give a weight to each model that you trust; they need not add up to 1. Leave all empty for no "
        "combination. The forecast at the top of the page does not depend on it."
    )

    def save(self, form: CombinationForm) -> str:
        return self.change(options=self.dataset.options | {"weights": form.weights()})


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


class ResultsView(ProjectView):
    model = Dataset

    def get(self, request: HttpRequest, pk: int, file_format: str) -> HttpResponse:
        return results_download(self.get_object(), file_format)
