"""Interrupts Python code, and a regular expression too, after so much processor time."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager


class OutOfTime(BaseException):
    """No `Exception`, which the interrupted library might catch."""


@contextmanager
def processor_time_limit(seconds: float) -> Iterator[None]:
    """Only the main thread takes signals. That is where a worker runs its jobs."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return

    def interrupt(*details: object) -> None:
        raise OutOfTime

    earlier = signal.signal(signal.SIGVTALRM, interrupt)
    signal.setitimer(signal.ITIMER_VIRTUAL, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, earlier)
