"""Asks a tracker for JSON: waits out short limits, tries again after a hiccup, and names what went wrong."""

import json
import math
import time
from base64 import b64encode
from collections.abc import Callable, Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from typing import Any
from urllib.parse import quote, quote_plus, urljoin

from requests import Response

from apps.core.outgoing import OutgoingError, OutgoingSession, origin_of
from apps.core.tables.records import flattened
from apps.defects.importing.reading.remote.errors import (
    CredentialsError,
    RateLimitError,
    ReplyTooLargeError,
    TemporaryError,
    TrackerError,
)

REPLY_SECONDS = 60
MAX_REPLY_BYTES = 50_000_000
_PAUSES = (1, 4)  # seconds before each further try
_USUAL_WAIT = 60  # for a limit that names none
_MAX_WAIT = 6 * 3600
_MAX_QUOTE_LENGTH = 200


@dataclass(frozen=True)
class Reply:
    status: int
    headers: Mapping[str, str]
    data: Any  # None for a refusal that is not JSON
    next_url: str | None

    @property
    def ok(self) -> bool:
        return self.status == 200

    @property
    def server_time(self) -> datetime:
        return _server_time(self.headers)


def basic(credentials: str) -> str:
    return f"Basic {b64encode(credentials.encode()).decode()}"


class Client:
    def __init__(
        self,
        tracker: str,
        root: str,
        token: str,
        private_hosts: Iterable[str],
        sleep: Callable[[float], None],
        max_wait: float,
    ) -> None:
        self.tracker, self.root, self.sleep, self.max_wait = tracker, root, sleep, max_wait
        self.session = OutgoingSession(private_hosts, seconds=REPLY_SECONDS, max_bytes=MAX_REPLY_BYTES)
        self.session.headers["Accept"] = "application/json"
        self.headers: dict[str, str] = {}  # these two carry the token
        self.params: dict[str, str] = {}
        self._secrets = (token, quote(token, safe=""), quote_plus(token), token.rpartition(":")[2] or token)
        self._not_before = 0.0

    def get(
        self, path: str, params: Mapping[str, Any] | None = None, *, allow: Collection[int] = ()
    ) -> Reply:
        """`allow` are the statuses other than 200 that the caller will deal with."""
        return self._ask(f"{self.root}/{path}", params, None, allow)

    def post(
        self, path: str, body: Any, params: Mapping[str, Any] | None = None, *, allow: Collection[int] = ()
    ) -> Reply:
        """Only for searches, which are safe to send twice."""
        return self._ask(f"{self.root}/{path}", params, body, allow)

    def follow(self, link: str) -> Reply:
        with suppress(OutgoingError):
            if origin_of(link) == origin_of(self.root):
                return self._ask(link, None, None, ())
        raise TrackerError(
            f"{self.tracker} links its next page to another address, where the token must not go. "
            "Give the address by which the server knows itself.",
            field="url",
        )

    def refusal(self, reply: Reply) -> TrackerError:
        status, said = reply.status, self.quoted(reply.data)
        if status in (203, 401):  # 203 is Azure DevOps's sign-in page
            return CredentialsError(
                f"{self.tracker} did not accept the token. Has it expired?{said}", status=status
            )
        if status == 403:
            return CredentialsError(
                f"The token lacks a right that {self.tracker} asks for.{said}", status=status
            )
        if status >= 500 or status == 408:
            return TemporaryError(f"{self.tracker} is in trouble: it answered {status}.{said}", status=status)
        if status == 404:
            message = f"No API of {self.tracker} was found at this address (404).{said}"
            return TrackerError(message, field="url", status=status)
        return TrackerError(f"{self.tracker} refused a request with status {status}.{said}", status=status)

    def quoted(self, data: Any) -> str:
        """The server's own explanation, which may repeat what it was sent."""
        names = ("message", "errorMessages", "errors", "error_description", "error")
        found = (data[name] for name in names if data.get(name)) if isinstance(data, dict) else iter(())
        text = flattened(next(found, ""))
        for secret in (
            *self._secrets,
            *(value for value in self.headers.values() if value.startswith("Basic ")),
        ):
            text = text.replace(secret.removeprefix("Basic "), "…")
        return text and f" It said: “{' '.join(text.split())[:_MAX_QUOTE_LENGTH]}”"

    def _ask(self, url: str, params: Mapping[str, Any] | None, body: Any, allow: Collection[int]) -> Reply:
        if (wait := math.ceil(self._not_before - time.monotonic())) > 0:
            if wait > self.max_wait:
                raise RateLimitError(self.tracker, wait)
            self.sleep(wait)
        self._not_before = 0.0
        for pause in _PAUSES:
            try:
                return self._ask_once(url, params, body, allow)
            except TemporaryError as error:
                seconds = max(pause, error.seconds) if isinstance(error, RateLimitError) else pause
                if seconds > self.max_wait:
                    raise
            self.sleep(seconds)
        return self._ask_once(url, params, body, allow)

    def _ask_once(
        self, url: str, params: Mapping[str, Any] | None, body: Any, allow: Collection[int]
    ) -> Reply:
        method, params = "GET" if body is None else "POST", {**(params or {}), **self.params}
        try:
            response = self.session.request(method, url, params=params, json=body, headers=self.headers)
        except OutgoingError as error:
            if error.too_large:
                raise ReplyTooLargeError(error.message) from None
            raise (TemporaryError if error.temporary else TrackerError)(error.message, field="url") from None
        link = response.links.get("next", {}).get("url")
        reply = Reply(response.status_code, response.headers, _json(response), link and urljoin(url, link))
        if (wait := _demanded_wait(reply)) is not None:
            raise RateLimitError(self.tracker, wait)
        # Jira goes on as an anonymous visitor, and says so only here.
        if "AUTHENTICAT" in reply.headers.get("X-Seraph-LoginReason", ""):
            raise self.refusal(Reply(401, {}, None, None))
        if not (reply.ok or reply.status in allow):
            raise self.refusal(reply)
        if reply.ok and reply.data is None:
            raise TrackerError(
                f"The answer is not that of {self.tracker}'s API. It may be a page for signing in: "
                "check the address and the token.",
                field="url",
            )
        if reply.ok:  # Azure DevOps asks for a pause before it starts to refuse
            self._not_before = time.monotonic() + (_retry_after(reply) or 0)
        return reply


