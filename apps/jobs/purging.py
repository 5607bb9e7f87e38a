"""The job that removes what a large deleted project has left."""

import time
from datetime import timedelta
from typing import Any

from django.db import connection
from django.db.models import Q
from django.dispatch import receiver
from django.utils import timezone

from apps.jobs.models import Job
from apps.jobs.registry import PURGE, Queue, job_kind, periodic
from apps.jobs.running import JobRun
from apps.jobs.services import enqueue
from apps.projects.models import Project
from apps.projects.purging import purge
from apps.projects.signals import purge_needed

TURN_SECONDS = 20  # after which other work gets the worker
RETRY_AFTER = timedelta(hours=1)


@receiver(purge_needed)
def start_purge(project: Project, **kwargs: Any) -> None:
    others = project.jobs.filter(status__in=Job.ACTIVE).exclude(kind=PURGE)
    others.update(status=Job.Status.CANCELLED, finished_at=timezone.now())
    enqueue(PURGE, project, f"Delete {project}", subject="project")


@job_kind(PURGE, Queue.LONG)
def purge_project(run: JobRun) -> None:
    """The job's own row goes last, with the project's."""
    began = resumed = time.monotonic()
    for _ in purge(run.job.project, keep=run.job):
        if time.monotonic() - began >= TURN_SECONDS:
            run.continue_later()
            return
        if connection.vendor == "sqlite":  # its waiting writers poll, and would never find the lock free
            time.sleep(min(time.monotonic() - resumed, 0.1))
            resumed = time.monotonic()


@periodic(seconds=60)
def resume_purges() -> None:
    """Nobody can see a deleted project's job fail, and so nobody would try it again."""
    recent = Q(status__in=Job.ACTIVE) | Q(finished_at__gt=timezone.now() - RETRY_AFTER)
    for project in Project.with_deleted.exclude(deleted_at=None):
        if not project.jobs.filter(recent, kind=PURGE).exists():
            start_purge(project)
