"""How far a sync has come. It is stored with each batch, so that the next turn or worker goes on from there."""

from dataclasses import asdict, dataclass, field
from datetime import datetime
from enum import StrEnum
from typing import Any, Self

from apps.defects.importing.reading.remote.results import Cursor

FORMAT = 1
MAX_CONFLICTS_LISTED = 50
COUNTS = ("created", "updated", "deleted", "restored", "releases", "conflicts_count")
_MOMENTS = ("started_at", "server_time", "since", "latest_change")


class Step(StrEnum):
    CHANGES = "changes"
    IDS = "ids"
    LOOKUPS = "lookups"


@dataclass
class SyncProgress:
    started_at: datetime
    server_time: datetime
    since: datetime | None  # None while every issue is read
    mapping_digest: str
    compares_ids: bool
    step: Step = Step.CHANGES
    cursor: Cursor | None = None
    read: int = 0  # issues or ids, in this step
    total: int | None = None
    latest_change: datetime | None = None  # among the issues read
    is_large: bool = False  # it took more than one batch
    counts: dict[str, int] = field(default_factory=lambda: dict.fromkeys(COUNTS, 0))
    conflicts: list[dict[str, Any]] = field(default_factory=list)

    @classmethod
    def from_json(cls, stored: dict[str, Any] | None) -> Self | None:
        """None too for another release's format: beginning again loses nothing."""
        if not stored or stored["format"] != FORMAT:
            return None
        moments = {name: stored[name] and datetime.fromisoformat(stored[name]) for name in _MOMENTS}
        values: dict[str, Any] = stored | moments | {"step": Step(stored["step"])}
        del values["format"]
        return cls(**values)

    def to_json(self) -> dict[str, Any]:
        values = asdict(self)
        return (
            values
            | {name: values[name] and values[name].isoformat() for name in _MOMENTS}
            | {"format": FORMAT}
        )

    def go_to(self, step: Step) -> None:
        self.step, self.cursor, self.read, self.total = step, None, 0, None

    @property
    def share(self) -> float:
        return min(self.read / self.total, 0.99) if self.total else 0.0

    @property
    def in_words(self) -> str:
        done = (
            f"{self.read:,} of {self.total:,}" if self.total and self.read <= self.total else f"{self.read:,}"
        )
        return {
            Step.CHANGES: f"{done} issues read",
            Step.IDS: f"{done} issues compared with the tracker's list",
            Step.LOOKUPS: "checking single issues, and finishing",
        }[self.step]

    def outcome(self, earlier: dict[str, Any] | None) -> dict[str, Any]:
        """For the job, which may have finished an earlier sync."""
        earlier = earlier or {}
        counts = {name: count + earlier.get(name, 0) for name, count in self.counts.items()}
        conflicts = [*earlier.get("conflicts", ()), *self.conflicts][:MAX_CONFLICTS_LISTED]
        return {"format": FORMAT, **counts, "conflicts": conflicts}
