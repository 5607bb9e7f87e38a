"""How a tracker's API is declared. Each module trackers/*_api.py holds one, as API.

A declaration says how to ask and how to lay an issue out. What keeps a sync right is here, once: overlapping
windows, resuming, proof that the token still holds, and keeping one bad issue from stopping the rest.
"""

import pkgutil
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import UTC, date, datetime, timedelta
from functools import cache
from importlib import import_module
from typing import Any, ClassVar, Self

from apps.core.outgoing import OutgoingError, origin_of
from apps.defects.importing.reading import trackers
from apps.defects.importing.reading.remote.client import Client
from apps.defects.importing.reading.remote.errors import CredentialsError, ReplyTooLargeError, TrackerError
from apps.defects.importing.reading.remote.results import (
    Cursor,
    GoneIssue,
    Identity,
    IdPage,
    IssuePage,
    RemoteIssue,
    RemoteVersion,
)
from apps.defects.importing.reading.tracker import API_SUFFIX, Tracker

# A change can be stamped before it is committed or indexed, and a cluster's clocks differ.
OVERLAP = timedelta(minutes=10)
_MISSHAPEN = (AttributeError, LookupError, OverflowError, RecursionError, TypeError, ValueError)

Raw = dict[str, Any]  # an object as the tracker sent it


@dataclass(frozen=True)
class Listing:
    """One page, as the tracker sent it."""

    rows: list[Raw]
    cursor: Cursor | None
    total: int | None = None
    withheld: dict[str, str] = field(default_factory=dict)  # why a listed issue is not among the rows, by id


