"""Jira's REST API: version 3 on Cloud, which pages by tokens, and version 2 on Data Center, by offsets."""

import re
from collections.abc import Iterator
from datetime import datetime
from functools import cached_property
from typing import Any
from urllib.parse import quote

from apps.core.tables.records import flattened
from apps.defects.importing.reading.remote.adf import adf_text
from apps.defects.importing.reading.remote.api import Listing, Raw, TrackerApi, day, moment, objects, required
from apps.defects.importing.reading.remote.client import basic
from apps.defects.importing.reading.remote.errors import CredentialsError
from apps.defects.importing.reading.remote.results import (
    CATEGORY,
    DONE,
    IN_PROGRESS,
    TO_DO,
    Cursor,
    Fate,
    GoneIssue,
    Record,
    RemoteIssue,
    RemoteVersion,
)
from apps.defects.importing.reading.trackers.jira import TRACKER

CATEGORIES = {"new": TO_DO, "indeterminate": IN_PROGRESS, "done": DONE}  # their names are translated
_HEADINGS = {
    "summary": "Summary",
    "issuetype": "Issue Type",
    "resolution": "Resolution",
    "priority": "Priority",
    "created": "Created",
    "updated": "Updated",
    "resolutiondate": "Resolved",
    "components": "Component/s",
    "versions": "Affects Version/s",
    "fixVersions": "Fix Version/s",
    "assignee": "Assignee",
    "reporter": "Reporter",
    "timespent": "Time Spent",
    "labels": "Labels",
}
# The first brings the custom fields, among which a severity often is.
_FIELDS = ",".join(("*navigable", *_HEADINGS, "status", "description", "comment", "issuelinks", "project"))
_IDS_ON_A_PAGE = 5_000
_MAX_CUSTOM_LENGTH = 1_000


