"""Finds jobs whose worker or message was lost. Every `srel worker` and `srel serve` does this."""

import logging
from datetime import timedelta

from django.conf import settings
from django.db import DatabaseError, connection
from django.utils import timezone

from apps.jobs.models import Job
from apps.jobs.services import wake_worker

logger = logging.getLogger(__name__)

MOST_LOSSES = 3  # a job that keeps killing its worker must not do so for ever
_MOST_AT_ONCE = 50


def sweep() -> None:
    now = timezone.now()
    cutoff = now - timedelta(seconds=settings.JOB_LOST_AFTER_SECONDS)
    silent = Job.objects.filter(status__in=Job.ACTIVE, signalled_at__lt=cutoff)
    for job in silent.order_by("signalled_at")[:_MOST_AT_ONCE]:
        row = silent.filter(pk=job.pk, status=job.status)
        losses = job.losses + (job.status == Job.Status.RUNNING)
        if losses > MOST_LOSSES:
            error = f"Its worker stopped {losses} times while running it. The server may be short of memory."
            row.update(status=Job.Status.FAILED, error=error, finished_at=now)
            continue
        requeued = row.update(status=Job.Status.QUEUED, losses=losses, progress=0, step="", signalled_at=now)
        if requeued and not wake_worker(job):
            return


def sweep_safely() -> None:
    try:
        sweep()
    except DatabaseError as error:
        logger.warning("Could not look for lost jobs: %s", error)
        connection.close()
