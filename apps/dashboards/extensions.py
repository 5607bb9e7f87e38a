from typing import Any

from django.dispatch import receiver

from apps.dashboards.models import ProjectRevision
from apps.dashboards.services import renew_revision
from apps.projects.caching import follow_revisions
from apps.projects.models import Project
from apps.projects.signals import project_changed


@receiver(project_changed)
def drop_cached_figures(project_id: int, **kwargs: Any) -> None:
    renew_revision(project_id)


def revision_of(project: Project) -> str | None:
    tokens = ProjectRevision.objects.filter(project=project).values_list("token", flat=True)
    return next(map(str, tokens), None)


follow_revisions(revision_of)
