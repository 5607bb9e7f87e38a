"""The tabs of the view across projects. Causal analysis fills two of them with panels."""

from typing import Any

from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.urls import reverse
from django.views.generic import TemplateView

from apps.accounts.models import signed_in
from apps.core.downloads import table_download
from apps.core.errors import InputError
from apps.core.tables.writing import Export
from apps.measures.organisation import wording
from apps.measures.organisation.baselines import Baseline, baselines_by_project, baselines_of
from apps.measures.organisation.charts import comparison_charts, control_chart
from apps.measures.organisation.releases import ESCAPE_DAYS, release_figures
from apps.projects.models import Project
from apps.projects.project_choice import chosen_projects

RELEASES_ON_A_PAGE = 50
TABS = {
    "measures:organisation": "Releases",
    "measures:baselines": "Baselines",
    "measures:shared_pareto": "Pareto chart",
    "measures:prevention": "What worked",
}


class AcrossProjectsView(TemplateView):
    title = "Across projects"
    projects: list[Project]

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        try:
            self.projects = chosen_projects(signed_in(request), request.GET.getlist("project"))
        except InputError as error:
            raise Http404(error.message) from None
        return super().dispatch(request, *args, **kwargs)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(
            tabs=[(label, reverse(route)) for route, label in TABS.items()],
            projects=self.projects,
            choices=Project.objects.for_user(signed_in(self.request)),
            simulated=[project for project in self.projects if project.simulated],
            escape_days=ESCAPE_DAYS,
            **kwargs,
        )


class ReleasesView(AcrossProjectsView):
    template_name = "measures/organisation/releases.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        releases = release_figures(self.projects)
        return super().get_context_data(
            page=Paginator(releases[::-1], RELEASES_ON_A_PAGE).get_page(self.request.GET.get("page")),
            headline=wording.releases_headline(releases),
            charts=comparison_charts(releases),
            estimated=sum(row.release.released_on_is_estimate for row in releases),
        )


class ExportView(AcrossProjectsView):
    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        headers = ["Project", "Release", "Shipped", "Window over", "Size written", "Unit of size", "Density"]
        headers += ["Found before shipping", "Escapes", "Removal efficiency", "Median days to fix"]
        rows = (
            [
                *(row.project.name, row.release.name, row.released_on, "yes" if row.is_settled else "no"),
                *(row.size, row.project.size_unit, row.density, row.found_before, row.escapes),
                *(row.removal_efficiency, row.days_to_fix),
            ]
            for row in release_figures(self.projects)
        )
        return table_download("releases", kwargs["file_format"], [Export("Releases", headers, rows)])


def _shown(baseline: Baseline) -> dict[str, Any]:
    tone, label = wording.BADGES[baseline.state]
    return {"baseline": baseline, "tone": tone, "label": label, "centre": wording.centre_text(baseline)}


class BaselinesView(AcrossProjectsView):
    template_name = "measures/organisation/baselines.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        releases = release_figures(self.projects)
        together, apart = baselines_of(releases), baselines_by_project(releases)
        sections = [
            _shown(baseline)
            | {
                "summary": wording.summary(baseline),
                "signals": wording.named_signals(baseline),
                "chart": control_chart(baseline),
            }
            for baseline in together
        ]
        return super().get_context_data(
            headline=wording.baselines_headline(together),
            sections=sections,
            by_project=[(project, list(map(_shown, own))) for project, own in apart.items()],
        )


class PanelsView(AcrossProjectsView):
    template_name = "measures/organisation/panels.html"
    slot = ""
