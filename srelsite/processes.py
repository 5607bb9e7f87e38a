"""Runs the web server and the workers as child processes, and stops them together."""

import ctypes
import logging
import os
import signal
import socket
import subprocess
import sys
import threading
import time
from argparse import ArgumentParser
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field

from apps.core.errors import InputError

logger = logging.getLogger(__name__)

_GRACE_SECONDS = 8
_SHORTEST_HEALTHY_LIFE_SECONDS = 10
_PR_SET_PDEATHSIG = 1
# Workers run side by side; threads inside NumPy would only fight over the same cores.
_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


@dataclass
class Child:
    name: str
    arguments: list[str]
    stop_signal: signal.Signals = signal.SIGTERM
    environment: dict[str, str] = field(default_factory=dict)
    sockets: tuple[int, ...] = ()

    def start(self) -> None:
        self.started = time.monotonic()
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", "srelsite.child", *self.arguments],
            env=_ONE_THREAD | dict(os.environ) | self.environment,
            pass_fds=self.sockets,
            preexec_fn=self._stop_with_parent,
        )

    def _stop_with_parent(self) -> None:
        if sys.platform == "linux":
            ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, int(self.stop_signal))


def add_address_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--host", default="127.0.0.1", help="address to listen on (default: %(default)s)")
    parser.add_argument("--port", type=int, default=8000, help="port to listen on (default: %(default)s)")


def listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family, backlog=1024)
    except OverflowError as error:
        raise InputError(f"{port} is not a port number: use 1 to 65535.") from error
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else "No such address"
        raise InputError(
            f"Cannot listen on {host} port {port}: {cause}. "
            "Choose another with --host or --port (make run ARGS='--port 8001')."
        ) from error


def address_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    if host in ("0.0.0.0", "::"):
        host = socket.gethostname()
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def web_server(listener: socket.socket, host: str) -> Child:
    from django.conf import settings

    own_names = [f"[{host}]" if ":" in host else host, socket.gethostname()]
    return Child(
        "web server",
        [
            *("gunicorn", "srelsite.wsgi", "--preload", "--no-control-socket", "--log-level=warning"),
            *(f"--bind=fd://{listener.fileno()}", "--threads=4"),
            "--worker-class=srelsite.web_worker.WaitressWorker",
            f"--workers={os.environ.get('SREL_WEB_PROCESSES', '2')}",
            *("--timeout=120", "--graceful-timeout=3"),
        ],
        environment={"SREL_ALLOWED_HOSTS": ",".join([*settings.ALLOWED_HOSTS, *own_names])},
        sockets=(listener.fileno(),),
    )


def workers() -> list[Child]:
    """A worker for each queue, so that neither a long import nor a dead mail server holds up the fits."""
    from apps.jobs.registry import Queue

    quick = os.environ.get("SREL_WORKER_PROCESSES", "2")
    processes = {Queue.QUICK: quick, Queue.LONG: "1", Queue.OUTGOING: "2"}
    return [
        Child(
            f"{queue} worker",
            [
                *("celery", "--quiet", "--app=srelsite.celery", "worker", f"--queues={queue}"),
                *(f"--concurrency={count}", f"--hostname={queue}-{os.getpid()}@%h", "--loglevel=WARNING"),
                *("--without-gossip", "--without-mingle", "--without-heartbeat"),
            ],
            # Celery's cold shutdown: an interrupted job runs again at the next start.
            stop_signal=signal.SIGQUIT,
            environment={"CELERY_SKIP_CHECKS": "1"},
        )
        for queue, count in processes.items()
    ]


def supervise(children: list[Child], every_second: Callable[[], None] = lambda: None) -> int:
    """Run until SIGINT or SIGTERM. A child that dies is restarted, unless it cannot even start."""
    stopping = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda *_: stopping.set())
    for child in children:
        child.start()
    try:
        while not stopping.wait(1):
            for child in children:
                status = child.process.poll()
                if status is None:
                    continue
                if status > 0 and time.monotonic() - child.started < _SHORTEST_HEALTHY_LIFE_SECONDS:
                    logger.error("The %s could not start; its messages are above.", child.name)
                    return 1
                logger.warning("The %s stopped with status %s; starting it again.", child.name, status)
                child.start()
            every_second()
        return 0
    finally:
        _stop(children)


def _stop(children: list[Child]) -> None:
    for child in children:
        child.process.send_signal(child.stop_signal)
    deadline = time.monotonic() + _GRACE_SECONDS
    for child in children:
        with suppress(subprocess.TimeoutExpired):
            child.process.wait(max(0, deadline - time.monotonic()))
        child.process.kill()
        child.process.wait()