class TrackerApi(ABC):
    """One project in a tracker. Waits of up to `max_wait` seconds go to `sleep`; longer ones are raised."""

    tracker: ClassVar[Tracker]
    name: ClassVar[str]
    url_help: ClassVar[str]
    project_help: ClassVar[str]
    token_help: ClassVar[str]
    id_member: ClassVar[str] = "id"
    changed_member: ClassVar[str]
    # Whether a token that has lapsed may get what a visitor would see, in place of a refusal.
    serves_visitors: ClassVar[bool] = False
    page_size = 100

    def __init_subclass__(cls) -> None:
        if hasattr(cls, "tracker"):
            cls.name = cls.tracker.name

    def __init__(
        self,
        url: str,
        project: str,
        token: str,
        *,
        private_hosts: Iterable[str] = (),
        sleep: Callable[[float], None] = time.sleep,
        max_wait: float = 30,
    ) -> None:
        url, self.project, self._token = url.strip().rstrip("/"), project.strip().strip("/"), token.strip()
        try:
            origin_of(url)
        except OutgoingError as error:
            raise TrackerError(error.message, field="url") from None
        if "?" in url or "#" in url:
            raise TrackerError(f"The address must not hold ? or #. {self.url_help}", field="url")
        if not self.project.strip("."):
            raise TrackerError(f"Name the project. {self.project_help}", field="remote_project")
        if not (self._token and self._token.isascii() and self._token.isprintable()):
            raise CredentialsError("The token is empty, or holds a character that no token has.")
        self.client = Client(self.name, self._root(url), self._token, private_hosts, sleep, max_wait)
        self.client.headers = self._headers()
        self._identity: Identity | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.client.session.close()

    def check(self) -> Identity:
        """Raises unless the token is good and shows the project."""
        with self._expecting_its_shapes():
            account = self._account()
            project, server_time = self._open_project()
        self._identity = Identity(account, project, server_time)
        return self._identity

    def changes(self, since: datetime | None = None, cursor: Cursor | None = None) -> Iterator[IssuePage]:
        """All issues, or those changed since a `server_time`. An issue may come more than once."""
        start = since and (since - OVERLAP).astimezone(UTC)
        for listing in self._listings(lambda after: self._list_issues(start, after), cursor):
            page = IssuePage(listing.cursor, listing.total, unreadable=dict(listing.withheld))
            for row in listing.rows:
                try:
                    issue = self._read(row)
                except _MISSHAPEN:
                    page.unreadable[self._id(row)] = f"{self.name} sent it in a form that SRel cannot read."
                    continue
                if isinstance(issue, GoneIssue):
                    page.gone.append(issue)
                else:
                    page.issues.append(issue)
            yield page

    def ids(self, cursor: Cursor | None = None) -> Iterator[IdPage]:
        """Of every issue in the project, whatever its type."""
        for listing in self._listings(self._list_ids, cursor):
            if listing.cursor is None:
                self.check()  # a project that was closed to the token meanwhile would look emptied
            yield IdPage({self._id(row): self._last_change(row) for row in listing.rows}, listing.cursor)

    def find(self, issue_id: str) -> RemoteIssue | GoneIssue:
        """The issue as it is now, or what became of it."""
        if not (issue_id.isascii() and issue_id.isdecimal()):
            raise TrackerError(f"“{issue_id}” is not the id of an issue in {self.name}.")
        self._check_once()
        with self._expecting_its_shapes():
            found = self._fetch(issue_id)
            issue = found if isinstance(found, GoneIssue) else self._read(found)
        if isinstance(issue, GoneIssue):
            self.check()  # to a lapsed token, everything looks deleted
        return issue

    def versions(self) -> list[RemoteVersion]:
        self._check_once()
        with self._expecting_its_shapes():
            return list(self._versions())

    def _root(self, url: str) -> str:
        return url

    @abstractmethod
    def _headers(self) -> dict[str, str]:
        """Those that carry the token."""

    @abstractmethod
    def _account(self) -> str:
        """Proves that the token is good, and says whose it is."""

    @abstractmethod
    def _open_project(self) -> tuple[str, datetime]:
        """Proves that the project can be seen. Gives its name and the server's time."""

    @abstractmethod
    def _list_issues(self, since: datetime | None, cursor: Cursor | None) -> Listing:
        """In an order that changes to the issues leave alone."""

    def _list_ids(self, cursor: Cursor | None) -> Listing:
        return self._list_issues(None, cursor)

    @abstractmethod
    def _fetch(self, issue_id: str) -> Raw | GoneIssue: ...

    @abstractmethod
    def _read(self, row: Raw) -> RemoteIssue | GoneIssue:
        """Every record has all the standard headings, so that what was emptied is seen to be empty."""

    @abstractmethod
    def _versions(self) -> Iterable[RemoteVersion]: ...

    def _id(self, row: Raw) -> str:
        return str(int(row[self.id_member]))

    def _last_change(self, row: Raw) -> datetime | None:
        try:
            return moment(row[self.changed_member])
        except _MISSHAPEN:
            return None

    def _unknown_project(self) -> TrackerError:
        return TrackerError(
            f"{self.name} has no project “{self.project}” whose issues this token may see. {self.project_help}",
            field="remote_project",
        )

    def _shipped(self, planned: date | None) -> date | None:
        """For a finished version of which only the planned day is known. One in the future cannot be it."""
        today = (self._check_once().server_time + timedelta(hours=14)).date()  # in the earliest time zone
        return planned if planned and planned <= today else None

    def _check_once(self) -> Identity:
        return self._identity or self.check()

    def _listings(
        self, fetch: Callable[[Cursor | None], Listing], cursor: Cursor | None
    ) -> Iterator[Listing]:
        self._check_once()
        # A server may have forgotten its own token for a page. Starting again is tried once in a listing.
        has_restarted = bool(cursor and cursor.get("restarted"))
        may_restart, seen = bool(cursor) and not has_restarted, {repr(cursor)} if cursor else set()
        while True:
            try:
                with self._expecting_its_shapes():
                    listing = fetch(cursor)
                    for row in listing.rows:
                        self._id(row)  # without one, nobody could say which issue is missing
                    if self.serves_visitors:
                        self._account()
            except ReplyTooLargeError:
                if self.page_size == 1:
                    raise
                self.page_size //= 2
                continue
            except TrackerError as error:
                if not (may_restart and error.status in (400, 410, 422)):
                    raise
                may_restart, has_restarted, cursor = False, True, None
                continue
            if has_restarted and listing.cursor:
                listing = replace(listing, cursor=listing.cursor | {"restarted": True})
            may_restart, cursor = False, listing.cursor
            if repr(cursor) in seen:
                raise TrackerError(f"{self.name} sends the same page again and again.")
            seen.add(repr(cursor))
            yield listing
            if cursor is None:
                return

    @contextmanager
    def _expecting_its_shapes(self) -> Iterator[None]:
        try:
            yield
        except _MISSHAPEN as error:
            raise TrackerError(f"The answer is not what {self.name}'s API gives. {self.url_help}") from error


def objects(value: Any) -> list[Raw]:
    """An error in place of a list must not pass for an empty one."""
    if not (isinstance(value, list) and all(isinstance(item, dict) for item in value)):
        raise TypeError("Expected a list of objects.")
    return value


def required(value: Any) -> Any:
    """For a status: without one, what is left of an earlier closing would make an issue look fixed."""
    if not value:
        raise ValueError("Expected a value.")
    return value


def moment(text: str) -> datetime:
    parsed = datetime.fromisoformat(text)
    return parsed.astimezone(UTC) if parsed.tzinfo else parsed.replace(tzinfo=UTC)


def day(text: str | None) -> date | None:
    return date.fromisoformat(text[:10]) if text else None


def stamp(when: datetime) -> str:
    """In whole seconds and with Z, the one form that every tracker takes as UTC."""
    return f"{when:%Y-%m-%dT%H:%M:%SZ}"


@cache
def all_apis() -> dict[str, type[TrackerApi]]:
    """By the slug of the tracker."""
    names = (module.name for module in pkgutil.iter_modules(trackers.__path__))
    found = [import_module(f"{trackers.__name__}.{name}").API for name in names if name.endswith(API_SUFFIX)]
    return {api.tracker.slug: api for api in found}
