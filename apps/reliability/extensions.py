from typing import Any

from django.http import HttpRequest

from apps.core.registry import Section, add_link, panel
from apps.projects.models import Project, Release
from apps.reliability.live import receivers  # noqa: F401
from apps.reliability.summaries import summarise

add_link(Section.RELIABILITY, "Failure data", "reliability:datasets", 10)


@panel("project", "reliability/panel.html", order=20)
def project_datasets(request: HttpRequest, project: Project) -> dict[str, Any]:
    return {"summaries": summarise(project.datasets.all())}


@panel("release", "reliability/panel.html", order=20)
def release_datasets(request: HttpRequest, project: Project, release: Release) -> dict[str, Any]:
    return {"summaries": summarise(release.datasets.all())}
