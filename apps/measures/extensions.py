from typing import Any

from django.db.models import Model
from django.dispatch import receiver
from django.http import HttpRequest

from apps.core.registry import Section, add_link, panel
from apps.measures.datasets import request_datasets
from apps.measures.models import TrackedMeasure
from apps.measures.queries import readings
from apps.measures.verdicts import release_verdict
from apps.projects.models import Project, Release
from apps.projects.signals import project_changed

add_link(Section.SITE, "Across projects", "measures:organisation", 35)
add_link(Section.IMPROVE, "Measures", "measures:overview", 20)


@panel("release", "measures/panel.html", order=40)
def release_measures(request: HttpRequest, project: Project, release: Release) -> dict[str, Any]:
    targeted = [row for row in project.tracked_measures.all() if row.has_target]
    found = readings(release, targeted)
    return {"verdict": release_verdict(release, found), "doubtful": [row for row in found if not row.met]}


@receiver(project_changed)
def keep_datasets_by_severity(sender: type[Model], project_id: int, **kwargs: Any) -> None:
    if sender in (TrackedMeasure, Release):
        request_datasets(project_id)
