"""Evidence from the work logged in the assessed projects. It informs the team and never rates."""

from dataclasses import asdict
from typing import Any

from apps.accounts.models import User
from apps.assessments.access import open_projects
from apps.assessments.frameworks.structure import Area
from apps.assessments.models import Assessment
from apps.assessments.work import sources  # noqa: F401 (importing it declares them)
from apps.assessments.work.declaring import SOURCES
from apps.projects.models import Project

FORMAT = 1


def evidence_for(assessment: Assessment, user: User, areas: list[Area]) -> list[dict[str, Any]]:
    """An entry for each source and each project that the user may open today, whenever it was gathered.
    One that pools projects needs all of them to be open."""
    projects = {project.pk: project for project in open_projects(assessment, user)}
    frozen = assessment.final_work_evidence
    entries = frozen["entries"] if frozen else _gather(list(projects.values()), areas)
    codes = {area.code for area in areas}
    return [
        entry | {"project": projects[entry["project"]], "projects": [projects[pk] for pk in behind]}
        for entry in entries
        if set(behind := entry.get("projects", [entry["project"]])) <= set(projects)
        and codes & set(entry["areas"])
    ]


def snapshot(assessment: Assessment) -> dict[str, Any]:
    return {"format": FORMAT, "entries": _gather(list(assessment.projects.all()), assessment.scope.areas)}


def has_sources(area: Area) -> bool:
    return any(source.bears_on(area) for source in SOURCES)


def _gather(projects: list[Project], areas: list[Area]) -> list[dict[str, Any]]:
    return [
        {
            "source": source.slug,
            "title": source.title,
            "areas": codes,
            "project": group[0].pk,
            "projects": [project.pk for project in group],
            "url": source.url(group),
            "facts": [asdict(fact) for fact in source.facts(group)],
        }
        for source in SOURCES
        if (codes := [area.code for area in areas if source.bears_on(area)])
        for group in source.groups(projects)
    ]
