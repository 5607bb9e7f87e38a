"""GitLab's REST API. An issue's number in its project (iid) serves as its id."""

from dataclasses import replace
from datetime import datetime
from urllib.parse import quote, unquote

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
from apps.defects.importing.reading.remote.client import Reply
from apps.defects.importing.reading.remote.milestones import linked_rows, with_releases
from apps.defects.importing.reading.remote.results import Cursor, Fate, GoneIssue, RemoteIssue, RemoteVersion
from apps.defects.importing.reading.trackers.gitlab import TRACKER


class GitLabApi(TrackerApi):
    tracker = TRACKER
    url_help = "The address is that of the server, such as https://gitlab.com."
    project_help = "Give the project's path, such as group/shop, or its number."
    token_help = "An access token with the scope read_api and at least the role Reporter."
    id_member = "iid"
    changed_member = "updated_at"

    def _root(self, url: str) -> str:
        return f"{url.removesuffix('/api/v4')}/api/v4"

    def _headers(self) -> dict[str, str]:
        return {"PRIVATE-TOKEN": self._token}

    def _account(self) -> str:
        return str(self.client.get("user").data["username"])

    def _open_project(self) -> tuple[str, datetime]:
        reply = self.client.get(f"projects/{quote(unquote(self.project), safe='')}", allow=(404,))
        if not reply.ok or reply.data.get("issues_enabled") is False:
            raise self._unknown_project()
        self._path = f"projects/{int(reply.data['id'])}"
        return reply.data.get("path_with_namespace") or self.project, reply.server_time

    def _first_page(self, since: datetime | None) -> Reply:
        asked = {
            "scope": "all",
            "state": "all",
            "order_by": "created_at",
            "sort": "asc",
            "per_page": self.page_size,
        }
        asked["updated_after"] = since and stamp(since)
        # Before 18.3, issues are paged by offset alone.
        reply = self.client.get(f"{self._path}/issues", {**asked, "pagination": "keyset"}, allow=(400, 405))
        return reply if reply.ok else self.client.get(f"{self._path}/issues", asked)

    def _list_issues(self, since: datetime | None, cursor: Cursor | None) -> Listing:
        reply = self.client.follow(cursor["link"]) if cursor else self._first_page(since)
        total = _total(reply)
        if cursor and total is not None and total < (cursor["total"] or 0):
            reply = self._first_page(since)  # a deletion has moved a row up onto a page that was read
            total = _total(reply)
        following = {"link": reply.next_url, "total": total} if reply.next_url else None
        return Listing(objects(reply.data), following, total)

    def _list_ids(self, cursor: Cursor | None) -> Listing:
        listing = self._list_issues(None, cursor)
        return replace(listing, rows=[row for row in listing.rows if not _is_moved(row)])

    def _fetch(self, issue_id: str) -> Raw | GoneIssue:
        reply = self.client.get(f"{self._path}/issues/{issue_id}", allow=(404,))
        return dict(reply.data) if reply.ok else GoneIssue(issue_id, Fate.DELETED_OR_HIDDEN)

    def _read(self, row: Raw) -> RemoteIssue | GoneIssue:
        number = self._id(row)
        if _is_moved(row):
            return GoneIssue(number, Fate.MOVED)
        is_duplicate = (row.get("_links") or {}).get("closed_as_duplicate_of")
        record = {
            "Issue ID": number,
            "Title": row["title"],
            "Type": row.get("issue_type") or row.get("type"),
            "Labels": row.get("labels"),
            "Description": row.get("description"),
            "State": required(row["state"]),
            "Closed As": "duplicate" if is_duplicate else None,
            "Severity": None if row.get("severity") == "UNKNOWN" else row.get("severity"),  # of an incident
            "Created At (UTC)": row["created_at"],
            "Updated At (UTC)": row["updated_at"],
            "Closed At (UTC)": row.get("closed_at"),
            "Milestone": row.get("milestone"),
            "Assignee Username": row.get("assignee"),
            "Assignee": (row.get("assignee") or {}).get("name"),
            "Author Username": row.get("author"),
            "Author": (row.get("author") or {}).get("name"),
            "Time Spent": (row.get("time_stats") or {}).get("total_time_spent"),
            "URL": row.get("web_url"),
        }
        return RemoteIssue(number, number, moment(row["updated_at"]), record)

    def _versions(self) -> list[RemoteVersion]:
        milestones = linked_rows(self.client, f"{self._path}/milestones", include_ancestors="true")
        releases = (
            RemoteVersion(f"tag {row['tag_name']}", row["tag_name"], None, True, day(row["released_at"]))
            for row in linked_rows(self.client, f"{self._path}/releases", optional=True)
            if not row.get("upcoming_release")
        )
        return with_releases(map(self._milestone, milestones), releases)

    def _milestone(self, row: Raw) -> RemoteVersion:
        due, is_closed = day(row.get("due_date")), row["state"] == "closed"
        return RemoteVersion(
            str(row["id"]), row["title"], due, is_closed, self._shipped(due) if is_closed else None
        )


def _is_moved(row: Raw) -> bool:
    """Moving makes a copy and closes the original, which then looks fixed. It can be reopened."""
    return bool(row.get("moved_to_id")) and row.get("state") == "closed"


def _total(reply: Reply) -> int | None:
    """Missing above 10,000, and with paging by keys."""
    return int(total) if (total := reply.headers.get("X-Total")) else None


API = GitLabApi
