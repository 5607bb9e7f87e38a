"""Work that follows every change to a project, and runs once for a burst of them."""

from django.db import connection

from apps.jobs.models import Job
from apps.jobs.services import enqueue
from apps.projects.models import Project


def enqueue_after_burst(kind: str, project_id: int, label: str, delay: float) -> None:
    """The job's subject is its kind."""
    waiting = Job.objects.filter(project=project_id, kind=kind, subject=kind, status=Job.Status.QUEUED)
    # A job that still waits will see whatever is committed by now, so only an open transaction needs its lock.
    if not connection.in_atomic_block and waiting.exists():
        return
    if project := Project.objects.filter(pk=project_id).first():
        enqueue(kind, project, label, subject=kind, delay=delay)
