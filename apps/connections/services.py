"""What people do to a connection. The sync's own writes are in syncing/."""

from collections.abc import Iterable
from dataclasses import replace

from django.db import transaction
from django.utils import timezone

from apps.accounts.models import User
from apps.connections.models import INTERVAL, JOB_KIND, Connection
from apps.connections.queries import issues_of, mapping_digest
from apps.connections.reporting import report_health
from apps.connections.syncing.departures import delete_departed
from apps.core.encryption import encrypt
from apps.core.errors import InputError
from apps.defects.importing.importer import Importer, check_meanings
from apps.defects.importing.reading.options import LONGEST_PREFIX, Options
from apps.defects.importing.reading.remote.results import Identity
from apps.defects.importing.reading.tracker import all_trackers
from apps.defects.models import Defect
from apps.jobs.models import Job
from apps.jobs.services import enqueue
from apps.projects.signals import announce

_SETTINGS = ("url", "remote_project", "key_prefix")
_KEYS_NAME_THEIR_PROJECT = ("jira",)


def locked(connection: Connection) -> Connection:
    """The row as it is now. Whoever also locks the connection's job takes this lock first."""
    current = Connection.objects.select_for_update(no_key=True).filter(pk=connection.pk).first()
    if current is None:
        raise InputError("This connection has been deleted meanwhile.")
    current.project = connection.project
    return current


def check_connection(connection: Connection, token: str = "") -> Identity:
    """Raises unless the token, by default the stored one, shows the project. The row need not be saved."""
    with connection.api(token) as api:
        return api.check()


def require_token(connection: Connection, token: str) -> None:
    """A stored token goes to no address but the one for which it was entered."""
    stored_url = Connection.objects.filter(pk=connection.pk).values_list("url", flat=True).first()
    if token:
        with connection.api(token):
            pass  # making one checks the token's form, and sends nothing
    elif stored_url != connection.url:
        raise InputError(
            "Enter the token again, since the address has changed." if stored_url else "Enter a token.",
            field="token",
        )


@transaction.atomic
def add_connection(connection: Connection, token: str) -> Connection:
    """It fetches nothing until `resume` starts it."""
    connection.encrypted_token = encrypt(token)
    connection.key_prefix = connection.key_prefix or _usual_prefix(connection)
    connection.save()
    _remember(connection, Options())
    return connection


def _usual_prefix(connection: Connection) -> str:
    """That of the tracker's files, so that both name a defect alike, unless another connection has such keys."""
    others = list(connection.project.connections.all())
    if not all_trackers()[connection.tracker].numbers_by_repository:
        for other in others:
            if (other.tracker, other.url) == (connection.tracker, connection.url):
                return other.key_prefix  # one server gives no key twice
    saved = Importer(connection.project, None).saved_mapping(connection.tracker)
    prefix = (saved and saved.options.key_prefix) or ""
    if connection.tracker in _KEYS_NAME_THEIR_PROJECT:
        return prefix
    taken = {other.key_prefix for other in others if other.tracker not in _KEYS_NAME_THEIR_PROJECT}
    name = connection.remote_project[-(LONGEST_PREFIX - 10) :]
    spare = (f"{name}-{number}#" for number in range(2, len(taken) + 2))
    return next(choice for choice in (prefix, f"{name}#", *spare) if choice not in taken)


def _remember(connection: Connection, options: Options) -> None:
    """Files of the same tracker get the connection's prefix, unless there are several to choose from."""
    is_alone = connection.project.connections.filter(tracker=connection.tracker).count() == 1
    options = replace(options, key_prefix=connection.key_prefix if is_alone else None)
    Importer(connection.project, None).remember(connection.tracker, options)


