from typing import Any

from django.dispatch import receiver
from django.http import HttpRequest

from apps.accounts.models import signed_in
from apps.core.registry import panel
from apps.dashboards import queries
from apps.dashboards.charts import activity_bars
from apps.dashboards.models import ProjectRevision
from apps.dashboards.services import renew_revision
from apps.dashboards.tabs import tabs_of
from apps.projects.caching import follow_revisions
from apps.projects.models import Project, Release
from apps.projects.signals import project_changed
from apps.readiness.figures import gate_figures
from apps.readiness.overview import glances, without_old_versions

MAX_ON_HOME_PAGE = 20


@receiver(project_changed)
def drop_cached_figures(project_id: int, **kwargs: Any) -> None:
    renew_revision(project_id)


def revision_of(project: Project) -> str | None:
    tokens = ProjectRevision.objects.filter(project=project).values_list("token", flat=True)
    return next(map(str, tokens), None)


follow_revisions(revision_of)


@panel("home", "dashboards/home.html", order=10)
def home(request: HttpRequest) -> dict[str, Any]:
    dashboard = queries.home_dashboard(signed_in(request))
    shown = dashboard.releases if "all" in request.GET else dashboard.releases[:MAX_ON_HOME_PAGE]
    return {**vars(dashboard), "glances": shown, "more": len(dashboard.releases) - len(shown)}


@panel("project", "dashboards/overview.html", order=10)
def overview(request: HttpRequest, project: Project) -> dict[str, Any]:
    dashboard = queries.project_dashboard(project)
    current = dashboard.current_release
    figures = gate_figures(current.gates) if current else []
    return {**vars(dashboard), "gate_figures": figures, "bars": activity_bars(dashboard.activity)}


@panel("releases", "dashboards/releases.html")
def releases_under_way(request: HttpRequest, project: Project) -> dict[str, Any] | None:
    found, unplanned = without_old_versions(glances(project.releases.all()))
    return {"glances": found, "unplanned": unplanned} if found or unplanned else None


@panel("release", "dashboards/release_summary.html", order=10)
def release_summary(request: HttpRequest, project: Project, release: Release) -> dict[str, Any]:
    dashboard = None if release.ended_on else queries.release_dashboard(release)
    return {"dashboard": dashboard, "signed": release.sign_offs.defer("evidence").first()}


@panel("release-tabs", "dashboards/release_tabs.html")
def release_tabs(request: HttpRequest, project: Project, release: Release) -> dict[str, Any]:
    route = request.resolver_match.view_name if request.resolver_match else ""
    return {"tabs": tabs_of(project, release, route)}
