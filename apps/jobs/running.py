"""Runs a job exactly once, however many messages name it and whichever workers die."""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.db import DatabaseError, connection, transaction
from django.db.models import QuerySet
from django.utils import timezone

from apps.core.errors import InputError
from apps.jobs.models import Job
from apps.jobs.registry import KINDS, PURGE
from apps.jobs.services import wake_worker
from apps.jobs.watchdog import Watch, unwatched

logger = logging.getLogger(__name__)

_SECONDS_BETWEEN_REPORTS = 0.25


class JobStoppedError(Exception):
    """The job was cancelled, or handed to another worker."""


class JobRun:
    """One attempt at a job, as its handler sees it."""

    def __init__(self, job: Job) -> None:
        self.job = job
        self._last_report = 0.0

    def report(self, progress: float, step: str = "") -> None:
        """Show progress, from 0 to 1. This is also where a cancelled job stops."""
        if time.monotonic() - self._last_report >= _SECONDS_BETWEEN_REPORTS:
            self._last_report = time.monotonic()
            self._update(progress=progress, step=step[:200])

    def confirm(self) -> None:
        """Stops here if the job was cancelled or handed to another worker."""
        self._update()

    @contextmanager
    def completing(self, result: Any = None) -> Iterator[None]:
        """The writes inside commit together with the job's completion, or not at all."""
        with transaction.atomic():
            self._update(
                status=Job.Status.DONE, progress=1, step="", result=result, finished_at=timezone.now()
            )
            yield

    def continue_later(self, seconds: float = 0) -> None:
        """Ends this attempt and puts the job at the back of its queue, so that others get their turn. The
        handler must have stored how far it got, and return."""
        due_at = self.job.due_at = timezone.now() + timedelta(seconds=seconds)
        self._update(status=Job.Status.QUEUED, due_at=due_at, signalled_at=due_at, losses=0)
        transaction.on_commit(lambda: wake_worker(self.job))

    def fail(self, error: str, result: Any = None) -> None:
        self.own_row().update(
            status=Job.Status.FAILED, error=error, result=result, finished_at=timezone.now()
        )

    def own_row(self) -> QuerySet[Job]:
        return Job.objects.filter(pk=self.job.pk, status=Job.Status.RUNNING, attempt=self.job.attempt)

    def _update(self, **values: Any) -> None:
        if not self.own_row().update(**{"signalled_at": timezone.now(), **values}):
            raise JobStoppedError


def run_job(job_id: int, watch: Watch = unwatched) -> None:
    job = _claim(job_id)
    if job is None:
        return
    run = JobRun(job)
    # A job that has ended itself may still be telling other apps of what it wrote.
    wanted = Job.objects.filter(pk=job.pk, attempt=job.attempt).exclude(
        status__in=(Job.Status.CANCELLED, Job.Status.QUEUED)
    )
    try:
        with _heartbeat(run), watch(wanted, KINDS[job.kind].allowed_seconds):
            KINDS[job.kind].handler(run)
        # For a handler with nothing to write; after one that completed or failed the job, this stops.
        with run.completing():
            pass
    except JobStoppedError:
        pass
    except InputError as error:
        run.fail(error.message)
    except Exception as error:
        logger.exception("Job %s failed", job.pk)
        run.fail(
            f"SRel met an unexpected problem ({type(error).__name__}). The server's log has the details."
        )


def _claim(job_id: int) -> Job | None:
    waiting = Job.objects.filter(pk=job_id, status=Job.Status.QUEUED)
    job = waiting.select_related("project", "started_by").first()
    if job is None:
        return None
    now = timezone.now()
    if job.project.deleted_at and job.kind != PURGE:  # periodic work may not know that the project is gone
        waiting.update(status=Job.Status.CANCELLED, finished_at=now)
        return None
    claim = {"status": Job.Status.RUNNING, "attempt": job.attempt + 1, "started_at": now, "signalled_at": now}
    if not waiting.filter(attempt=job.attempt).update(**claim):
        return None
    job.attempt += 1
    return job


@contextmanager
def _heartbeat(run: JobRun) -> Iterator[None]:
    """Shows the sweep that this worker lives, even through a step that reports nothing."""
    finished = threading.Event()

    def beat() -> None:
        while not finished.wait(settings.JOB_LOST_AFTER_SECONDS / 5):
            with suppress(DatabaseError):
                run.own_row().update(signalled_at=timezone.now())
            connection.close()

    threading.Thread(target=beat, daemon=True).start()
    try:
        yield
    finally:
        finished.set()