class JiraApi(TrackerApi):
    tracker = TRACKER
    url_help = "The address is that of the site, such as https://example.atlassian.net."
    project_help = "Give the project's key, such as SHOP."
    token_help = "Cloud: your mail address, a colon and an API token. Data Center: a personal access token."
    changed_member = "updated"
    serves_visitors = True

    def _root(self, url: str) -> str:
        return re.sub(r"/rest(/api(/\w+)?)?$", "", url)

    def _headers(self) -> dict[str, str]:
        return {"Authorization": basic(self._token) if ":" in self._token else f"Bearer {self._token}"}

    @cached_property
    def _server(self) -> Raw:
        return dict(self.client.get("rest/api/2/serverInfo").data)

    @property
    def _is_cloud(self) -> bool:
        return self._server.get("deploymentType") == "Cloud"

    @property
    def _api(self) -> str:
        return "rest/api/3" if self._is_cloud else "rest/api/2"

    def _account(self) -> str:
        try:
            user = self.client.get(f"{self._api}/myself").data
        except CredentialsError as error:
            raise CredentialsError(f"{error.message} {self.token_help}", status=error.status) from None
        return str(user.get("displayName") or user.get("name") or user["accountId"])

    def _open_project(self) -> tuple[str, datetime]:
        reply = self.client.get(f"{self._api}/project/{quote(self.project, safe='')}", allow=(404,))
        if not reply.ok:
            raise self._unknown_project()
        self._key = reply.data["key"]
        return reply.data["name"], reply.server_time

    def _list_issues(self, since: datetime | None, cursor: Cursor | None) -> Listing:
        # A date in words would be read in the account's time zone; milliseconds are in none.
        window = f" AND updated >= {int(since.timestamp() * 1000)}" if since else ""
        query = f'project = "{self._key}"{window}'
        if not self._is_cloud:
            return self._by_offset(query, _FIELDS, self.page_size, cursor)
        return self._by_token(
            query, _FIELDS, self.page_size, cursor, cursor["total"] if cursor else self._count(query)
        )

    def _list_ids(self, cursor: Cursor | None) -> Listing:
        query = f'project = "{self._key}"'
        if self._is_cloud:
            return self._by_token(query, "id", _IDS_ON_A_PAGE, cursor, None)
        return self._by_offset(query, "created", _IDS_ON_A_PAGE, cursor)

    def _count(self, query: str) -> int | None:
        reply = self.client.post("rest/api/3/search/approximate-count", {"jql": query}, allow=range(400, 406))
        return int(reply.data["count"]) if reply.ok else None

    def _search(self, path: str, query: str, fields: str, size: int, **place: Any) -> Raw:
        asked = {
            "jql": f"{query} ORDER BY created ASC, key ASC",
            "fields": fields,
            "maxResults": size,
            **place,
        }
        return dict(self.client.get(path, asked).data)

    def _by_token(
        self, query: str, fields: str, size: int, cursor: Cursor | None, total: int | None
    ) -> Listing:
        found = self._search(
            "rest/api/3/search/jql", query, fields, size, nextPageToken=cursor and cursor["token"]
        )
        token = found.get("nextPageToken")
        if not token and found.get("isLast") is False:
            raise ValueError("There are more pages, and no way to them.")
        return Listing(objects(found["issues"]), {"token": token, "total": total} if token else None, total)

    def _by_offset(self, query: str, fields: str, size: int, cursor: Cursor | None) -> Listing:
        """Each page starts with the last row of the one before. If deletions have moved that up, it steps back."""
        start, step, size = cursor["start"] if cursor else 0, 1, max(size, 2)
        while True:
            found = self._search("rest/api/2/search", query, fields, size, startAt=start)
            rows = objects(found["issues"])
            if not (cursor and start) or (rows and _joins(rows[0], cursor)):
                break
            start, step = max(0, start - step), step * 2
        end, total = start + len(rows), found["total"]
        following = None
        if end < total:  # the server may have trimmed the page, so its length says nothing
            following = {"start": end - 1, "id": rows[-1]["id"], "created": rows[-1]["fields"]["created"]}
        if cursor and rows and rows[0]["id"] == cursor["id"]:
            rows = rows[1:]
        return Listing(rows, following, total)

    def _fetch(self, issue_id: str) -> Raw | GoneIssue:
        reply = self.client.get(f"{self._api}/issue/{issue_id}", {"fields": _FIELDS}, allow=(403, 404))
        if not reply.ok:
            return GoneIssue(issue_id, Fate.HIDDEN if reply.status == 403 else Fate.DELETED_OR_HIDDEN)
        row: Raw = reply.data
        return (
            row
            if row["fields"]["project"]["key"] == self._key
            else GoneIssue(issue_id, Fate.MOVED, row["key"])
        )

    def _read(self, row: Raw) -> RemoteIssue:
        key, fields = row["key"], row["fields"]
        status = fields["status"]
        required(fields["issuetype"])
        record = {
            "Issue key": key,
            **{heading: fields.get(name) for name, heading in _HEADINGS.items()},
            "Status": required(status["name"]),
            CATEGORY: CATEGORIES.get(status.get("statusCategory", {}).get("key")),
            "Description": adf_text(fields.get("description")),
            "Outward issue link (Duplicate)": _original(fields.get("issuelinks") or []),
            "Link": f"{self._server.get('baseUrl') or self.client.root}/browse/{key}",
            "comments": _comments(fields.get("comment") or {}),
            **self._custom_fields(fields),
        }
        return RemoteIssue(self._id(row), key, moment(fields["updated"]), record)

    @cached_property
    def _field_names(self) -> dict[str, str]:
        rows = objects(self.client.get(f"{self._api}/field").data)
        return {row["id"]: row.get("untranslatedName") or row["name"] for row in rows}

    def _custom_fields(self, fields: Raw) -> Record:
        record: Record = {}
        for name, value in fields.items():
            if name.startswith("customfield_"):
                is_prose = isinstance(value, dict) and value.get("type") == "doc"
                text = adf_text(value) if is_prose else flattened(value)[:_MAX_CUSTOM_LENGTH]
                heading = f"Custom field ({self._field_names.get(name, name)})"
                record[heading] = record.get(heading) or text  # two fields can have one name
        return record

    def _version_rows(self) -> list[Raw]:
        path = f"{self._api}/project/{self._key}/version"
        if not self._is_cloud:
            return objects(self.client.get(f"{path}s").data)
        rows: list[Raw] = []
        while True:
            page = self.client.get(path, {"startAt": len(rows)}).data
            rows += objects(page["values"])
            if page.get("isLast") or not page["values"] or len(rows) >= page["total"]:
                return rows

    def _versions(self) -> Iterator[RemoteVersion]:
        for row in self._version_rows():
            due, released = day(row.get("releaseDate")), bool(row.get("released"))
            yield RemoteVersion(
                str(row["id"]), row["name"], due, released, self._shipped(due) if released else None
            )


def _joins(first: Raw, cursor: Cursor) -> bool:
    """Whether no issue can lie between the last page and one that starts with this row."""
    return bool(first["id"] == cursor["id"] or moment(first["fields"]["created"]) < moment(cursor["created"]))


def _original(links: list[Raw]) -> str | None:
    duplicated = (
        link.get("outwardIssue") for link in links if link.get("type", {}).get("name") == "Duplicate"
    )
    return next((issue["key"] for issue in duplicated if issue), None)


def _comments(page: Raw) -> list[Record]:
    """Without those that only a group or a role may read."""
    return [
        {
            "author": flattened(comment.get("author")),
            "author_name": (comment.get("author") or {}).get("displayName"),
            "created": comment.get("created"),
            "text": adf_text(comment.get("body")),
        }
        for comment in page.get("comments", ())
        if not comment.get("visibility")
    ]


API = JiraApi
