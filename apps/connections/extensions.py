from typing import Any

from django.http import HttpRequest

from apps.core.registry import Section, add_link, panel
from apps.projects.models import Project

add_link(Section.PROJECT, "Tracker connections", "connections:list", 40, icon="plug")


@panel("import", "connections/import_panel.html")
def instead_of_files(request: HttpRequest, project: Project) -> dict[str, Any]:
    return {}
