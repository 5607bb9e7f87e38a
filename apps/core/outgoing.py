"""The session for every request that SRel sends to an address that a user gave.

    with OutgoingSession(settings.PRIVATE_HOSTS) as session:
        reply = session.post(url, json=message)

A reply of any status is returned, read whole; every other outcome is an OutgoingError. Paths and queries can
hold secrets, so do not show `reply.url` or call `raise_for_status`, which quotes it.
"""

import logging
import os
import socket
import ssl
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from contextvars import ContextVar
from http.cookiejar import DefaultCookiePolicy
from typing import Any

import requests
from requests.adapters import HTTPAdapter
from requests.utils import get_environ_proxies
from urllib3 import HTTPConnectionPool, HTTPSConnectionPool
from urllib3.connection import HTTPConnection, HTTPSConnection
from urllib3.exceptions import HTTPError

from apps.core.outgoing_addresses import AllowedHosts, Origin, OutgoingError, origin_of

__all__ = ["OutgoingError", "OutgoingSession", "origin_of"]

DEFAULT_SECONDS = 30.0
DEFAULT_MAX_BYTES = 10_000_000
MAX_REDIRECTS = 5
_CONNECT_SECONDS = 10.0  # for each of a host's addresses, so that a dead one leaves time for the next
_CHUNK_BYTES = 65_536


class OutgoingSession(requests.Session):
    """`seconds` covers a request with its redirects and its whole reply. `max_bytes` counts unpacked bytes."""

    def __init__(
        self,
        private_hosts: Iterable[str],
        *,
        seconds: float = DEFAULT_SECONDS,
        max_bytes: int = DEFAULT_MAX_BYTES,
    ) -> None:
        super().__init__()
        self.seconds = seconds
        self.trust_env = False  # or the passwords in ~/.netrc would be sent along
        self.verify = os.environ.get("REQUESTS_CA_BUNDLE") or os.environ.get("SSL_CERT_FILE") or True
        self.headers["User-Agent"] = "SRel"
        self.cookies.set_policy(DefaultCookiePolicy(allowed_domains=[]))
        adapter = _GuardedAdapter(AllowedHosts(private_hosts), max_bytes)
        self.mount("http://", adapter)
        self.mount("https://", adapter)

    def prepare_request(self, request: requests.Request) -> requests.PreparedRequest:
        origin_of(str(request.url))
        try:
            return super().prepare_request(request)
        except ValueError:
            raise OutgoingError(_UNSENDABLE) from None

    def send(self, request: requests.PreparedRequest, **kwargs: Any) -> requests.Response:
        origin = origin_of(str(request.url))
        follows = kwargs.pop("allow_redirects", True)
        with _Exchange(self.seconds) as exchange:
            try:
                for _ in range(MAX_REDIRECTS + 1):
                    reply = super().send(request, allow_redirects=False, **kwargs)
                    if not (follows and reply.next):
                        return reply
                    request = _redirected(request, reply.next, origin)
            except OutgoingError:
                raise
            except (OSError, ValueError, HTTPError) as error:
                # The libraries' own messages quote the whole address and headers.
                raise _explained(error, origin, exchange) from None
        raise OutgoingError(f"{origin.host} redirects in a circle.")


_UNSENDABLE = "The address or the token holds a character that cannot be sent, such as a line break."


def _redirected(
    request: requests.PreparedRequest, following: requests.PreparedRequest, origin: Origin
) -> requests.PreparedRequest:
    if (target := origin_of(str(following.url))) != origin:
        raise OutgoingError(f"{origin} redirects to {target}. SRel sends nothing on to another address.")
    if following.method != request.method:
        raise OutgoingError(f"{origin} redirects the request in a way that would lose what it carries.")
    return following


def _explained(error: BaseException, origin: Origin, exchange: "_Exchange") -> OutgoingError:
    causes = list(_causes(error))

    def first(*kinds: type[BaseException]) -> BaseException | None:
        return next((cause for cause in causes if isinstance(cause, kinds)), None)

    if exchange.is_over or first(TimeoutError):
        return exchange.timed_out(origin)
    if isinstance(untrusted := first(ssl.SSLCertVerificationError), ssl.SSLCertVerificationError):
        return OutgoingError(
            f"The certificate of {origin.host} is not trusted: {untrusted.verify_message.rstrip('.')}. "
            "An administrator can name the company's authority in REQUESTS_CA_BUNDLE."
        )
    if first(requests.exceptions.ProxyError):
        return OutgoingError(f"The proxy did not connect to {origin.host}.", temporary=True)
    if first(ssl.SSLError):
        return OutgoingError(f"No secure connection to {origin} could be made.", temporary=True)
    if first(ConnectionRefusedError):
        return OutgoingError(f"{origin} refused the connection.", temporary=True)
    if first(requests.exceptions.ContentDecodingError):
        return OutgoingError(f"The reply of {origin.host} could not be unpacked.", temporary=True)
    if isinstance(error, ValueError):
        return OutgoingError(_UNSENDABLE)
    if not isinstance(error, requests.RequestException | HTTPError):
        return OutgoingError(
            "The file of certificates in REQUESTS_CA_BUNDLE or SSL_CERT_FILE cannot be read."
        )
    return OutgoingError(f"The connection to {origin.host} failed or broke off.", temporary=True)


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    while error:
        yield error
        error = error.__cause__ or error.__context__


