"""Finds jobs whose worker or message was lost. Every `srel worker` and `srel serve` does this."""

import logging
import time
from collections.abc import Iterator
from datetime import datetime, timedelta

from django.conf import settings
from django.db import DatabaseError, connection
from django.utils import timezone

from apps.jobs.models import Job
from apps.jobs.registry import CHORES, KINDS, Queue, periodic
from apps.jobs.services import wake_worker

logger = logging.getLogger(__name__)

MOST_LOSSES = 3  # a job that keeps killing its worker must not do so for ever
NEXT_IN_LINE = 20


@periodic(seconds=1)
def sweep() -> None:
    now = timezone.now()
    _fail_overdue(now)
    cutoff = now - timedelta(seconds=settings.JOB_LOST_AFTER_SECONDS)
    silent = Job.objects.filter(status__in=Job.ACTIVE, signalled_at__lt=cutoff)
    for job in [*silent.filter(status=Job.Status.RUNNING), *_next_in_line(cutoff)]:
        row = silent.filter(pk=job.pk, status=job.status)
        losses = job.losses + (job.status == Job.Status.RUNNING)
        if losses > MOST_LOSSES:
            error = f"Its worker stopped {losses} times while running it. The server may be short of memory."
            row.update(status=Job.Status.FAILED, error=error, finished_at=now)
            continue
        requeued = row.update(status=Job.Status.QUEUED, losses=losses, progress=0, step="", signalled_at=now)
        if requeued and not wake_worker(job):
            return


def _fail_overdue(now: datetime) -> None:
    """The worker's watchdog stops the work itself."""
    running = Job.objects.filter(status=Job.Status.RUNNING, kind__in=KINDS, started_at__isnull=False)
    for job in running.only("kind", "attempt", "started_at"):
        limit = timedelta(seconds=KINDS[job.kind].allowed_seconds)
        if job.started_at and now - job.started_at > limit:
            error = (
                f"It was stopped at its time limit of {limit.total_seconds() / 60:.3g} min. "
                "Give it less to do at once, or ask your administrator to raise SREL_JOB_TIME_FACTOR."
            )
            same = running.filter(pk=job.pk, attempt=job.attempt)
            same.update(status=Job.Status.FAILED, error=error, finished_at=now)


def _next_in_line(cutoff: datetime) -> Iterator[Job]:
    """A job far back in a backlog is silent because it waits, and more messages would only add to that."""
    for queue in Queue:
        kinds = [name for name, kind in KINDS.items() if kind.queue == queue]
        waiting = Job.objects.filter(status=Job.Status.QUEUED, kind__in=kinds).order_by("due_at", "pk")
        yield from (job for job in waiting[:NEXT_IN_LINE] if job.signalled_at < cutoff)


def do_due_chores() -> None:
    """One chore's failure stops neither the others nor the process that supervises the workers."""
    for chore in CHORES:
        if chore.last_started is not None and time.monotonic() - chore.last_started < chore.seconds:
            continue
        chore.last_started = time.monotonic()
        try:
            chore.work()
        except DatabaseError as error:
            logger.warning("Could not run %s: %s", chore.work.__name__, error)
            connection.close()
        except Exception:
            logger.exception("Could not run %s", chore.work.__name__)
