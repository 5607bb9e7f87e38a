"""What the clock asks of connections."""

from contextlib import suppress

from django.db import transaction
from django.utils import timezone

from apps.connections.models import Connection
from apps.connections.queries import needs_full_read
from apps.connections.reporting import is_unreported, record_failure, report_health
from apps.connections.services import locked, request_sync
from apps.core.errors import InputError
from apps.jobs.models import Job


def watch_connections() -> None:
    """It looks before it locks, since there is seldom anything to do."""
    for connection in Connection.objects.filter(started_at__isnull=False).select_related("project", "job"):
        if _has_failed_unseen(connection) or _is_due(connection) or is_unreported(connection):
            with suppress(InputError), transaction.atomic():  # it was deleted meanwhile
                _attend_to(locked(connection))


def _attend_to(connection: Connection) -> None:
    if connection.job and _has_failed_unseen(connection):
        record_failure(connection, connection.job.error)
    if _is_due(connection):
        request_sync(connection, None)
    else:
        report_health(connection)


def _has_failed_unseen(connection: Connection) -> bool:
    """As when its workers kept dying, or it met its time limit."""
    return bool(connection.job and connection.job.status == Job.Status.FAILED and not connection.error)


def _is_due(connection: Connection) -> bool:
    if connection.paused or connection.active_job:
        return False
    if connection.next_sync_at is None or connection.next_sync_at <= timezone.now():
        return True
    was_cancelled = connection.job and connection.job.status == Job.Status.CANCELLED
    return not (connection.error or was_cancelled) and needs_full_read(connection)
