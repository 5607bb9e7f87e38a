"""Redmine's REST API. It has no links between pages, so each page starts after the last id."""

from collections.abc import Iterator
from datetime import datetime
from functools import cached_property
from urllib.parse import quote

from apps.defects.importing.reading.remote.api import (
    Listing,
    Raw,
    TrackerApi,
    day,
    moment,
    objects,
    required,
    stamp,
)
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
from apps.defects.importing.reading.trackers.redmine import TRACKER


class RedmineApi(TrackerApi):
    tracker = TRACKER
    url_help = "The address is that of Redmine's home page, such as https://redmine.example.org."
    project_help = "Give the project's identifier, which follows /projects/ in its address."
    token_help = "The API access key, under My account. The REST web service must be enabled."
    changed_member = "updated_on"
    serves_visitors = True

    def _headers(self) -> dict[str, str]:
        return {"X-Redmine-API-Key": self._token}

    def _account(self) -> str:
        reply = self.client.get("users/current.json", allow=(401, 403))
        if not reply.ok:
            raise CredentialsError(
                "Redmine did not accept the token. Check it, and that the REST web service is enabled."
            )
        user = reply.data["user"]
        return str(user.get("login") or user["id"])

    def _open_project(self) -> tuple[str, datetime]:
        reply = self.client.get(f"projects/{quote(self.project, safe='')}.json", allow=(403, 404))
        if not reply.ok:
            raise self._unknown_project()
        self._project_id = reply.data["project"]["id"]
        if not self.client.get("issues.json", {"project_id": self._project_id, "limit": 1}, allow=(403,)).ok:
            raise self._unknown_project()
        return reply.data["project"]["name"], reply.server_time

    def _search(self, **filters: str | None) -> Raw:
        # Left to itself, Redmine omits closed issues, and a setting decides about subprojects.
        scope = {"project_id": self._project_id, "status_id": "*", "subproject_id": "*"}
        return dict(
            self.client.get("issues.json", {**scope, "sort": "id", "limit": self.page_size, **filters}).data
        )

    def _list_issues(self, since: datetime | None, cursor: Cursor | None) -> Listing:
        after, count = (cursor["after"], cursor["count"]) if cursor else (0, 0)
        found = self._search(issue_id=f">={after + 1}", updated_on=f">={stamp(since)}" if since else None)
        rows, left = objects(found["issues"]), found["total_count"]
        if len(rows) >= left:
            return Listing(rows, None, count + left)
        if (last := rows[-1]["id"]) <= after:
            raise ValueError("The filter by id was ignored.")
        return Listing(rows, {"after": last, "count": count + len(rows)}, count + left)

    def _fetch(self, issue_id: str) -> Raw | GoneIssue:
        reply = self.client.get(f"issues/{issue_id}.json", allow=(403, 404))
        if not reply.ok:
            return GoneIssue(issue_id, Fate.DELETED if reply.status == 404 else Fate.HIDDEN)
        row: Raw = reply.data["issue"]
        if row["project"]["id"] == self._project_id or self._search(issue_id=issue_id)["issues"]:
            return row
        return GoneIssue(issue_id, Fate.MOVED, row["project"]["name"])

    @cached_property
    def _closed_statuses(self) -> set[int]:
        """Before version 5, an issue does not say whether its status closes it."""
        statuses = objects(self.client.get("issue_statuses.json").data["issue_statuses"])
        return {status["id"] for status in statuses if status.get("is_closed")}

    def _read(self, row: Raw) -> RemoteIssue:
        key, status = self._id(row), row["status"]
        is_closed = status["is_closed"] if "is_closed" in status else status["id"] in self._closed_statuses
        record = {
            "#": key,
            "Tracker": row["tracker"],
            "Subject": row["subject"],
            "Description": row.get("description"),
            "Status": required(status["name"]),
            CATEGORY: DONE if is_closed else TO_DO,
            "Priority": row.get("priority"),
            "Created": row["created_on"],
            "Updated": row["updated_on"],
            "Closed": row.get("closed_on") if is_closed else None,  # it survives reopening
            "Category": row.get("category"),
            "Target version": row.get("fixed_version"),
            "Assignee": row.get("assigned_to"),
            "Author": row.get("author"),
            "Spent time": row.get("spent_hours"),
            "Project": row.get("project"),
            LINK: f"{self.client.root}/issues/{key}",
        }
        for custom in row.get("custom_fields") or ():
            record.setdefault(custom["name"], custom.get("value"))
        return RemoteIssue(key, key, moment(row["updated_on"]), record)

    def _versions(self) -> Iterator[RemoteVersion]:
        for row in objects(self.client.get(f"projects/{self._project_id}/versions.json").data["versions"]):
            due, is_closed = day(row.get("due_date")), row["status"] == "closed"
            yield RemoteVersion(
                str(row["id"]), row["name"], due, is_closed, self._shipped(due) if is_closed else None
            )


API = RedmineApi
