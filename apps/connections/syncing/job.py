"""A sync as a job. It works in short turns, so that imports and other connections get theirs."""

import time
from datetime import timedelta

from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from apps.connections.models import INTERVAL, JOB_KIND, Connection
from apps.connections.queries import needs_full_read
from apps.connections.reporting import record_failure
from apps.connections.services import locked
from apps.connections.syncing.progress import COUNTS
from apps.connections.syncing.steps import Sync
from apps.core.errors import InputError
from apps.defects.importing.reading.remote.errors import RateLimitError, TemporaryError
from apps.jobs.models import Job
from apps.jobs.running import JobRun, JobStoppedError

TURN_SECONDS = 5
RETRY_SECONDS = (3, 15)  # one hiccup must not withdraw a verdict
MAX_SLEEP_SECONDS = 2  # for a longer wait the worker goes to other jobs
_MAX_DELAY_SECONDS = 300  # brokers hand a message that waits too long to a second worker
_REQUESTED_JOBS_KEPT_FOR = timedelta(minutes=10)  # whoever asked may still be polling


def run_sync(run: JobRun) -> None:
    connection = _claim(run)
    if connection.not_before and (wait := (connection.not_before - timezone.now()).total_seconds()) > 0:
        run.continue_later(min(wait, _MAX_DELAY_SECONDS))
        return
    try:
        is_finished = _take_turn(connection, run)
    except JobStoppedError:
        raise
    except Exception as error:
        if not _wait_or_fail(connection, run, error):
            raise
        return
    with transaction.atomic():
        connection = locked(connection)
        if is_finished and not _is_wanted_again(connection):
            with run.completing(run.job.result):
                _prune_jobs(run.job)
        else:
            run.continue_later()


@transaction.atomic
def _claim(run: JobRun) -> Connection:
    """Somebody may try an old job again, at any time."""
    connection = locked(Connection(pk=run.job.arguments["connection"], project=run.job.project))
    if connection.paused:
        raise InputError("The connection is paused.")
    if connection.job_id != run.job.pk:
        if connection.active_job:
            raise InputError("Another sync of this connection is under way.")
        connection.job, connection.retries = run.job, 0
        connection.save(update_fields=["job", "retries"])
    return connection


def _take_turn(connection: Connection, run: JobRun) -> bool:
    deadline = time.monotonic() + TURN_SECONDS
    with connection.api(max_wait=MAX_SLEEP_SECONDS) as api:
        sync = Sync(connection, api, run)
        while True:
            sync.advance()
            if sync.is_finished or time.monotonic() > deadline:
                return sync.is_finished


def _is_wanted_again(connection: Connection) -> bool:
    assert connection.synced_at
    was_asked_since = connection.requested_at and connection.requested_at > connection.synced_at
    return bool(was_asked_since) or needs_full_read(connection)


@transaction.atomic
def _wait_or_fail(connection: Connection, run: JobRun, error: Exception) -> bool:
    """False for a fault of SRel's own, which the caller raises again so that it is logged."""
    connection = locked(connection)
    run.confirm()
    if isinstance(error, RateLimitError):
        seconds = max(error.seconds, 1)
        connection.not_before = timezone.now() + timedelta(seconds=seconds)
        run.own_row().update(step=error.message[:200])
        run.continue_later(min(seconds, _MAX_DELAY_SECONDS))
    elif isinstance(error, TemporaryError) and connection.retries < len(RETRY_SECONDS):
        run.continue_later(RETRY_SECONDS[connection.retries])
        connection.retries += 1
    else:
        connection.next_sync_at = timezone.now() + INTERVAL
        _prune_jobs(run.job)
        if not isinstance(error, InputError):
            record_failure(connection, "SRel met an unexpected problem. The server's log has the details.")
        else:
            record_failure(connection, error.message)
            run.fail(error.message)
    connection.save(update_fields=["not_before", "retries", "next_sync_at"])
    return isinstance(error, InputError)


def _prune_jobs(job: Job) -> None:
    """Of the earlier ones, only those that changed something are worth keeping."""
    earlier = Job.objects.filter(project=job.project_id, kind=JOB_KIND, subject=job.subject).exclude(
        pk=job.pk
    )
    unwatched = Q(started_by=None) | Q(finished_at__lt=timezone.now() - _REQUESTED_JOBS_KEPT_FOR)
    idle = Q(result__isnull=True) | Q(**{f"result__{name}": 0 for name in COUNTS})
    earlier.exclude(status__in=Job.ACTIVE).filter(unwatched, idle).delete()
