"""What a sync would make of some of a tracker's issues."""

from datetime import timedelta
from typing import Any

from django.db.models import Min

from apps.connections.models import Connection
from apps.connections.queries import issues_of
from apps.connections.syncing.batch import Batch
from apps.defects.importing import outcome, preview
from apps.defects.importing.reading.options import Options
from apps.defects.importing.reading.remote.results import RemoteIssue

_RECENT = timedelta(days=30)
_MAX_PROBLEMS_FETCHED = 10


def sample_issues(connection: Connection) -> tuple[list[RemoteIssue], int | None]:
    """Some of the latest and the oldest, and one for each kind of problem, so that its words can be mapped.

    With them comes the number of all issues, where the tracker says."""
    problems = (
        issues_of(connection)
        .with_problems()
        .order_by()
        .values_list("problem")
        .annotate(first=Min("remote_id"))
    )
    with connection.api() as api:
        since = api.check().server_time - _RECENT
        oldest = next(api.changes())
        recent = next(api.changes(since)).issues if oldest.cursor else []
        found = [api.find(remote_id) for _, remote_id in problems[:_MAX_PROBLEMS_FETCHED]]
    issues = [*(issue for issue in found if isinstance(issue, RemoteIssue)), *recent, *oldest.issues]
    return issues, oldest.total


def look_ahead(connection: Connection, chosen: Options, context: dict[str, Any]) -> None:
    """Fills the context step by step, so that after a refusal the page has the controls that can settle it."""
    issues, context["total"] = sample_issues(connection)
    if not issues:
        return
    batch = Batch(connection, issues, chosen)
    context |= preview.column_controls(batch.table, batch.mapping)
    rehearsed = batch.importer.rehearse(batch.reading, batch.known())
    context |= {
        "read": len(batch.issues),
        "value_groups": preview.value_groups(batch.reading.meanings),
        "sample": preview.sample(batch.reading.reports, batch.importer.zone),
        "at_fault": [entry for entry in batch.entries if entry.problem.is_serious],
        "outcome": rehearsed,
        "details": outcome.details(rehearsed, "tracker"),
        "field_tables": outcome.field_tables(rehearsed, "tracker"),
    }
