import hashlib
import json
from datetime import datetime

from django.db.models import Max, QuerySet

from apps.connections.models import Connection, SyncedIssue, SyncedIssueQuerySet
from apps.defects.importing.models import SavedMapping, StoredImport
from apps.defects.importing.queries import last_import
from apps.projects.models import Project

MAX_DEPARTURES = 20  # that are believed without a manager's word


def started_connections(project: Project) -> QuerySet[Connection]:
    return project.connections.filter(started_at__isnull=False)


def last_copied(project: Project) -> datetime | None:
    """Until when the log has all that its trackers hold. None if it is kept in SRel itself."""
    moments = started_connections(project).values_list("synced_at", flat=True)
    return min(filter(None, moments), default=None) or last_import(project)


def issues_of(connection: Connection) -> SyncedIssueQuerySet:
    return SyncedIssue.objects.filter(connection=connection)


def has_mass_departure(connection: Connection, departed: int) -> bool:
    """Lost rights look like deletions, but seldom like those of a few issues."""
    return departed > MAX_DEPARTURES or (
        departed > 1 and 2 * departed > issues_of(connection).filter(number__isnull=False).count()
    )


def mapping_digest(connection: Connection) -> str:
    """Changes when issues that have been read would now be read in another way."""
    saved = SavedMapping.objects.filter(project=connection.project_id, tracker=connection.tracker).first()
    mapping = [saved.options.columns, saved.options.values] if saved else []
    content = json.dumps([mapping, connection.key_prefix, connection.mapped_headings], sort_keys=True)
    return hashlib.blake2b(content.encode(), digest_size=16).hexdigest()


def awaits_reread(connection: Connection) -> bool:
    """An old export, or the undoing of one, can put back what the tracker has since changed."""
    imports = StoredImport.objects.filter(
        project=connection.project_id, tracker=connection.tracker, changed_defects=True
    )
    moments = imports.aggregate(Max("stored_at"), Max("undone_at")).values()
    last = connection.read_in_full_at
    return last is None or any(
        moment and moment > last for moment in (*moments, connection.reread_requested_at)
    )


def needs_full_read(connection: Connection) -> bool:
    return awaits_reread(connection) or connection.mapping_digest != mapping_digest(connection)
