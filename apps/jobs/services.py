from datetime import datetime, timedelta
from typing import Any

from django.db import transaction
from django.utils import timezone

from apps.accounts.models import User
from apps.core.errors import InputError
from apps.jobs.broker import send_message
from apps.jobs.models import Job
from apps.jobs.registry import KINDS
from apps.projects.models import Project

TASK_NAME = "srel.run_job"
REST_FACTOR, MAX_REST = 4, timedelta(minutes=1)


@transaction.atomic
def enqueue(
    kind: str,
    project: Project,
    label: str,
    *,
    arguments: dict[str, Any] | None = None,
    subject: str = "",
    page: str = "",
    user: User | None = None,
    delay: float = 0,
) -> Job:
    """Queue work for after the commit. A job that still waits for the same `subject` serves for this one
    too, so with a `delay` a burst of changes runs once. Such work also rests for longer than its last run took, so
    that a large project that keeps changing does not keep a worker."""
    due_at = timezone.now() + timedelta(seconds=delay)
    same = Job.objects.filter(project=project, kind=kind, subject=subject, status=Job.Status.QUEUED)
    # The lock keeps a worker from claiming the waiting job until the caller's change is committed.
    job = same.select_for_update().first() if subject else None
    if job and (delay or job.due_at <= due_at):
        return job
    if delay and subject:
        due_at = max(due_at, _rested_at(project, kind, subject) or due_at)
    if job is None:
        job = Job(project=project, kind=kind, subject=subject, arguments=arguments or {})
    job.label, job.page, job.started_by = label[:300], page, user
    job.due_at = job.signalled_at = due_at
    job.save()
    transaction.on_commit(lambda: wake_worker(job))
    return job


def _rested_at(project: Project, kind: str, subject: str) -> datetime | None:
    done = project.jobs.filter(kind=kind, subject=subject, status=Job.Status.DONE, started_at__isnull=False)
    began, ended = done.values_list("started_at", "finished_at").first() or (None, None)
    return ended + min(REST_FACTOR * (ended - began), MAX_REST) if began and ended else None


def wake_worker(job: Job) -> bool:
    """Send the message. If the broker is down the row still stands, and the sweep sends it later."""
    wait = (job.due_at - timezone.now()).total_seconds()
    return send_message(TASK_NAME, [job.pk], KINDS[job.kind].queue, wait)


def cancel(job: Job) -> None:
    if not _move(job, Job.ACTIVE, status=Job.Status.CANCELLED, finished_at=timezone.now()):
        raise InputError(f"This job is already {job.status}.")


def retry(job: Job) -> None:
    now = timezone.now()
    fresh = {"progress": 0, "step": "", "error": "", "result": None, "losses": 0, "finished_at": None}
    ended = (Job.Status.FAILED, Job.Status.CANCELLED)
    if not _move(job, ended, status=Job.Status.QUEUED, due_at=now, signalled_at=now, **fresh):
        raise InputError(f"This job is {job.status}; only a failed or cancelled one can be tried again.")
    transaction.on_commit(lambda: wake_worker(job))


def _move(job: Job, sources: tuple[Job.Status, ...], **values: Any) -> bool:
    moved = Job.objects.filter(pk=job.pk, status__in=sources).update(**values)
    job.refresh_from_db()
    return bool(moved)