class _Exchange:
    """One request's deadline. A socket's own timeout starts afresh with each byte, so a timer cuts the line."""

    def __init__(self, seconds: float) -> None:
        self.seconds, self.deadline = seconds, time.monotonic() + seconds
        self.addresses: list[str] = []  # those that were checked
        self._sockets: list[socket.socket] = []
        self._lock = threading.Lock()
        self._timer = threading.Timer(seconds, self._cut)
        self._timer.daemon = True

    def __enter__(self) -> "_Exchange":
        self._token = _exchange.set(self)
        self._timer.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._timer.cancel()
        _exchange.reset(self._token)
        with self._lock:
            while self._sockets:
                self._sockets.pop().close()

    @property
    def seconds_left(self) -> float:
        return max(self.deadline - time.monotonic(), 0.001)

    @property
    def is_over(self) -> bool:
        return time.monotonic() >= self.deadline

    def timed_out(self, origin: Origin) -> OutgoingError:
        return OutgoingError(f"{origin.host} did not answer within {self.seconds:g} seconds.", temporary=True)

    def watch(self, line: socket.socket) -> None:
        """Keeps a duplicate, since TLS takes the socket over and a reply can outlive its connection."""
        with self._lock:
            self._sockets.append(socket.socket(fileno=socket.dup(line.fileno())))
        if self.is_over:
            self._cut()

    def _cut(self) -> None:
        with self._lock:
            for line in self._sockets:
                with suppress(OSError):
                    line.shutdown(socket.SHUT_RDWR)


_exchange: ContextVar[_Exchange] = ContextVar("exchange")

for _logger in ("urllib3.connection", "urllib3.connectionpool", "urllib3.response"):
    # They log whole addresses.
    logging.getLogger(_logger).addFilter(lambda record: _exchange.get(None) is None)


class _Connection(HTTPConnection):
    def _new_conn(self) -> socket.socket:
        """Connects to an address that was checked: a second look-up of the name could give another."""
        exchange = _exchange.get()
        failure = OSError()
        for address in [self.host] if self.proxy else exchange.addresses:
            try:
                line = socket.create_connection(
                    (address, self.port), min(exchange.seconds_left, _CONNECT_SECONDS)
                )
            except OSError as error:
                failure = error
            else:
                line.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                exchange.watch(line)
                return line
        raise failure

    def request(self, *args: Any, **kwargs: Any) -> None:
        if self.sock:
            _exchange.get().watch(self.sock)
        super().request(*args, **kwargs)


class _SecureConnection(_Connection, HTTPSConnection):
    pass


class _Pool(HTTPConnectionPool):
    ConnectionCls = _Connection


class _SecurePool(HTTPSConnectionPool):
    ConnectionCls = _SecureConnection


_POOLS = {"http": _Pool, "https": _SecurePool}


class _GuardedAdapter(HTTPAdapter):
    def __init__(self, allowed: AllowedHosts, max_bytes: int) -> None:
        super().__init__()
        self.allowed, self.max_bytes = allowed, max_bytes
        self.poolmanager.pool_classes_by_scheme = _POOLS

    def proxy_manager_for(self, proxy: str, **proxy_kwargs: Any) -> Any:
        if proxy.lower().startswith("socks"):
            raise OutgoingError("HTTPS_PROXY names a SOCKS proxy, and SRel can use only an HTTP one.")
        manager = super().proxy_manager_for(proxy, **proxy_kwargs)
        manager.pool_classes_by_scheme = _POOLS
        return manager

    def send(self, request: requests.PreparedRequest, *_: Any, **kwargs: Any) -> requests.Response:
        exchange, origin = _exchange.get(), origin_of(str(request.url))
        proxy = get_environ_proxies(str(origin)).get("https") if origin.scheme == "https" else None
        # Behind a proxy, outside names often cannot be looked up; listing one vouches for it.
        if not (proxy and self.allowed.names(origin.host)):
            exchange.addresses = self.allowed.checked_addresses(origin)
        reply = super().send(
            request,
            stream=True,
            timeout=exchange.seconds_left,
            verify=kwargs["verify"],
            proxies={"https": proxy} if proxy else {},
        )
        with reply:
            reply._content = self._body(reply, origin)
        if exchange.is_over:  # a reply without a length looks whole when its line is cut
            raise exchange.timed_out(origin)
        return reply

    def _body(self, reply: requests.Response, origin: Origin) -> bytes:
        body = bytearray()
        for chunk in reply.iter_content(_CHUNK_BYTES):
            body += chunk
            if len(body) > self.max_bytes:
                raise OutgoingError(
                    f"The reply of {origin.host} is larger than {self.max_bytes:,} bytes.", too_large=True
                )
        return bytes(body)
