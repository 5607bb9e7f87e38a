"""Sends the messages that wake workers. Nobody waits long for the broker, since a lost one is sent again."""

import logging
import time

from django.conf import settings
from kombu.exceptions import OperationalError
from redis import RedisError

from apps.jobs.registry import Queue
from srelsite.celery import app

logger = logging.getLogger(__name__)

TIMEOUT_SECONDS = 0.5
PAUSE_SECONDS = 5

_paused_until = 0.0


def send_message(task: str, arguments: list[int], queue: Queue, wait: float = 0) -> bool:
    """After a broker has kept one caller waiting, it is left alone for a while."""
    global _paused_until
    started = time.monotonic()
    if started < _paused_until:
        return False
    options: dict[str, float] = {"max_retries": 0}
    if settings.BROKER_URL:
        options |= {"socket_timeout": TIMEOUT_SECONDS, "socket_connect_timeout": TIMEOUT_SECONDS}
    try:
        with app.connection_for_write(transport_options=options) as connection:
            app.send_task(
                task,
                arguments,
                queue=queue.value,
                countdown=wait if wait > 0 else None,
                connection=connection,
                ignore_result=True,
            )
    except (OperationalError, RedisError, OSError) as error:
        logger.warning("The broker did not take a message; its work will be done without it: %s", error)
        if time.monotonic() - started >= TIMEOUT_SECONDS:
            _paused_until = time.monotonic() + PAUSE_SECONDS
        return False
    return True
