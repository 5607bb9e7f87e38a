"""The kinds of background work. An app declares its own in `tasks.py`."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from typing import TYPE_CHECKING, Any

from django.conf import settings

if TYPE_CHECKING:
    from apps.jobs.running import JobRun

Handler = Callable[["JobRun"], None]

DEFAULT_TIME_LIMIT = 30 * 60
PURGE = "purge-project"  # the one kind of job that a deleted project runs


class Queue(StrEnum):
    QUICK = "quick"
    LONG = "long"
    OUTGOING = "outgoing"  # mail and webhooks, which wait for other servers


@dataclass(frozen=True)
class JobKind:
    handler: Handler
    queue: Queue
    is_a_record: bool = False  # its finished jobs are never pruned
    time_limit: float = DEFAULT_TIME_LIMIT  # in seconds, of one attempt

    @property
    def allowed_seconds(self) -> float:
        return self.time_limit * settings.JOB_TIME_FACTOR


KINDS: dict[str, JobKind] = {}


def job_kind(
    name: str,
    queue: Queue = Queue.QUICK,
    *,
    is_a_record: bool = False,
    time_limit: float = DEFAULT_TIME_LIMIT,
) -> Callable[[Handler], Handler]:
    """A handler may be started again after a crash, so it makes its writes inside `run.completing()`."""

    def register(handler: Handler) -> Handler:
        KINDS[name] = JobKind(handler, queue, is_a_record, time_limit)
        return handler

    return register


PartHandler = Callable[[str, Any], Any]
PART_KINDS: dict[str, PartHandler] = {}


def part_kind(name: str) -> Callable[[PartHandler], PartHandler]:
    """For `sharing.spread`. The handler takes a part's name and the shared arguments, and writes nothing."""

    def register(handler: PartHandler) -> PartHandler:
        PART_KINDS[name] = handler
        return handler

    return register


@dataclass
class Chore:
    work: Callable[[], None]
    seconds: float
    last_started: float | None = None  # on this process's monotonic clock


CHORES: list[Chore] = []


def periodic(seconds: float) -> Callable[[Callable[[], None]], Callable[[], None]]:
    """Every `srel worker` calls the function at this interval, so it must be quick and safe to run twice at
    once. It should only find what is due, and enqueue it."""

    def register(work: Callable[[], None]) -> Callable[[], None]:
        CHORES.append(Chore(work, seconds))
        return work

    return register
