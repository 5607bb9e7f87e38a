from typing import Any

from django.http import HttpRequest

from apps.core.registry import Section, add_link, panel
from apps.measures.queries import readings
from apps.measures.verdicts import release_verdict
from apps.projects.models import Project, Release

add_link(Section.SITE, "Across projects", "measures:organisation", 35)
add_link(Section.IMPROVE, "Measures", "measures:overview", 20)


@panel("release", "measures/panel.html", order=40)
def release_measures(request: HttpRequest, project: Project, release: Release) -> dict[str, Any]:
    targeted = [row for row in project.tracked_measures.all() if row.has_target]
    found = readings(release, targeted)
    return {"verdict": release_verdict(release, found), "doubtful": [row for row in found if not row.met]}