def _json(response: Response) -> Any:
    try:
        return json.loads(response.content.decode("utf-8-sig", "replace"), strict=False)
    except (ValueError, RecursionError):
        return None


def _moment(text: str) -> datetime | None:
    try:
        moment = parsedate_to_datetime(text)
    except (ValueError, OverflowError):
        return None
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)


def _server_time(headers: Mapping[str, str]) -> datetime:
    return _moment(headers.get("Date", "")) or datetime.now(UTC)


def _seconds(text: str) -> float | None:
    with suppress(ValueError):
        if math.isfinite(number := float(text)):
            return number
    return None


def _retry_after(reply: Reply) -> float | None:
    text = reply.headers.get("Retry-After", "")
    seconds = (moment - reply.server_time).total_seconds() if (moment := _moment(text)) else _seconds(text)
    return None if seconds is None else min(max(seconds, 0), _MAX_WAIT)


def _demanded_wait(reply: Reply) -> float | None:
    """None unless the reply is a refusal for asking too often. GitHub says that with 403 too."""
    if reply.status not in (403, 429, 503):
        return None
    # Jira Data Center puts "Retry-After: 0" on replies of every kind.
    if (seconds := _retry_after(reply)) or (seconds == 0 and reply.status == 429):
        return seconds
    for prefix in ("X-RateLimit", "RateLimit"):
        if reply.headers.get(f"{prefix}-Remaining") == "0":
            reset = _seconds(reply.headers.get(f"{prefix}-Reset", ""))
            return min(max(reset - reply.server_time.timestamp(), 1), _MAX_WAIT) if reset else _USUAL_WAIT
    says_so = isinstance(reply.data, dict) and "rate limit" in str(reply.data.get("message")).lower()
    return _USUAL_WAIT if reply.status == 429 or says_so else None
