"""The steps of a sync. Each call does a little, and commits it together with how far the sync has come."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from copy import deepcopy
from datetime import datetime, timedelta

from django.db import transaction
from django.utils import timezone

from apps.connections.models import INTERVAL, Connection
from apps.connections.queries import has_mass_departure, issues_of, mapping_digest, needs_full_read
from apps.connections.reporting import report_health
from apps.connections.services import locked
from apps.connections.syncing import ledger
from apps.connections.syncing.batch import Batch
from apps.connections.syncing.departures import bring_back, settle_certain_departures
from apps.connections.syncing.progress import MAX_CONFLICTS_LISTED, Step, SyncProgress
from apps.connections.syncing.versions import apply_versions
from apps.defects.importing.outcome import outcome_of
from apps.defects.importing.planning import Plan
from apps.defects.importing.reading.remote.api import TrackerApi
from apps.defects.importing.reading.remote.errors import (
    CredentialsError,
    RateLimitError,
    TemporaryError,
    TrackerError,
)
from apps.defects.importing.reading.remote.results import GoneIssue, IssuePage
from apps.defects.models import Defect
from apps.jobs.running import JobRun
from apps.projects.signals import announce

BATCH_SIZE = 500
BATCH_SECONDS = 3  # of fetching
MAX_LOOKUPS = 200  # beyond these, reading every page costs less
ALWAYS_COMPARED_UP_TO = 2_000  # issues
COMPARED_EVERY = timedelta(hours=6)
_LOOKUPS_AT_ONCE = 20
_RESUMABLE_FOR = timedelta(days=5)  # Jira's page tokens last seven


class Sync:
    """Construct it anew after any exception: what it holds may be ahead of what was committed."""

    def __init__(self, connection: Connection, api: TrackerApi, run: JobRun) -> None:
        self.connection, self.api, self.run, self.is_finished = connection, api, run, False
        progress = SyncProgress.from_json(connection.progress)
        if progress and timezone.now() - progress.started_at < _RESUMABLE_FOR:
            self.progress = progress
        else:
            self._begin()

    def advance(self) -> None:
        steps = {
            Step.CHANGES: self._read_changes,
            Step.IDS: self._compare_ids,
            Step.LOOKUPS: self._look_up,
        }
        steps[self.progress.step]()

    @contextmanager
    def _committing(self, *fields: str) -> Iterator[None]:
        """Nothing is written if the job has been cancelled or handed to another worker."""
        connection = self.connection
        with self._keeping_progress_true(), transaction.atomic():
            locked(connection)
            self.run.confirm()
            yield
            connection.progress, connection.retries = None if self.is_finished else self.progress.to_json(), 0
            connection.save(update_fields=["progress", "retries", *fields])
            self.run.own_row().update(progress=self.progress.share, step=self.progress.in_words)
            if self.is_finished:
                report_health(locked(connection))  # afresh, since others may have reported on it meanwhile

    @contextmanager
    def _keeping_progress_true(self) -> Iterator[None]:
        """The importer tries a batch again after a race, and it must not count twice."""
        before = deepcopy(vars(self.progress))
        try:
            yield
        except Exception:
            vars(self.progress).update(before)
            raise

    def _begin(self) -> None:
        connection, now = self.connection, timezone.now()
        server_time, versions = self.api.check().server_time, self.api.versions()
        self.progress = SyncProgress(
            started_at=now,
            server_time=server_time,
            since=None if needs_full_read(connection) else connection.changes_since,
            mapping_digest=mapping_digest(connection),
            compares_ids=self._is_comparison_due(),
        )
        with self._committing("sync_count"):
            connection.sync_count += 1
            self.progress.counts["releases"] += apply_versions(connection, versions)
            ledger.note_second_chances(connection)

    def _is_comparison_due(self) -> bool:
        """After a mass departure too, since rights that come back change no issue."""
        connection, issues = self.connection, issues_of(self.connection).order_by()
        return (
            connection.compared_at is None
            or timezone.now() - connection.compared_at > COMPARED_EVERY
            or not issues[ALWAYS_COMPARED_UP_TO:].exists()
            or has_mass_departure(connection, issues.departed().count())
        )

    def _read_changes(self) -> None:
        progress = self.progress
        pages: list[IssuePage] = []
        deadline = time.monotonic() + BATCH_SECONDS
        try:
            for page in self.api.changes(progress.since, progress.cursor):
                pages.append(page)
                if sum(len(page.issues) for page in pages) >= BATCH_SIZE or time.monotonic() > deadline:
                    break
        finally:
            if pages:  # what came before a rate limit or a failure is not fetched twice
                self._store(pages, lambda: self._note_pages(pages))

    def _note_pages(self, pages: list[IssuePage]) -> None:
        progress, last = self.progress, pages[-1]
        changes = [issue.changed_at for page in pages for issue in page.issues]
        progress.latest_change = max(filter(None, (progress.latest_change, *changes)), default=None)
        progress.read += sum(len(page.issues) + len(page.gone) + len(page.unreadable) for page in pages)
        progress.cursor, progress.total = last.cursor, last.total
        if last.cursor is not None:
            return
        progress.is_large = progress.read > BATCH_SIZE
        if progress.since is None:
            ledger.note_unlisted(self.connection)
        progress.go_to(Step.IDS if progress.since and progress.compares_ids else Step.LOOKUPS)

    def _compare_ids(self) -> None:
        progress, deadline = self.progress, time.monotonic() + BATCH_SECONDS
        for page in self.api.ids(progress.cursor):
            with self._committing():
                ledger.note_listed(self.connection, page.ids)
                progress.cursor, progress.read = page.cursor, progress.read + len(page.ids)
                progress.total = progress.total or issues_of(self.connection).filter(fate="").count()
                if page.cursor is None:
                    ledger.note_unlisted(self.connection)
                    progress.go_to(Step.LOOKUPS)
            if time.monotonic() > deadline:
                return

    def _look_up(self) -> None:
        progress = self.progress
        waiting = issues_of(self.connection).filter(needs_lookup=True).values_list("remote_id", flat=True)
        ids = list(waiting[: MAX_LOOKUPS + 1])
        if not ids:
            self._finish()
        elif len(ids) > MAX_LOOKUPS and progress.since:
            with self._committing():
                progress.since = None
                progress.go_to(Step.CHANGES)
        else:
            page, deadline = IssuePage(None, None), time.monotonic() + BATCH_SECONDS
            try:
                for remote_id in ids[:_LOOKUPS_AT_ONCE]:
                    self._find(remote_id, page)
                    if time.monotonic() > deadline:
                        break
            finally:
                if page.issues or page.gone or page.unreadable:
                    self._store([page], lambda: None)

    def _find(self, remote_id: str, page: IssuePage) -> None:
        try:
            found = self.api.find(remote_id)
        except (CredentialsError, RateLimitError):
            raise
        except TrackerError as error:
            if isinstance(error, TemporaryError) and not self.connection.retries:
                raise
            self.api.check()  # it may be the whole project that is at fault
            page.unreadable[remote_id] = error.message
            return
        if found.id != remote_id:
            page.unreadable[remote_id] = "The tracker answered with another issue."
        elif isinstance(found, GoneIssue):
            page.gone.append(found)
        else:
            page.issues.append(found)

    def _store(self, pages: list[IssuePage], note_progress: Callable[[], None]) -> None:
        connection = self.connection

        def note_the_rest() -> None:
            for page in pages:
                ledger.note_unreadable(connection, page.unreadable)
                ledger.note_gone(connection, page.gone)
            note_progress()

        if not (issues := [issue for page in pages for issue in page.issues]):
            with self._committing():
                note_the_rest()
            return
        batch = Batch(connection, issues)
        keys = [report.external_key for report in batch.reading.reports]
        with self._committing():
            self.progress.counts["restored"] += bring_back(connection, keys)

        def record(plan: Plan) -> None:
            ledger.note_batch(batch, plan)
            self._count(batch, plan)
            self._note_headings(batch)
            note_the_rest()
            if plan.changes_defects and connection.synced_at:  # analyses of half a first sync would be wasted
                announce(Defect, connection.project_id)

        batch.importer.store_batch(
            batch.reading, batch.known, record, lambda: self._committing("mapped_headings")
        )

    def _note_headings(self, batch: Batch) -> None:
        """A mapped column that turns up late means that the issues before it were read by another."""
        connection, progress = self.connection, self.progress
        if new := set(filter(None, batch.mapping.columns.values())) - set(connection.mapped_headings):
            is_first_batch = progress.step is Step.CHANGES and progress.since is None and not progress.read
            is_in_time = is_first_batch and progress.mapping_digest == mapping_digest(connection)
            connection.mapped_headings = sorted({*connection.mapped_headings, *new})
            if is_in_time:
                progress.mapping_digest = mapping_digest(connection)

    def _count(self, batch: Batch, plan: Plan) -> None:
        outcome, progress = outcome_of(batch.reading, plan, batch.importer.zone, dry_run=False), self.progress
        for name in ("created", "updated", "conflicts_count"):
            progress.counts[name] += outcome[name]
        progress.conflicts = [*progress.conflicts, *outcome["conflicts"]][:MAX_CONFLICTS_LISTED]

    def _finish(self) -> None:
        connection, progress = self.connection, self.progress
        has_stored = bool(progress.counts["created"] or progress.counts["updated"])
        versions = self.api.versions() if has_stored else None  # issues may have named further releases
        fields = (
            "synced_at",
            "read_in_full_at",
            "compared_at",
            "changes_since",
            "mapping_digest",
            "next_sync_at",
            "error",
        )
        with self._committing(*fields):
            if versions is not None:
                progress.counts["releases"] += apply_versions(connection, versions)
            progress.counts["deleted"] += settle_certain_departures(connection)
            if connection.synced_at is None:
                announce(Defect, connection.project_id)
            if progress.since is None:
                connection.read_in_full_at, connection.mapping_digest = (
                    progress.started_at,
                    progress.mapping_digest,
                )
            if progress.since is None or progress.compares_ids:
                connection.compared_at = progress.started_at
            connection.synced_at, connection.next_sync_at = (
                progress.started_at,
                progress.started_at + INTERVAL,
            )
            connection.changes_since = self._next_window(has_stored)
            connection.error, self.is_finished = "", True
            self.run.job.result = progress.outcome(self.run.job.result)
            self.run.own_row().update(result=self.run.job.result)

    def _next_window(self, has_stored: bool) -> datetime:
        """The latest change seen, since a proxy's clock may run ahead of the tracker's. But a great many issues with
        that same stamp must not be fetched for ever."""
        progress = self.progress
        if progress.is_large and not has_stored:
            return progress.server_time
        latest = max(filter(None, (progress.latest_change, progress.since)), default=progress.server_time)
        return min(latest, progress.server_time)
