"""One measure for one release: its inputs, where they came from, and recording it."""

from dataclasses import replace
from functools import cached_property
from typing import Any

from django.contrib import messages
from django.http import Http404

from apps.calculators.declaring import Calculator, Choice, Input, Numbers, Table
from apps.calculators.declaring.grids import Grid
from apps.calculators.declaring.showing import show
from apps.core.formatting import significant
from apps.measures import queries, services
from apps.measures.catalogue import BY_COMPONENT, BY_SEVERITY, SLUGS
from apps.measures.filling import Evidence
from apps.measures.forms import RecordForm
from apps.measures.models import Measurement, Severities, narrowing_in_words
from apps.measures.values import Value, known, present_value
from apps.projects.models import Release
from apps.projects.scoped_views import ProjectDeleteView, ProjectFormView, ProjectPage, ProjectView

MOST_ROWS_SHOWN = 200


class ValueMixin(ProjectView):
    model = Release

    @cached_property
    def evidence(self) -> Evidence:
        release = self.get_object()
        release.project = self.project
        if not (asked := self.request.GET.get("component")):
            return Evidence(release)
        for component in self.project.components.all() if self.kwargs["measure"] in BY_COMPONENT else ():
            if str(component.pk) == asked:
                return Evidence(release, component)
        raise Http404("There is no such measure.")

    @cached_property
    def value(self) -> Value:
        measure, severities = self.kwargs["measure"], self.request.GET.get("severities", Severities.ALL)
        if measure not in SLUGS or severities not in (
            Severities.values if measure in BY_SEVERITY else [Severities.ALL]
        ):
            raise Http404("There is no such measure.")
        return present_value(self.evidence, measure, severities)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        value = self.value
        narrowed = narrowing_in_words(value.severities, value.component)
        title = f"{value.calculator.title}{narrowed}: release {value.release}"
        return super().get_context_data(**kwargs) | {
            "value": value,
            "calculator": value.calculator,
            "title": title,
        }


class ValueView(ValueMixin, ProjectPage):
    template_name = "measures/value.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        value, calculator = self.value, _in_real_units(self.value)
        tracked = queries.tracked_measures(self.project).filter(
            measure=value.measure, severities=value.severities, component=value.component
        )
        context = super().get_context_data(
            readings=[queries.Reading(row, value) for row in tracked],
            inputs=[
                _input_row(entry, given)
                | {"heading": value.with_units(entry.heading), "origin": value.origins.get(entry.name)}
                for entry in calculator.inputs
                if (given := value.inputs.get(entry.name, entry.default if value.results else None))
                is not None
                and not _is_idle(entry, value)
            ],
        )
        if value.results:
            context["shown"] = show(calculator, value.results)
            context["charts"] = [
                replace(chart, y_title=value.with_units(chart.y_title))
                for chart in calculator.draw(value.inputs, value.results)
            ]
        return context


def _in_real_units(value: Value) -> Calculator:
    outputs = [replace(output, unit=value.with_units(output.unit)) for output in value.calculator.outputs]
    return replace(value.calculator, outputs=outputs)


def _is_idle(entry: Input, value: Value) -> bool:
    """These have defaults, but apply only to a typed record of failures."""
    return entry.name in ("model", "quiet_time") and not (
        value.inputs.get("gaps") or value.inputs.get("counts")
    )


def _input_row(entry: Input, given: Any) -> dict[str, Any]:
    def cell(content: Any) -> str:
        return significant(content, 6) if isinstance(content, int | float) else content or ""

    row = {"is_default": given == entry.default}
    if not isinstance(entry, Grid):
        return row | {"text": entry.options[given] if isinstance(entry, Choice) else cell(given)}
    shown, row["count"] = given[:MOST_ROWS_SHOWN], len(given)
    if isinstance(entry, Numbers):
        return row | {"text": "; ".join(map(cell, shown)) + (" …" if len(given) > len(shown) else "")}
    if not isinstance(entry, Table):
        return row | {"headings": range(1, len(given) + 1), "rows": [list(map(cell, line)) for line in shown]}
    columns = [column for column in entry.columns if any(line.get(column.name) is not None for line in shown)]
    rows = [[cell(line.get(column.name)) for column in columns] for line in shown]
    return row | {"headings": [column.heading for column in columns], "rows": rows}


class RecordView(ValueMixin, ProjectFormView):
    template_name = "measures/record.html"
    form_class = RecordForm

    def get_form_kwargs(self) -> dict[str, Any]:
        filled = known(self.evidence, self.value.measure, self.value.severities)
        return super().get_form_kwargs() | {"value": self.value, "filled": filled}

    def save(self, form: RecordForm) -> str:
        services.record(
            self.value.release,
            self.value.measure,
            form.inputs,
            self.user,
            from_logs=form.unchanged,
            follow=form.cleaned_data.get("follow", False),
            severities=self.value.severities,
            component=self.value.component,
            note=form.cleaned_data["note"],
        )
        messages.success(self.request, "The value is recorded.")
        return self.value.url()


class MeasurementDeleteView(ProjectDeleteView):
    model = Measurement
    consequence = "What was entered is lost. If the logs can give the measure, it will come from them again."

    def next_url(self) -> str:
        return self.back

    def get_object(self, queryset: Any = None) -> Any:
        row = super().get_object()
        self.back = Value(row.release, row.measure, row.severities, component=row.component).url()
        return row
