"""The REST API of Azure DevOps Services and Server: a query gives ids, and a second request their work items."""

from collections.abc import Iterator
from dataclasses import replace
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
from apps.defects.importing.reading.remote.client import Reply, basic
from apps.defects.importing.reading.remote.errors import CredentialsError
from apps.defects.importing.reading.remote.results import (
    CATEGORY,
    DONE,
    IN_PROGRESS,
    LINK,
    TO_DO,
    Cursor,
    Fate,
    GoneIssue,
    RemoteIssue,
    RemoteVersion,
)
from apps.defects.importing.reading.trackers.azure_devops import TRACKER

_VERSION = {"api-version": "6.0"}  # the newest that Server 2020 has
_MAX_MATCHES = 19_999  # of one query
_NOBODY = "aaaaaaaa-aaaa-aaaa-aaaa-aaaaaaaaaaaa"  # the id of a public project's visitor
_BUILT_IN = ("System.", "Microsoft.", "WEF_")
_CATEGORIES = {
    "Proposed": TO_DO,
    "InProgress": IN_PROGRESS,
    "Resolved": "Resolved",
    "Completed": DONE,
    "Removed": "Removed",
}
_HEADINGS = {
    "System.Title": "Title",
    "System.WorkItemType": "Work Item Type",
    "System.State": "State",
    "System.Reason": "Reason",
    "System.Description": "Description",
    "System.CreatedDate": "Created Date",
    "System.ChangedDate": "Changed Date",
    "System.AreaPath": "Area Path",
    "System.IterationPath": "Iteration Path",
    "System.AssignedTo": "Assigned To",
    "System.CreatedBy": "Created By",
    "Microsoft.VSTS.TCM.ReproSteps": "Repro Steps",
    "Microsoft.VSTS.Common.ResolvedReason": "Resolved Reason",
    "Microsoft.VSTS.Common.Severity": "Severity",
    "Microsoft.VSTS.Common.Priority": "Priority",
    "Microsoft.VSTS.Common.ResolvedDate": "Resolved Date",
    "Microsoft.VSTS.Common.ClosedDate": "Closed Date",
    "Microsoft.VSTS.Build.FoundIn": "Found In",
    "Microsoft.VSTS.Scheduling.CompletedWork": "Completed Work",
}


