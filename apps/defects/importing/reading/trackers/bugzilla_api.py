"""Bugzilla's REST API. A list of bugs lacks their descriptions and closing dates, so a page takes three requests."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import datetime
from typing import Any

from apps.defects.importing.reading.remote.api import (
    Listing,
    Raw,
    TrackerApi,
    moment,
    objects,
    required,
    stamp,
)
from apps.defects.importing.reading.remote.client import Reply
from apps.defects.importing.reading.remote.errors import CredentialsError
from apps.defects.importing.reading.remote.results import (
    CATEGORY,
    DONE,
    LINK,
    TO_DO,
    Cursor,
    Fate,
    GoneIssue,
    RemoteIssue,
    RemoteVersion,
)
from apps.defects.importing.reading.trackers.bugzilla import TRACKER

_REFUSALS = (400, 401, 403, 404)
# Its own codes say more than the status does.
_BAD_CREDENTIALS = (300, 301, 305, 306, 307)
_FATES = {101: Fate.DELETED, 102: Fate.HIDDEN}
_NO_VERSION = ("---", "unspecified")
_IDS_ON_A_PAGE = 5_000
_HEADINGS = {
    "summary": "Summary",
    "status": "Status",
    "resolution": "Resolution",
    "severity": "Severity",
    "priority": "Priority",
    "creation_time": "Opened",
    "last_change_time": "Changed",
    "component": "Component",
    "assigned_to": "Assignee",
    "creator": "Reporter",
    "keywords": "Keywords",
    "actual_time": "Hours Worked",
    "dupe_of": "Duplicate of",
}


class BugzillaApi(TrackerApi):
    tracker = TRACKER
    url_help = "The address is that of Bugzilla's home page, such as https://bugzilla.example.org."
    project_help = "Give the product's name."
    token_help = "An API key, from Preferences, API Keys."
    changed_member = "last_change_time"

    def _root(self, url: str) -> str:
        return f"{url.removesuffix('/rest')}/rest"

    def _headers(self) -> dict[str, str]:
        return {}  # _account finds out how this server wants the key

    def _get(self, path: str, params: Mapping[str, Any] | None = None, *, may_fail: bool = False) -> Reply:
        reply = self.client.get(path, params, allow=_REFUSALS)
        self._check_credentials(reply)
        if reply.ok and reply.data.get("error"):
            reply = replace(reply, status=400)
        if not (reply.ok or may_fail):
            raise self.client.refusal(reply)
        return reply

    def _check_credentials(self, reply: Reply) -> None:
        if _code(reply) in _BAD_CREDENTIALS:
            raise CredentialsError(
                f"Bugzilla did not accept the token. Is it revoked?{self.client.quoted(reply.data)}"
            )

    def _account(self) -> str:
        """Mozilla's and Red Hat's servers each take a header. Bugzilla 5.0 ignores both, and serves a visitor."""
        if self.client.params:
            return ""
        for headers in ({"X-BUGZILLA-API-KEY": self._token}, {"Authorization": f"Bearer {self._token}"}):
            self.client.headers = headers
            reply = self.client.get("whoami", allow=_REFUSALS)
            if reply.ok and reply.data.get("id"):
                return str(reply.data["name"])
            self._check_credentials(reply)
        # A bad key in the query is refused on every request.
        self.client.headers, self.client.params = {}, {"api_key": self._token}
        return ""

    def _open_project(self) -> tuple[str, datetime]:
        reply = self._get("product", {"names": self.project, "include_fields": "name,versions,milestones"})
        if not (products := objects(reply.data["products"])):  # a search would only come back empty
            raise self._unknown_project()
        self._product = products[0]
        return self._product["name"], reply.server_time

    def _search(self, cursor: Cursor | None, **asked: Any) -> Listing:
        after = {"f1": "bug_id", "o1": "greaterthan", "v1": cursor["after"] if cursor else 0}
        reply = self._get("bug", {"product": self._product["name"], "order": "bug_id", **after, **asked})
        rows = objects(reply.data["bugs"])
        # Servers trim pages as they please, so only an empty one is the last.
        return Listing(rows, {"after": rows[-1]["id"]} if rows else None)

    def _list_ids(self, cursor: Cursor | None) -> Listing:
        listing = self._search(cursor, limit=_IDS_ON_A_PAGE, include_fields="id,last_change_time,resolution")
        return replace(listing, rows=[row for row in listing.rows if not _is_moved(row)])

    def _list_issues(self, since: datetime | None, cursor: Cursor | None) -> Listing:
        listing = self._search(cursor, limit=self.page_size, last_change_time=since and stamp(since))
        rows = self._completed(listing.rows)
        withheld = {self._id(row) for row in listing.rows} - {self._id(row) for row in rows}
        cause = "Bugzilla did not send its description or its history."
        return replace(listing, rows=rows, withheld=dict.fromkeys(sorted(withheld), cause))

    def _completed(self, rows: list[Raw]) -> list[Raw]:
        """Those whose comments and, if they are closed, history could be had."""
        closed = [self._id(row) for row in rows if not row.get("is_open")]
        comments, histories = (
            self._parts("comment", list(map(self._id, rows))),
            self._parts("history", closed),
        )
        return [
            row | comments[key] | histories.get(key, {})
            for row in rows
            if (key := self._id(row)) in comments and (key in histories or key not in closed)
        ]

    def _parts(self, part: str, ids: list[str]) -> dict[str, Raw]:
        """All in one request. One bug that has just been hidden fails that, and then each is asked for."""
        if not ids:
            return {}
        reply = self._get(f"bug/{ids[0]}/{part}", {"ids": ids[1:]}, may_fail=True)
        bugs = reply.data["bugs"] if reply.ok else {}
        found: dict[str, Raw] = bugs if isinstance(bugs, dict) else {self._id(bug): bug for bug in bugs}
        for missing in [each for each in ids if each not in found] if len(ids) > 1 else ():
            found |= self._parts(part, [missing])
        return found

    def _fetch(self, issue_id: str) -> Raw | GoneIssue:
        reply = self._get(f"bug/{issue_id}", may_fail=True)
        if fate := _FATES.get(_code(reply)):
            return GoneIssue(issue_id, fate)
        if not reply.ok:
            raise self.client.refusal(reply)
        row = reply.data["bugs"][0]
        if row["product"] != self._product["name"]:
            return GoneIssue(issue_id, Fate.MOVED, row["product"])
        return self._completed([row])[0]

    def _read(self, row: Raw) -> RemoteIssue | GoneIssue:
        key = self._id(row)
        if _is_moved(row):
            return GoneIssue(key, Fate.MOVED)
        required(row["status"])
        public = [comment for comment in row["comments"] if not comment.get("is_private")]
        first: Raw = next((comment for comment in public if comment["count"] == 0), {})
        record = {
            "Bug ID": key,
            **{heading: row.get(name) for name, heading in _HEADINGS.items()},
            **({"Type": row["type"]} if "type" in row else {}),  # only Mozilla's has one
            CATEGORY: TO_DO if row["is_open"] else DONE,
            "Description": first.get("text"),
            "Last Resolved": None if row["is_open"] else _resolved_at(row),
            "Version": _version(row.get("version")),
            "Target Milestone": _version(row.get("target_milestone")),
            "Assignee Real Name": (row.get("assigned_to_detail") or {}).get("real_name"),
            "Reporter Real Name": (row.get("creator_detail") or {}).get("real_name"),
            LINK: f"{self.client.root.removesuffix('/rest')}/show_bug.cgi?id={key}",
            "comments": [
                {name: comment.get(name) for name in ("creator", "time", "text")}
                for comment in public
                if comment is not first
            ],
            **{name: value for name, value in row.items() if name.startswith("cf_")},
        }
        return RemoteIssue(key, key, moment(row["last_change_time"]), record)

    def _versions(self) -> Iterator[RemoteVersion]:
        """Bugzilla keeps no dates, and does not say what has shipped."""
        rows = (*self._product.get("versions", ()), *self._product.get("milestones", ()))
        return (
            RemoteVersion(name, name) for name in dict.fromkeys(row["name"] for row in rows) if _version(name)
        )


def _code(reply: Reply) -> int:
    return int(reply.data.get("code", 0)) if isinstance(reply.data, dict) else 0


def _version(name: Any) -> Any:
    return None if name in _NO_VERSION else name


def _is_moved(row: Raw) -> bool:
    """To another tracker, where it may well be open."""
    return row.get("resolution") == "MOVED"


def _resolved_at(row: Raw) -> str:
    """When it last got a resolution, having had none. A bug can also be filed as resolved."""
    times = (
        entry["when"]
        for entry in row["history"]
        for change in entry["changes"]
        if change["field_name"] == "resolution" and change["removed"] in ("", "---")
    )
    return str(max(times, default=row["creation_time"]))


API = BugzillaApi
