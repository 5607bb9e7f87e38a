"""Passes on a change in a connection's health: to the verdicts, and once to the managers."""

from django.db import transaction
from django.utils import timezone

from apps.accounts.models import User
from apps.connections.health import BEHIND_AFTER, ConnectionStatus, Health, health_of
from apps.connections.models import Connection
from apps.connections.signals import sync_failed
from apps.inbox.models import Kind
from apps.inbox.services import notify
from apps.projects.models import Role
from apps.projects.signals import announce

_REMARK = "remark"


def report_health(connection: Connection, actor: User | None = None) -> None:
    """Call with the connection locked, after anything that may have changed its health."""
    health = health_of(connection)
    topic = _topic(health)
    if (health.status, topic) == (connection.announced_status, connection.told_of):
        return
    announce(Connection, connection.project_id)
    if topic and topic != connection.told_of:
        project = connection.project
        notify(
            User.objects.filter(memberships__project=project, memberships__role=Role.MANAGER),
            project,
            Kind.SYNC,
            health.doubt or health.remark or "",
            connection.get_absolute_url(),
            actor=actor if health.status is ConnectionStatus.PAUSED else None,
            excerpt=connection.error if health.status is ConnectionStatus.FAILING else "",
        )
    connection.announced_status, connection.told_of = health.status, topic
    connection.save(update_fields=["announced_status", "told_of"])


def is_unreported(connection: Connection) -> bool:
    health = health_of(connection)
    return (health.status, _topic(health)) != (connection.announced_status, connection.told_of)


def _topic(health: Health) -> str:
    """What managers should have heard of. A state that passes by itself leaves that as it is."""
    connection = health.connection
    match health.status:
        case ConnectionStatus.UP_TO_DATE:
            return _REMARK if health.remark else ""
        case ConnectionStatus.FAILING | ConnectionStatus.NEEDS_TOKEN:
            return ConnectionStatus.FAILING
        case ConnectionStatus.PAUSED | ConnectionStatus.NEEDS_DECISION:
            return health.status
        case ConnectionStatus.BEHIND if job := connection.active_job:
            # After a night with the server off, it catches up within minutes.
            if timezone.now() - job.created_at > BEHIND_AFTER:
                return health.status
    return connection.told_of


def record_failure(connection: Connection, message: str) -> None:
    """Call with the connection locked."""
    if not connection.error:
        transaction.on_commit(
            lambda: sync_failed.send_robust(Connection, connection=connection, message=message)
        )
    connection.error = message
    connection.save(update_fields=["error"])
    report_health(connection)