@transaction.atomic
def change_connection(edited: Connection, token: str, user: User) -> Connection:
    """Stores the address, project and prefix of `edited`, and the token unless that is empty."""
    connection = locked(edited)
    require_token(edited, token)
    changed = {name for name in _SETTINGS if getattr(edited, name) != getattr(connection, name)}
    if not (changed or token):
        return connection
    for name in changed:
        setattr(connection, name, getattr(edited, name))
    if token:
        connection.encrypted_token = encrypt(token)
        connection.not_before = connection.compared_at = None  # it has its own limits and rights
    if changed - {"key_prefix"}:  # the ids may now mean other issues
        connection.issues.all().delete()
        connection.versions.all().delete()
        connection.synced_at = connection.read_in_full_at = connection.changes_since = None
    if changed:
        _remember(connection, Options())
        connection.progress, connection.reread_requested_at = None, timezone.now()
    return _restart(connection, user)


@transaction.atomic
def change_mapping(
    connection: Connection, options: Options, user: User, headings: Iterable[str] = ()
) -> Connection:
    """`headings` are some that the tracker is known to send."""
    connection = locked(connection)
    check_meanings(options, Importer(connection.project, user).catalogue())
    before = mapping_digest(connection)
    _remember(connection, options)
    sent = {heading for heading in headings if heading in options.columns.values()}
    connection.mapped_headings = sorted({*connection.mapped_headings, *sent})
    if mapping_digest(connection) == before:
        return connection
    connection.progress, connection.reread_requested_at = None, timezone.now()
    return _restart(connection, user)


def _restart(connection: Connection, user: User) -> Connection:
    _stop_job(connection)
    connection.save()
    if connection.started_at and not connection.paused:
        request_sync(connection, user)
        connection = locked(connection)
    report_health(connection, user)
    return connection


def _stop_job(connection: Connection) -> None:
    """Its worker can store nothing after this."""
    active = Job.objects.filter(pk=connection.job_id or 0, status__in=Job.ACTIVE)
    active.update(status=Job.Status.CANCELLED, finished_at=timezone.now())


@transaction.atomic
def pause(connection: Connection, user: User) -> Connection:
    connection = locked(connection)
    connection.paused = True
    return _restart(connection, user)


@transaction.atomic
def resume(connection: Connection, user: User) -> Connection:
    """Also starts a new one."""
    connection = locked(connection)
    connection.paused, connection.started_at = False, connection.started_at or timezone.now()
    return _restart(connection, user)


@transaction.atomic
def request_sync(connection: Connection, user: User | None, *, in_full: bool = False) -> Job:
    """The job ends with a sync that began after this call. One under way serves, so there are never two."""
    connection, now = locked(connection), timezone.now()
    if connection.paused:
        raise InputError("The connection is paused. A manager can resume it.")
    if connection.started_at is None:
        raise InputError("The connection has not been started. A manager can do that.")
    if in_full:
        connection.reread_requested_at = now
    if user:
        connection.requested_at = now
    if (job := connection.active_job) is None:
        label, page = f"Sync with {connection}", connection.get_absolute_url()
        job = enqueue(
            JOB_KIND,
            connection.project,
            label,
            subject=connection.subject,
            arguments={"connection": connection.pk},
            page=page,
            user=user,
        )
        connection.job, connection.retries = job, 0
        connection.next_sync_at = now + INTERVAL
    elif user and not job.started_by_id:
        job.started_by = user
        job.save(update_fields=["started_by"])
    connection.save()
    report_health(connection)
    return job


@transaction.atomic
def settle_departures(connection: Connection, user: User, seen: int, *, delete: bool) -> int:
    """`seen` is how many the manager was told of. A defect that is kept is SRel's own until its issue comes back."""
    connection = locked(connection)
    departed = issues_of(connection).departed()
    if (count := departed.count()) != seen:
        raise InputError(
            f"The defects that have left the tracker now number {count:,}. Look at them again.", field="count"
        )
    count = delete_departed(connection, list(departed), user) if delete else departed.update(number=None)
    report_health(connection)
    return count


@transaction.atomic
def dismiss_problems(connection: Connection) -> int:
    connection = locked(connection)
    count = issues_of(connection).with_problems().update(is_dismissed=True)
    report_health(connection)
    return count


@transaction.atomic
def delete_connection(connection: Connection) -> None:
    """Its defects stay."""
    connection = locked(connection)
    _stop_job(connection)
    connection.delete()
    announce(Defect, connection.project_id)  # a first sync has kept quiet about those that it stored
