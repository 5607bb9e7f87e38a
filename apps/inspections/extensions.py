from typing import Any

from django.http import HttpRequest

from apps.core.registry import Section, add_link, panel
from apps.defects.models import Defect
from apps.inspections.metrics import summarise
from apps.inspections.models import Finding
from apps.projects.models import Project, Release

add_link(Section.WORK, "Inspections", "inspections:inspections", 20)


@panel("release-tests", "inspections/release_panel.html", order=40)
def release_inspections(request: HttpRequest, project: Project, release: Release) -> dict[str, Any]:
    return {"summary": summarise(release.inspections.all())}


@panel("defect", "inspections/defect_panel.html")
def inspection_of_defect(request: HttpRequest, defect: Defect, **page: Any) -> dict[str, Any] | None:
    findings = Finding.objects.filter(defect=defect).select_related("inspection__project")
    finding = findings.prefetch_related("found_by__user").first()
    return {"finding": finding} if finding else None
