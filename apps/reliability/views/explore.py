"""A data set converted, scaled or smoothed. The view is in the URL, and the rows are never changed."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from apps.core.downloads import table_download
from apps.core.forms import errors_shown_on
from apps.projects.scoped_views import ProjectPage
from apps.reliability import charts, services
from apps.reliability.analysis_forms import ViewForm
from apps.reliability.answer import TREND_LABELS
from apps.reliability.engine.trend import trend
from apps.reliability.models import Dataset
from apps.reliability.units import UNNAMED, Units
from apps.reliability.viewing import Viewed


class ViewPage(ProjectPage):
    model = Dataset
    template_name = "reliability/view.html"

    def open(self) -> Viewed | None:
        """None where the form has errors."""
        self.dataset: Dataset = self.get_object()
        self.form = ViewForm(self.request.GET)
        if self.form.is_valid():
            with errors_shown_on(self.form):
                return Viewed.of(self.dataset, self.form.view())
        return None

    def page(self, viewed: Viewed | None) -> HttpResponse:
        context = self.get_context_data(dataset=self.dataset, form=self.form, viewed=viewed)
        if viewed:
            units, tested = Units(viewed.unit or UNNAMED), trend(viewed.data)
            context |= {
                "length": units.duration(viewed.data.end),
                "laplace": tested["laplace"],
                "trend": TREND_LABELS[tested["verdict"]],
                "charts": charts.of_view(viewed, units) if viewed.data.failures else [],
            }
        return self.render_to_response(context)


class ExploreView(ViewPage):
    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        return self.page(self.open())

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        """Saves the converted rows as a data set of their own, so that models can be fitted to them."""
        viewed = self.open()
        if viewed is None:
            return self.page(None)
        copy = Dataset(
            project=self.project,
            name=f"{self.dataset.name[:188]} (converted)",
            unit=viewed.unit,
            stored_data=viewed.data.to_json(),
            severities=list(viewed.data.severities),
        )
        return redirect(services.create_dataset(copy, self.user))


class ViewExportView(ViewPage):
    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        viewed = self.open()
        if viewed is None:
            return self.page(None)
        return table_download(f"{self.dataset} view", kwargs["file_format"], [viewed.as_export()])
