from collections import Counter
from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse

from apps.core.downloads import table_download
from apps.defects.references import named_defect
from apps.inspections import charts, limits, metrics, services
from apps.inspections.filters import InspectionFilter
from apps.inspections.forms import FindersForm, FindingForm, InspectionForm, participant_forms
from apps.inspections.history import FEWEST_FOR_READINGS, MEASURES, READINGS, History, histories
from apps.inspections.models import Finding, Inspection
from apps.inspections.tables import InspectionTable, as_export
from apps.projects.scoped_forms import obvious_release
from apps.projects.scoped_views import (
    ProjectDeleteView,
    ProjectDetailView,
    ProjectEditView,
    ProjectFormView,
    ProjectListView,
    ProjectPage,
    ProjectView,
)
from apps.projects.services import delete_row


class InspectionListView(ProjectListView):
    model = Inspection
    table_class = InspectionTable
    filterset_class = InspectionFilter
    template_name = "inspections/list.html"
    title = "Inspections"
    empty_text = "No inspections yet. Log one to see what it cost, what it found and what it probably missed."
    add_route, add_label = "inspections:add", "Log an inspection"

    def get_queryset(self) -> QuerySet[Inspection]:
        return super().get_queryset().select_related("project", "release").defer("notes")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(summary=metrics.summarise(kwargs["object_list"]), **kwargs)


class ExportView(ProjectView):
    model = Inspection

    def get(self, request: HttpRequest, file_format: str) -> HttpResponse:
        chosen = InspectionFilter(request.GET, self.get_queryset(), project=self.project).qs
        return table_download(f"{self.project.slug}-inspections", file_format, [as_export(chosen)])


class ChartsView(ProjectPage):
    template_name = "inspections/charts.html"
    title = "Inspection charts"
    introduction = "Each inspection is compared with the earlier ones of its kind."
    extra_context = {"fewest": limits.FEWEST, "settled": limits.SETTLED, "fewest_timed": FEWEST_FOR_READINGS}

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        known = [history for history in histories(self.project) if history.completed]
        asked = [history for history in known if history.key == self.request.GET.get("of")]
        shown = _history_context((asked or known)[0]) if known else {}
        return super().get_context_data(histories=known, **shown, **kwargs)


def _history_context(history: History) -> dict[str, Any]:
    readings = Counter(history.reading(row) for row in history.timed)
    return {
        "history": history,
        "checked": sum(point.is_checked for point in history.completed),
        "outside": [point for point in reversed(history.completed) if point.signals],
        "control_charts": list(filter(None, (charts.control_chart(history, name) for name in MEASURES))),
        "effort_chart": charts.effort_chart(history),
        "readings": [(reading, readings[reading]) for reading in READINGS.values()],
        "present": [
            (MEASURES[name], history.unit_of(name), row) for name, row in history.present_limits().items()
        ],
    }


class InspectionView(ProjectDetailView[Inspection]):
    model = Inspection
    template_name = "inspections/inspection.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        inspection = self.object
        history = History.around(inspection)
        point = history.point_of(inspection)
        form = FindingForm(project=self.project, inspection=inspection)
        form.fields["title"].widget.attrs["autofocus"] = "added" in self.request.GET
        findings = inspection.findings.select_related("defect__project", "defect__severity", "defect__type")
        return super().get_context_data(
            history=history,
            point=point,
            figures=point.figures,
            checks=[(check, history.unit_of(name)) for name, check in point.checks.items()],
            reading=history.reading(point.figures),
            left=metrics.defects_left(inspection),
            findings=findings.prefetch_related("found_by__user"),
            participants=metrics.participants_of(inspection),
            form=form,
            **kwargs,
        )


class InspectionEditView(ProjectEditView):
    model = Inspection
    form_class = InspectionForm
    template_name = "inspections/form.html"
    list_route, delete_route = "inspections:inspections", "inspections:delete"

    def get_initial(self) -> dict[str, Any]:
        if "pk" in self.kwargs:
            return {}
        release = self.request.GET.get("release") or obvious_release(self.project)
        return {"held_on": self.project.today(), "release": release}

    def get_form(self, form_class: Any = None) -> Any:
        form = super().get_form(form_class)
        self.people = participant_forms(self.project, form.instance, form.data if form.is_bound else None)
        return form

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(**kwargs) | {"people": self.people}

    def form_valid(self, form: InspectionForm) -> HttpResponse:
        return super().form_valid(form) if self.people.is_valid() else self.form_invalid(form)

    def store(self, instance: Inspection) -> None:
        services.save_inspection(instance, self.user)
        staying = self.people.save(commit=False)
        for participant in self.people.deleted_objects:
            delete_row(participant)
        for participant in staying:
            services.save_participant(participant)


class InspectionDeleteView(ProjectDeleteView):
    model = Inspection
    list_route = "inspections:inspections"
    consequence = "Its times and participants are deleted. The defects that it found stay in the log."


class FindingAddView(ProjectFormView):
    model = Inspection
    form_class = FindingForm
    title = "Add a finding"
    submit_label = "Add finding"

    def get_form_kwargs(self) -> dict[str, Any]:
        self.inspection: Inspection = self.get_object()
        self.extra_context = {"cancel_url": self.inspection.get_absolute_url()}
        return super().get_form_kwargs() | {"inspection": self.inspection}

    def save(self, form: FindingForm) -> str:
        defect = named_defect(self.project, form.cleaned_data)
        services.add_finding(self.inspection, defect, form.cleaned_data["found_by"], self.user)
        return f"{self.inspection.get_absolute_url()}?added"


class FindingEditView(ProjectFormView):
    model = Finding
    form_class = FindersForm
    delete_label = "Remove"

    def get_form_kwargs(self) -> dict[str, Any]:
        self.finding = finding = self.get_object()
        self.title = f"Who found {finding}?"
        self.extra_context = {
            "cancel_url": finding.inspection.get_absolute_url(),
            "delete_url": self.url("inspections:finding_delete", finding.pk),
        }
        own = {"inspection": finding.inspection, "initial": {"found_by": finding.found_by.all()}}
        return super().get_form_kwargs() | own

    def save(self, form: FindersForm) -> str:
        services.credit(self.finding, form.cleaned_data["found_by"])
        return self.url("inspections:inspection", self.finding.inspection_id)


class FindingDeleteView(ProjectDeleteView):
    model = Finding
    verb, outcome = "Remove", "removed"
    consequence = "The defect stays in the log, and no longer counts for this inspection."

    def get_object(self, queryset: QuerySet[Any] | None = None) -> Any:
        self.finding = super().get_object()
        return self.finding

    def next_url(self) -> str:
        return self.url("inspections:inspection", self.finding.inspection_id)