class AzureDevOpsApi(TrackerApi):
    tracker = TRACKER
    url_help = "The address is that of the organization or collection, such as https://dev.azure.com/example."
    project_help = "Give the project's name."
    token_help = "A personal access token with the scope Work Items (Read)."
    changed_member = "System.ChangedDate"
    serves_visitors = True
    page_size = 200

    def _headers(self) -> dict[str, str]:
        return {"Authorization": basic(f":{self._token}"), "X-TFS-FedAuthRedirect": "Suppress"}

    @property
    def _wit(self) -> str:
        return f"{quote(self.project, safe='')}/_apis/wit"

    def _account(self) -> str:
        user = self.client.get("_apis/connectionData").data["authenticatedUser"]
        if user["id"] == _NOBODY:
            raise CredentialsError("Azure DevOps did not accept the token. Has it expired?")
        return str(user.get("providerDisplayName", ""))

    def _open_project(self) -> tuple[str, datetime]:
        # Asking for the project itself would take a further scope.
        reply = self.client.get(f"{self._wit}/workitemtypes", _VERSION, allow=(404,))
        if not reply.ok:
            raise self._unknown_project()
        kinds = objects(reply.data["value"])
        self._custom_fields = {
            field["referenceName"]: field["name"]
            for kind in kinds
            for field in kind.get("fields", ())
            if not field["referenceName"].startswith(_BUILT_IN)
        }
        self._categories = {
            (kind["name"], state["name"]): _CATEGORIES.get(state.get("category"))
            for kind in kinds
            for state in kind.get("states", ())
        }
        return self.project, reply.server_time

    def _query(self, condition: str, size: int) -> Reply:
        where = f"[System.TeamProject] = @project AND {condition}"
        query = f"SELECT [System.Id] FROM WorkItems WHERE {where} ORDER BY [System.Id]"
        asked = {**_VERSION, "timePrecision": "true", "$top": size}
        return self.client.post(f"{self._wit}/wiql", {"query": query}, asked, allow=(400,))

    def _matches(self, reply: Reply) -> list[Raw]:
        if not reply.ok:
            raise self.client.refusal(reply)
        return objects(reply.data["workItems"])

    def _next_ids(self, since: datetime | None, cursor: Cursor | None, size: int) -> Listing:
        after = int(cursor["after"]) if cursor else 0
        condition = f"[System.Id] > {after}" + (
            f" AND [System.ChangedDate] >= '{stamp(since)}'" if since else ""
        )
        reply = self._query(condition, size)
        if not reply.ok and "VS402337" in str(
            reply.data
        ):  # too many matches, so take a range that cannot have
            end = after + _MAX_MATCHES
            rows = self._matches(self._query(f"{condition} AND [System.Id] <= {end}", size))[:size]
            return Listing(rows, {"after": rows[-1]["id"] if rows else end})
        rows = self._matches(reply)[:size]
        return Listing(rows, {"after": rows[-1]["id"]} if rows else None)  # so a trimmed page ends nothing

    def _list_ids(self, cursor: Cursor | None) -> Listing:
        return self._next_ids(None, cursor, _MAX_MATCHES)

    def _list_issues(self, since: datetime | None, cursor: Cursor | None) -> Listing:
        listing = self._next_ids(since, cursor, self.page_size)
        if not (ids := [row["id"] for row in listing.rows]):
            return listing
        reply = self.client.post(f"{self._wit}/workitemsbatch", {"ids": ids, "errorPolicy": "omit"}, _VERSION)
        rows = objects([row for row in reply.data["value"] if row is not None])
        omitted = set(ids) - {row["id"] for row in rows}
        withheld = dict.fromkeys(map(str, sorted(omitted)), "Azure DevOps listed it, but did not send it.")
        return replace(listing, rows=rows, withheld=withheld)

    def _fetch(self, issue_id: str) -> Raw | GoneIssue:
        reply = self.client.get(f"_apis/wit/workitems/{issue_id}", _VERSION, allow=(403, 404))
        if not reply.ok:
            binned = self.client.get(
                f"{self._wit}/recyclebin/{issue_id}", _VERSION, allow=(400, 401, 403, 404)
            )
            return GoneIssue(issue_id, Fate.DELETED if binned.ok else Fate.DELETED_OR_HIDDEN)
        row: Raw = reply.data
        home = row["fields"]["System.TeamProject"]
        # The project may have been given by its id or by an earlier name.
        if home.casefold() == self.project.casefold() or self._matches(
            self._query(f"[System.Id] = {issue_id}", 1)
        ):
            return row
        return GoneIssue(issue_id, Fate.MOVED, home)

    def _read(self, row: Raw) -> RemoteIssue:
        key, fields = self._id(row), row["fields"]
        record = {
            "ID": key,
            **{heading: fields.get(name) for name, heading in _HEADINGS.items()},
            CATEGORY: self._categories.get((fields["System.WorkItemType"], required(fields["System.State"]))),
            "Tags": (fields.get("System.Tags") or "").split(";"),
            LINK: f"{self.client.root}/{quote(self.project, safe='')}/_workitems/edit/{key}",
        }
        for name, heading in self._custom_fields.items():
            record.setdefault(heading, fields.get(name))
        return RemoteIssue(key, key, moment(fields["System.ChangedDate"]), record)

    def _versions(self) -> Iterator[RemoteVersion]:
        """It has none, so its iterations stand in. That one has ended does not say that anything shipped."""
        root = self.client.get(f"{self._wit}/classificationnodes/iterations", {**_VERSION, "$depth": 14}).data
        return _iterations(root, root["name"])


def _iterations(node: Raw, path: str) -> Iterator[RemoteVersion]:
    for child in node.get("children", ()):
        name = f"{path}\\{child['name']}"
        end = day(child.get("attributes", {}).get("finishDate"))
        yield RemoteVersion(str(child["id"]), name, end, is_release=False)
        yield from _iterations(child, name)


API = AzureDevOpsApi
