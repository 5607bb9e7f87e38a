"""The catalogue, the project's chosen measures, and their trends."""

from collections import defaultdict
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse

from apps.calculators.declaring import find
from apps.core.downloads import table_download
from apps.core.tables.writing import Export
from apps.measures import queries
from apps.measures.catalogue import CATEGORIES, SLUGS, number_of
from apps.measures.charts import trend_chart
from apps.measures.filling import FILLERS, in_order
from apps.measures.filling.failures import LazyLogs
from apps.measures.forms import TrackingForm
from apps.measures.models import TrackedMeasure
from apps.measures.verdicts import release_verdict, trend_verdict
from apps.projects.models import Release, Role
from apps.projects.scoped_views import ProjectDeleteView, ProjectEditView, ProjectPage, ProjectView

RELEASES_SIDE_BY_SIDE = 4


class OverviewView(ProjectPage):
    template_name = "measures/overview.html"
    title = "Measures"
    introduction = "The IEEE 982.1 measures that this project follows, against their targets."

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        releases, tracked = (
            in_order(self.project.releases.all()),
            list(queries.tracked_measures(self.project)),
        )
        context = super().get_context_data(releases=releases[::-1], tracked=tracked)
        if not (releases and tracked):
            return context
        release = self.chosen(releases)
        shown = releases[: releases.index(release) + 1][-RELEASES_SIDE_BY_SIDE:]
        reader = LazyLogs(self.project)
        columns = [queries.readings(column, tracked, reader) for column in shown]
        rows = [{"now": row[-1], "earlier": row[-2::-1]} for row in zip(*columns, strict=True)]
        return context | {
            "release": release,
            "earlier": shown[-2::-1],
            "rows": rows,
            "verdict": release_verdict(release, columns[-1]),
        }

    def chosen(self, releases: list[Release]) -> Release:
        """By default the next to ship."""
        if not (asked := self.request.GET.get("release")):
            return next((release for release in releases if not release.ended_on), releases[-1])
        for release in releases:
            if str(release.pk) == asked:
                return release
        raise Http404("The project has no such release.")


class ExportView(ProjectView):
    def get(self, request: HttpRequest, file_format: str) -> HttpResponse:
        tracked = list(queries.tracked_measures(self.project))
        headers = ["Release", "Measure", "Name", "Value", "Lower bound", "Upper bound", "Unit"]
        headers += ["Target: at least", "Target: at most", "Status", "Source", "Why not"]
        reader = LazyLogs(self.project)
        rows = (
            _export_row(r)
            for release in in_order(self.project.releases.all())[-queries.TREND_RELEASES :]
            for r in queries.readings(release, tracked, reader)
        )
        return table_download(
            f"{self.project.slug}-measures", file_format, [Export("Measures", headers, rows)]
        )


def _export_row(reading: queries.Reading) -> list[object]:
    tracked = reading.tracked
    figures = reading.value, reading.low, reading.high, reading.unit, tracked.at_least, tracked.at_most
    verdict = reading.status_label, reading.source, reading.reason
    return [reading.release.name, tracked.measure, str(tracked), *figures, *verdict]


class CatalogueView(ProjectPage):
    template_name = "measures/catalogue.html"
    title = "Catalogue of measures"
    introduction = (
        "The 39 measures of IEEE 982.1, by the standard's nine categories. A measure can be in several."
    )

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        tracked = defaultdict(list)
        for row in queries.tracked_measures(self.project):
            tracked[row.measure].append(row)
        only_filled = self.request.GET.get("filled") == "yes"
        sections = [
            {
                "category": category,
                "measures": [
                    {
                        "calculator": c,
                        "number": number_of(c.slug),
                        "fills": c.slug in FILLERS,
                        "tracked": tracked[c.slug],
                    }
                    for c in category.measures
                    if c.slug in FILLERS or not only_filled
                ],
            }
            for category in CATEGORIES
        ]
        return super().get_context_data(categories=sections, only_filled=only_filled)


class TrendView(ProjectPage):
    model = TrackedMeasure
    template_name = "measures/trend.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        tracked = self.get_object()
        tracked.project = self.project
        readings = queries.trend(tracked)
        return super().get_context_data(
            title=str(tracked),
            tracked=tracked,
            readings=readings[::-1],
            verdict=trend_verdict(tracked, readings),
            chart=trend_chart(tracked, readings),
        )


class TrackingEditView(ProjectEditView):
    model = TrackedMeasure
    form_class = TrackingForm
    write_role = Role.MANAGER
    list_route = "measures:catalogue"
    delete_route = "measures:delete"

    def get_form_kwargs(self) -> dict[str, Any]:
        arguments = super().get_form_kwargs()
        measure = self.object.measure if self.object else self.kwargs["measure"]
        if measure not in SLUGS:
            raise Http404("There is no such measure.")
        calculator = find(measure)
        self.title = f"{'Target for' if self.object else 'Track'} “{calculator.title}”"
        self.introduction = f"{calculator.summary} {calculator.reading}"
        return arguments | {"measure": measure}


class TrackingDeleteView(ProjectDeleteView):
    model = TrackedMeasure
    write_role = Role.MANAGER
    list_route = "measures:overview"
    consequence = "Its target is lost, and whatever is bound to it loses its value. Recorded values are kept."
