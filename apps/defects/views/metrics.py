"""The metrics pages. Each is one tab, under the defect filter in its address."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

from apps.core.errors import InputError
from apps.defects import tables
from apps.defects.filters import analysis_filter, list_url
from apps.defects.metrics import charts
from apps.defects.metrics.age import age
from apps.defects.metrics.density import density, productivity
from apps.defects.metrics.flow import PERIODS, flow
from apps.defects.metrics.phases import phase_report
from apps.defects.models import DefectQuerySet
from apps.projects.caching import cached
from apps.projects.scoped_views import ProjectPage

T = TypeVar("T")
TABS = {
    "defects:metrics": "Arrivals and backlog",
    "defects:age": "Age",
    "defects:phases": "Phases",
    "defects:density": "Density",
    "defects:productivity": "Productivity",
}


class MetricsView(ProjectPage):
    title = "Defect metrics"

    def figures(self, defects: DefectQuerySet) -> dict[str, Any]:
        raise NotImplementedError

    def cached(self, compute: Callable[[], T]) -> T:
        # A filter may speak of the user, as "mine" does.
        return cached(self.project, (self.request.get_full_path(), self.user.pk), compute)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        self.filter = analysis_filter(self.project, self.request.GET)
        self.link = partial(list_url, self.project, self.request.GET)
        tabs = [(label, self.url(route)) for route, label in TABS.items()]
        context = super().get_context_data(filter=self.filter, tabs=tabs, list_url=self.link(), **kwargs)
        try:
            return context | self.figures(self.filter.matching())
        except InputError as error:
            return context | {"problem": error.message}


class FlowView(MetricsView):
    template_name = "defects/metrics/flow.html"
    extra_context = {"periods": list(PERIODS)}

    def figures(self, defects: DefectQuerySet) -> dict[str, Any]:
        period = self.request.GET.get("period", "")
        report = self.cached(lambda: flow(self.project, defects, period if period in PERIODS else ""))
        return {"report": report, "any": report.total, "charts": charts.flow_charts(report, self.link)}


class AgeView(MetricsView):
    template_name = "defects/metrics/age.html"

    def figures(self, defects: DefectQuerySet) -> dict[str, Any]:
        report = self.cached(lambda: age(defects))
        oldest = tables.for_table(defects.open().filter(found_at__isnull=False)).order_by("found_at")[:10]
        return {
            "report": report,
            "any": report.open or report.closed_with_dates or defects.exists(),
            "age_chart": charts.age_chart(report),
            "oldest": tables.DefectTable(list(oldest), orderable=False),
        }


class PhasesView(MetricsView):
    template_name = "defects/metrics/phases.html"

    def figures(self, defects: DefectQuerySet) -> dict[str, Any]:
        release = self.filter.chosen_release()
        report = self.cached(lambda: phase_report(self.project, defects, release))
        largest = max((max(row.found_by_origin) for row in report.phases), default=0)
        matrix = [
            (
                row,
                [
                    {
                        "count": count,
                        "possible": origin <= found and row.reached,
                        "shade": round(35 * count / largest) if count else 0,
                        "url": count
                        and self.link(phase_found=row.phase, phase_injected=report.phases[origin].phase),
                    }
                    for origin, count in enumerate(row.found_by_origin)
                ],
            )
            for found, row in enumerate(report.phases)
        ]
        rated = [row for row in report.phases if row.efficiency is not None]
        return {
            "report": report,
            "any": report.total,
            "release": release,
            "matrix": matrix,
            "leakiest": max(rated, key=lambda row: row.present - row.removed, default=None),
            "efficiency_chart": charts.efficiency_chart(report),
            "rayleigh_chart": charts.rayleigh_chart(report, self.link),
            "unplaced_url": self.link(phase_found="null"),
            "unknown_origin_url": self.link(phase_injected="null"),
        }


class DensityView(MetricsView):
    template_name = "defects/metrics/density.html"

    def figures(self, defects: DefectQuerySet) -> dict[str, Any]:
        report = self.cached(lambda: density(self.project, defects, self.filter.chosen("component")))
        return {
            "report": report,
            "any": report.without_component or any(row.defects for row in report.components),
            "density_chart": charts.density_chart(report, self.link),
            "unplaced_url": self.link(component="null"),
        }


class ProductivityView(MetricsView):
    template_name = "defects/metrics/productivity.html"

    def figures(self, defects: DefectQuerySet) -> dict[str, Any]:
        report = self.cached(lambda: productivity(self.project, defects, self.filter.chosen("release")))
        return {
            "report": report,
            "any": True,
            "latest": next((row for row in reversed(report.releases) if row.productivity), None),
            "charts": charts.productivity_charts(report),
            "unplaced_url": self.link(release="null"),
        }
