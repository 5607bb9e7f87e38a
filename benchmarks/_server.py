"""A running `srel serve` on loopback, and clients for it."""

import json
import os
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from http.client import HTTPConnection
from typing import Any


class Client:
    """One user: the API by token, pages by session."""

    def __init__(self, port: int, token: str = "", session: str = "") -> None:
        self.port = port
        self.headers = {"Authorization": f"Bearer {token}", "Cookie": f"sessionid={session}"}

    def send(self, method: str, path: str, fields: Any = None) -> tuple[int, bytes, float]:
        """The status, the body, and the seconds taken."""
        started = time.perf_counter()
        connection = HTTPConnection("127.0.0.1", self.port, timeout=120)
        try:
            body = None if fields is None else json.dumps(fields)
            connection.request(method, path, body, self.headers | {"Content-Type": "application/json"})
            response = connection.getresponse()
            return response.status, response.read(), time.perf_counter() - started
        finally:
            connection.close()


@contextmanager
def serving() -> Iterator[int]:
    """Serves the installation that the environment names, and gives its port."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = [sys.executable, "-m", "srelsite", "serve", "--port", str(port)]
    server = subprocess.Popen(command, env=os.environ, stdout=subprocess.DEVNULL)
    try:
        while server.poll() is None:
            with suppress(OSError):
                if Client(port).send("GET", "/healthz")[0] == 200:
                    break
            time.sleep(0.2)
        yield port
    finally:
        server.terminate()
        server.wait()
