"""Ends a worker's process when its work is no longer wanted and does not stop by itself.

An exception cannot interrupt a library's native code, and an exit can. Celery starts another process, and the
database rolls back whatever this one had begun.
"""

import faulthandler
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext

from django.conf import settings
from django.db import DatabaseError, connection
from django.db.models import QuerySet

from apps.jobs.models import Job

Watch = Callable[[QuerySet[Job], float], AbstractContextManager[None]]

GRACE_SECONDS = 5  # to stop in good order
_POLL_SECONDS = 1


def unwatched(wanted: QuerySet[Job], seconds: float) -> AbstractContextManager[None]:
    """For a process that is more than a worker, and so must not be ended."""
    return nullcontext()


@contextmanager
def watchdog(wanted: QuerySet[Job], seconds: float) -> Iterator[None]:
    """The work inside may go on for so many seconds, and only while `wanted` has a row."""
    finished, arming = threading.Event(), threading.Lock()
    deadline = time.monotonic() + seconds
    # Work that keeps all other threads from running this long has also missed its heartbeats.
    longest_silence = settings.JOB_LOST_AFTER_SECONDS + GRACE_SECONDS

    def exit_in(delay: float) -> None:
        with arming:
            if not finished.is_set():
                # This timer needs no interpreter lock, and logs where the work was stuck.
                faulthandler.dump_traceback_later(delay, exit=True, file=sys.__stderr__ or 2)

    def watch() -> None:
        while not finished.wait(_POLL_SECONDS):
            if time.monotonic() > deadline or not _has_a_row(wanted):
                exit_in(GRACE_SECONDS)
                break
            exit_in(longest_silence)
        connection.close()

    exit_in(longest_silence)
    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        with arming:
            finished.set()
            faulthandler.cancel_dump_traceback_later()


def _has_a_row(wanted: QuerySet[Job]) -> bool:
    try:
        return wanted.exists()
    except DatabaseError:  # no reason to give up the work
        connection.close()
        return True
