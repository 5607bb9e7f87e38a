"""Keeps `SyncedIssue` in step with what the tracker has said. Each function is part of a sync's transaction."""

from collections.abc import Iterable, Mapping
from datetime import datetime

from django.db.models import Exists, OuterRef

from apps.connections.models import MAX_KEY_LENGTH, MAX_PROBLEM_LENGTH, Connection, SyncedIssue
from apps.connections.queries import MAX_DEPARTURES, issues_of
from apps.connections.syncing.batch import NO_PROBLEM, Batch, Problem
from apps.connections.syncing.departures import RETYPED, UNLISTED
from apps.defects.importing.planning import Plan
from apps.defects.importing.reading.remote.results import Fate, GoneIssue
from apps.defects.importing.updating import batches
from apps.defects.models import Defect

_MAX_RETRIES_AT_ONCE = 20
_UPDATED = [
    field.name for field in SyncedIssue._meta.fields if field.name not in ("id", "connection", "remote_id")
]


def note_batch(batch: Batch, plan: Plan) -> None:
    rows = _rows(batch.connection, [entry.issue.id for entry in batch.entries])
    revived = batch.revived(plan.deleted)
    for entry in batch.entries:
        row = rows[entry.issue.id]
        _set_problem(
            row, revived.get(entry.key, entry.problem), has_changed=row.changed_at != entry.issue.changed_at
        )
        row.key, row.changed_at, row.fate, row.needs_lookup = entry.key, entry.issue.changed_at, "", False
        if entry.report:
            row.number = plan.numbers.get(entry.report.row)
            row.is_deleted_here = row.number is None
            is_linked = entry.report.row in plan.originals
            row.awaited_key = "" if is_linked else entry.report.duplicate_of[:MAX_KEY_LENGTH]
        elif not entry.problem.is_serious:
            row.number, row.is_deleted_here = (
                row.number or batch.imported.get((entry.key, entry.title)),
                False,
            )
            row.fate = RETYPED if row.number else ""
    _save(batch.connection, rows.values())
    arrived = [report.external_key for report in plan.new.values()]
    waiting = issues_of(batch.connection).exclude(awaited_key="")  # as the index is
    waiting.filter(awaited_key__in=arrived).update(needs_lookup=True)


def note_unreadable(connection: Connection, causes: Mapping[str, str]) -> None:
    rows = _rows(connection, causes)
    for remote_id, row in rows.items():
        _set_problem(row, Problem(causes[remote_id][:MAX_PROBLEM_LENGTH], is_serious=True), has_changed=False)
        row.fate, row.needs_lookup = "", False
    _save(connection, rows.values())


def note_gone(connection: Connection, gone: Iterable[GoneIssue]) -> None:
    fates = {issue.id: issue.fate for issue in gone}
    rows = _rows(connection, fates)
    for remote_id, row in rows.items():
        _set_problem(row, NO_PROBLEM, has_changed=True)
        row.fate, row.needs_lookup = fates[remote_id].value, False
    _save(connection, rows.values())


def note_listed(connection: Connection, ids: Mapping[str, datetime | None]) -> None:
    """Marks for a lookup those that the list of changes has missed: new, changed, or visible again."""
    rows = _rows(connection, ids)
    missed, unchanged = [], []
    for remote_id, row in rows.items():
        changed_at = ids[remote_id]
        is_newer = changed_at and (row.changed_at is None or changed_at > row.changed_at)
        # GitLab goes on listing an issue that it has moved.
        if row.pk is None or is_newer or row.fate not in ("", RETYPED, Fate.MOVED):
            row.is_dismissed &= row.changed_at is None
            row.needs_lookup, row.changed_at = True, changed_at or row.changed_at
            missed.append(row)
        else:
            unchanged.append(row.pk)
    _save(connection, missed)
    for pks in batches(unchanged):
        SyncedIssue.objects.filter(pk__in=pks).update(seen_in=connection.sync_count)


def note_unlisted(connection: Connection) -> None:
    """Call only after a complete list. A list can skip a row, so a few are looked up; for many, a manager decides."""
    unlisted = issues_of(connection).filter(seen_in__lt=connection.sync_count, fate__in=("", RETYPED))
    if unlisted.filter(number__isnull=False).count() <= MAX_DEPARTURES:
        unlisted.filter(number__isnull=False).update(needs_lookup=True)
        unlisted = unlisted.filter(number=None)
    unlisted.update(fate=UNLISTED, needs_lookup=False, problem="", is_serious=False)


def note_second_chances(connection: Connection) -> None:
    """Marks for a lookup some of the issues at fault, and those whose defects are back from the trash."""
    issues = issues_of(connection)
    at_fault = issues.with_problems().filter(is_serious=True).order_by("?")[:_MAX_RETRIES_AT_ONCE]
    issues.filter(pk__in=list(at_fault.values_list("pk", flat=True))).update(needs_lookup=True)
    defects = Defect.objects.in_project(connection.project).exclude(external_key="")
    restored = Exists(defects.filter(external_key=OuterRef("key")))
    issues.filter(restored, is_deleted_here=True, fate="").update(needs_lookup=True)


def _set_problem(row: SyncedIssue, problem: Problem, *, has_changed: bool) -> None:
    row.is_dismissed = (
        row.is_dismissed and not has_changed and row.is_serious >= problem.is_serious and bool(problem.text)
    )
    row.problem, row.is_serious = problem


def _rows(connection: Connection, remote_ids: Iterable[str]) -> dict[str, SyncedIssue]:
    """Stored or new, for each id."""
    wanted = list(remote_ids)
    stored = {row.remote_id: row for row in issues_of(connection).filter(remote_id__in=wanted).order_by()}
    return {each: stored.get(each) or SyncedIssue(connection=connection, remote_id=each) for each in wanted}


def _save(connection: Connection, rows: Iterable[SyncedIssue]) -> None:
    rows = list(rows)
    for row in rows:
        row.pk, row.seen_in = None, connection.sync_count  # the id in the tracker finds the stored row
    SyncedIssue.objects.bulk_create(
        rows, update_conflicts=True, update_fields=_UPDATED, unique_fields=["connection", "remote_id"]
    )
