"""A gunicorn worker that serves through Waitress.

gunicorn's own threads read from and write to the client, so a few that stall take them all. Waitress holds each
request until it is whole, and each answer until it is taken, on one thread that never waits.
"""

import json
import logging
import os
import time
from typing import Any

from django.conf import settings
from gunicorn.workers.base import Worker
from waitress import wasyncore
from waitress.adjustments import Adjustments
from waitress.channel import HTTPChannel
from waitress.parser import HTTPRequestParser
from waitress.server import TcpWSGIServer
from waitress.utilities import Error, RequestEntityTooLarge

from apps.core import disk

MAX_CONNECTIONS = (
    400  # of one process; each may also hold a temporary file, and 1,024 files is a common limit
)
IDLE_SECONDS = 60


class Refusal(Error):
    def __init__(self, code: int, reason: str, detail: str) -> None:
        super().__init__(detail)
        self.code, self.reason = code, reason

    def to_response(self, ident: Any = None) -> tuple[str, list[tuple[str, str]], Any]:
        body = json.dumps({"detail": self.body}).encode()
        return f"{self.code} {self.reason}", [("Content-Type", "application/json")], body


class Parser(HTTPRequestParser):
    """Refuses in the words that SRel itself would use."""

    def received(self, data: bytes) -> int:
        try:
            used = super().received(data)
        except OSError as error:
            if not disk.is_from_a_full_disk(error):
                raise
            self.error, self.completed = Refusal(507, "Insufficient Storage", disk.FULL), True
            return len(data)
        if isinstance(self.error, RequestEntityTooLarge):
            detail = f"A request may be {settings.MAX_REQUEST_BYTES // 2**20} MB at most."
            self.error = Refusal(413, "Content Too Large", detail)
        return used


class Channel(HTTPChannel):
    parser_class = Parser


class Server(TcpWSGIServer):
    channel_class = Channel
    active_channels: Any  # channels by file number, whatever Waitress's stubs say

    def drop_stalled_clients(self) -> None:
        """Those that have been silent too long and, where no room is left, the longest silent."""
        waiting = [channel for channel in self.active_channels.values() if not channel.requests]
        cutoff, excess = time.time() - IDLE_SECONDS, len(self.active_channels) - MAX_CONNECTIONS
        for place, channel in enumerate(sorted(waiting, key=lambda channel: channel.last_activity)):
            if place >= excess and channel.last_activity >= cutoff:
                break
            channel.handle_close()

    def is_busy(self) -> bool:
        return any(channel.requests or channel.total_outbufs_len for channel in self.active_channels.values())


class WaitressWorker(Worker):
    def run(self) -> None:
        logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # it warns of every request that waits
        sockets: dict[int, Any] = {}
        server = self._server(sockets)
        while self.alive and self.ppid == os.getppid():
            self.notify()
            wasyncore.loop(timeout=1, use_poll=True, map=sockets, count=1)
            server.drop_stalled_clients()
        server.accepting = False
        deadline = time.monotonic() + self.cfg.graceful_timeout
        while server.is_busy() and time.monotonic() < deadline:
            wasyncore.loop(timeout=0.05, use_poll=True, map=sockets, count=1)

    def _server(self, sockets: dict[int, Any]) -> Server:
        listener = self.sockets[0].sock
        adjustments = Adjustments(
            threads=self.cfg.threads,
            connection_limit=2 * MAX_CONNECTIONS,
            max_request_body_size=settings.MAX_REQUEST_BYTES + 1,
            recv_bytes=2**16,
            outbuf_high_watermark=2**40,  # a long answer goes to a file, so no thread waits for its reader
            clear_untrusted_proxy_headers=False,  # the settings say when they are believed
            log_socket_errors=False,
            ident="SRel",
            server_name="localhost",  # for a request that names no host
        )
        address = (listener.family, listener.type, listener.proto, listener.getsockname())
        return Server(
            self.wsgi, sockets, _sock=listener, adj=adjustments, sockinfo=address, bind_socket=False
        )
