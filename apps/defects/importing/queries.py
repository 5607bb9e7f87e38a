from datetime import datetime

from apps.defects.importing.models import JOB_KIND, SavedMapping
from apps.jobs.models import Job
from apps.projects.models import Project


def last_import(project: Project) -> datetime | None:
    """When the log last took in a tracker's defects. None if it has since been kept in SRel itself."""
    imports = project.jobs.filter(kind=JOB_KIND, status=Job.Status.DONE, result__dry_run=False)
    imports = imports.filter(stored_import__undone_at=None)
    finished = imports.order_by("-finished_at").values_list("finished_at", flat=True).first()
    if finished and not project.defects.filter(found_at__gt=finished, external_key="").exists():
        return finished
    return None


def chosen_severities(project: Project) -> set[str]:
    """The trackers' words, by `name_key`, whose severity somebody has chosen."""
    mappings = SavedMapping.objects.in_project(project)
    return {word for mapping in mappings for word in mapping.options.values.get("severity", {})}
