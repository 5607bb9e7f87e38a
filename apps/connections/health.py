"""Whether the defect log can be trusted to hold what a tracker does."""

from dataclasses import dataclass
from datetime import timedelta

from django.db import models
from django.db.models import Count
from django.utils import timezone

from apps.connections.models import Connection
from apps.connections.queries import awaits_reread, has_mass_departure, issues_of
from apps.core.ages import day_in_words
from apps.core.encryption import is_readable
from apps.core.formatting import counted

BEHIND_AFTER = timedelta(hours=1)


class ConnectionStatus(models.TextChoices):
    UP_TO_DATE = "up-to-date", "Up to date"
    NOT_STARTED = "not-started", "Not started"
    FIRST_SYNC = "first-sync", "First sync"
    REREADING = "rereading", "Reading all again"
    PAUSED = "paused", "Paused"
    NEEDS_TOKEN = "needs-token", "Needs its token"
    FAILING = "failing", "Failing"
    BEHIND = "behind", "Behind"
    NEEDS_DECISION = "needs-decision", "Needs a decision"


_TONES = {
    ConnectionStatus.UP_TO_DATE: "good",
    ConnectionStatus.NOT_STARTED: "neutral",
    ConnectionStatus.NEEDS_TOKEN: "bad",
    ConnectionStatus.FAILING: "bad",
}


@dataclass(frozen=True)
class Health:
    connection: Connection
    status: ConnectionStatus
    doubt: str | None = None  # why no gate may pass on the log
    remark: str | None = None  # what a manager should look at, although it can hide no open defect

    @property
    def tone(self) -> str:
        return _TONES.get(self.status, "warning")

    @property
    def headline(self) -> str:
        if self.status is ConnectionStatus.NOT_STARTED:
            return f"Nothing has been read from {self.connection} yet, and no verdict rests on it."
        return (
            self.doubt or f"SRel has every change to {self.connection} up to {_last_sync(self.connection)}."
        )


def health_of(connection: Connection) -> Health:
    if connection.started_at is None:
        return Health(connection, ConnectionStatus.NOT_STARTED)
    if trouble := _trouble_with_syncing(connection):
        return Health(connection, *trouble)
    issues = issues_of(connection).order_by()
    departed = issues.departed().count()
    problems = dict(issues.with_problems().values_list("is_serious").annotate(Count("pk")))
    doubts, remarks = [], []
    if has_mass_departure(connection, departed):
        doubts.append(
            f"{departed:,} defects have left {connection} at once, as if the token had lost rights. "
            "A manager must say what becomes of them."
        )
    elif departed:
        remarks.append(f"SRel keeps {counted(departed, 'defect')} that {connection} no longer shows.")
    if serious := problems.get(True):
        doubts.append(
            f"SRel cannot make sense of {counted(serious, 'issue')} in {connection}, and so may miss an open defect."
        )
    if slight := problems.get(False):
        remarks.append(
            f"SRel has guessed the type, status or priority of {counted(slight, 'issue')} in {connection}."
        )
    status = ConnectionStatus.NEEDS_DECISION if doubts else ConnectionStatus.UP_TO_DATE
    return Health(connection, status, " ".join(doubts) or None, " ".join(remarks) or None)


def _trouble_with_syncing(connection: Connection) -> tuple[ConnectionStatus, str] | None:
    known = (
        f"Changes after {_last_sync(connection)} may be missing."
        if connection.synced_at
        else "Not all of its issues have been read."
    )
    if connection.paused:
        return ConnectionStatus.PAUSED, f"The sync with {connection} is paused. {known}"
    if not is_readable(connection.encrypted_token):
        return (
            ConnectionStatus.NEEDS_TOKEN,
            f"The token for {connection} must be entered again: this installation lacks the key to the stored one. {known}",
        )
    if connection.error:
        return ConnectionStatus.FAILING, f"The sync with {connection} is failing. {known}"
    if connection.synced_at is None:
        return ConnectionStatus.FIRST_SYNC, f"The first sync with {connection} is not complete. {known}"
    if timezone.now() - connection.synced_at > BEHIND_AFTER:
        return ConnectionStatus.BEHIND, f"The sync with {connection} is behind. {known}"
    if awaits_reread(connection):
        return (
            ConnectionStatus.REREADING,
            f"All issues of {connection} are being read again, and some may change.",
        )
    return None


def _last_sync(connection: Connection) -> str:
    assert connection.synced_at
    moment = connection.synced_at.astimezone(connection.project.zone)
    return f"{day_in_words(moment.date())}, {moment:%H:%M %Z}"
