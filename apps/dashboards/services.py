import uuid

from apps.dashboards.models import ProjectRevision
from apps.projects.models import Project


def renew_revision(project_id: int) -> None:
    is_renewed = ProjectRevision.objects.filter(project=project_id).update(token=uuid.uuid4())
    if not is_renewed and Project.objects.filter(pk=project_id).exists():
        ProjectRevision.objects.update_or_create(project_id=project_id, defaults={"token": uuid.uuid4()})
