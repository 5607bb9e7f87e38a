"""GitHub's REST API, on github.com and on Enterprise Server. An issue's number serves as its id."""

import re
from datetime import datetime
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
from apps.defects.importing.reading.remote.milestones import linked_rows, with_releases
from apps.defects.importing.reading.remote.results import Cursor, Fate, GoneIssue, RemoteIssue, RemoteVersion
from apps.defects.importing.reading.trackers.github import TRACKER

_MEMBERS = (
    *("number", "title", "type", "labels", "body", "state", "state_reason", "milestone", "assignee", "user"),
    *("created_at", "updated_at", "closed_at", "html_url"),
)


class GitHubApi(TrackerApi):
    tracker = TRACKER
    url_help = "The address is https://api.github.com, or https://HOST/api/v3 for Enterprise Server."
    project_help = "Give the repository as OWNER/NAME, and see that its issues are switched on."
    token_help = "A personal access token that may read the repository's issues."
    id_member = "number"
    changed_member = "updated_at"

    def _root(self, url: str) -> str:
        return re.sub(r"^https://(www\.)?github\.com$", "https://api.github.com", url)

    def _headers(self) -> dict[str, str]:
        return {"Authorization": f"Bearer {self._token}", "Accept": "application/vnd.github+json"}

    def _account(self) -> str:
        reply = self.client.get("user", allow=(403,))  # an app's token is nobody's, and a bad one gets 401
        return str(reply.data["login"]) if reply.ok else ""

    def _open_project(self) -> tuple[str, datetime]:
        if not re.fullmatch(r"[\w-][\w.-]*/(?!\.+$)[\w.-]+", self.project):
            raise self._unknown_project()
        reply = self.client.get(f"repos/{self.project}", allow=(404,))
        if not reply.ok or reply.data.get("has_issues") is False:
            raise self._unknown_project()
        self._full_name: str = reply.data["full_name"]  # the new one, after a renaming
        self._path = f"repos/{quote(self._full_name)}"
        return self._full_name, reply.server_time

    def _list_issues(self, since: datetime | None, cursor: Cursor | None) -> Listing:
        if cursor:
            reply = self.client.follow(cursor["link"])
        else:
            order = {"state": "all", "sort": "created", "direction": "asc", "per_page": self.page_size}
            reply = self.client.get(f"{self._path}/issues", {**order, "since": since and stamp(since)})
        rows = [row for row in objects(reply.data) if not row.get("pull_request")]
        return Listing(rows, {"link": reply.next_url} if reply.next_url else None)

    def _fetch(self, issue_id: str) -> Raw | GoneIssue:
        reply = self.client.get(f"{self._path}/issues/{issue_id}", allow=(403, 404, 410))
        if not reply.ok:
            fates = {403: Fate.HIDDEN, 404: Fate.DELETED_OR_HIDDEN, 410: Fate.DELETED}
            return GoneIssue(issue_id, fates[reply.status])
        row: Raw = reply.data
        home = "/".join(row["repository_url"].split("/")[-2:])
        if home.lower() != self._full_name.lower() or self._id(row) != issue_id:  # a transfer redirects
            return GoneIssue(issue_id, Fate.MOVED, f"{home}#{row['number']}")
        return row

    def _read(self, row: Raw) -> RemoteIssue:
        required(row["state"])
        number = self._id(row)
        return RemoteIssue(
            number, number, moment(row["updated_at"]), {name: row.get(name) for name in _MEMBERS}
        )

    def _versions(self) -> list[RemoteVersion]:
        milestones = (
            RemoteVersion(
                str(row["id"]),
                row["title"],
                day(row.get("due_on")),
                row["state"] == "closed",
                day(row.get("closed_at")) if row["state"] == "closed" else None,
            )
            for row in linked_rows(self.client, f"{self._path}/milestones", state="all")
        )
        releases = (
            RemoteVersion(f"tag {row['tag_name']}", row["tag_name"], None, True, day(row["published_at"]))
            for row in linked_rows(self.client, f"{self._path}/releases", optional=True)
            if not (row.get("draft") or row.get("prerelease"))
        )
        return with_releases(milestones, releases)


API = GitHubApi
