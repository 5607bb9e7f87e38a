"""The kinds of background work. An app declares its own in `tasks.py`."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from apps.jobs.running import JobRun

Handler = Callable[["JobRun"], None]


class Queue(StrEnum):
    QUICK = "quick"
    LONG = "long"


@dataclass(frozen=True)
class JobKind:
    handler: Handler
    queue: Queue
    is_a_record: bool = False  # its finished jobs are never pruned


KINDS: dict[str, JobKind] = {}


def job_kind(
    name: str, queue: Queue = Queue.QUICK, *, is_a_record: bool = False
) -> Callable[[Handler], Handler]:
    """A handler may be started again after a crash, so it makes its writes inside `run.completing()`."""

    def register(handler: Handler) -> Handler:
        KINDS[name] = JobKind(handler, queue, is_a_record)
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
