import re
from base64 import b64encode
from dataclasses import replace
from datetime import UTC, datetime, timedelta, timezone

from tests.connections.trackers.servers.base import HERE, MOVED, Answer, TrackerServer

ACCOUNT_ZONE = timezone(timedelta(hours=-8))
_QUERY = re.compile(r'project = "(\w+)"(?: AND updated >= (\d+|"[^"]+"))?(?: ORDER BY created ASC, key ASC)?')


def status(name, category):
    return {"name": name, "statusCategory": {"key": category, "name": "Translated"}}


def _local(moment):
    return moment and f"{moment.astimezone(ACCOUNT_ZONE):%Y-%m-%dT%H:%M:%S.000%z}"


class JiraDataCenter(TrackerServer):
    slug, project, list_path = "jira", "AAA", "/search(/jql)?$"
    deployment, recordings = "Server", "jira-dc"
    routes = {
        "/rest/api/2/serverInfo": "server_info",
        "/rest/api/2/myself": "myself",
        "/rest/api/2/field": "fields",
        "/rest/api/2/project/AAA": "the_project",
        "/rest/api/2/project/AAA/versions": "all_versions",
        "/rest/api/2/search": "search",
        r"/rest/api/2/issue/(\d+)": "issue",
    }

    def __init__(self, reference_data):
        super().__init__(reference_data)
        self.versions = self.recording(f"{self.recordings}-versions")
        self.admits_failure = True  # in a header, which a proxy may strip

    def recorded_rows(self):
        return self.recording(f"{self.recordings}-issues")["issues"]

    def key(self, ticket):
        return f"{'BBB' if ticket.place == MOVED else 'AAA'}-{ticket.id}"

    def authorization(self):
        return f"Bearer {self.token}"

    def handle(self, request, respond):
        request.known = not self.expired and request.headers.get("Authorization") == self.authorization()
        answer = respond()
        answer = answer if isinstance(answer, Answer) else Answer(answer)
        headers = {"Retry-After": "0", "X-RateLimit-Remaining": "4"}
        if not request.known and self.admits_failure:
            headers["X-Seraph-LoginReason"] = "AUTHENTICATED_FAILED"
        return replace(answer, headers=headers)

    def server_info(self, request):
        return {"baseUrl": self.url, "deploymentType": self.deployment}

    def myself(self, request):
        return {"displayName": "User 1", "timeZone": "Etc/GMT+8"} if request.known else Answer(b"", 401)

    def fields(self, request):
        return [{"id": "customfield_10", "name": "Severity"}, {"id": "customfield_11", "name": "Severity"}]

    def the_project(self, request):
        return {"id": "10003", "key": "AAA", "name": "Project"}

    def all_versions(self, request):
        return self.versions

    def matches(self, request, jql):
        project, since = _QUERY.fullmatch(jql).groups()
        if since and since.isdecimal():
            since = datetime.fromtimestamp(int(since) / 1000, UTC)
        elif since:
            since = datetime.fromisoformat(since.strip('"')).replace(tzinfo=ACCOUNT_ZONE)
        return self.listed(since) if request.known and project == "AAA" else []

    def shown(self, request, tickets):
        wanted = request.query.get("fields", "id").split(",")
        for row in map(self.row, tickets):
            fields = {
                name: value
                for name, value in row["fields"].items()
                if name in wanted or "*navigable" in wanted
            }
            yield {"id": row["id"]} if wanted == ["id"] else row | {"fields": fields}

    def search(self, request):
        found, start = self.matches(request, request.query["jql"]), int(request.query.get("startAt", 0))
        size = min(int(request.query["maxResults"]), self.max_page)
        rows = list(self.shown(request, found[start : start + size]))
        return {"startAt": start, "maxResults": size, "total": len(found), "issues": rows}

    def issue(self, request, number):
        ticket = self.tickets.get(int(number))
        if request.known and ticket and ticket.place in (HERE, MOVED):
            return next(self.shown(request, [ticket]))
        return Answer(
            {"errorMessages": ["Issue does not exist or you do not have permission to see it."]}, 404
        )

    def prose(self, text):
        return text

    def row(self, ticket):
        if ticket.recorded:
            return ticket.recorded
        comments = [
            {"author": {"displayName": "User 2"}, "created": _local(ticket.updated), "body": self.prose(text)}
            for text in ticket.comments
        ]
        fields = {
            "summary": ticket.title,
            "description": self.prose(ticket.description),
            "issuetype": {"name": "Bug" if ticket.is_bug else "Story"},
            "priority": {"name": "Highest" if ticket.critical else "Medium"},
            "status": status("Open", "new") if ticket.is_open else status("Closed", "done"),
            # A careless workflow leaves these two on a reopened issue.
            "resolution": ticket.closed and {"name": "Fixed"},
            "resolutiondate": _local(ticket.closed),
            "created": _local(ticket.created),
            "updated": _local(ticket.updated),
            "versions": [],
            "fixVersions": [{"name": ticket.target}] if ticket.target else [],
            "assignee": ticket.assignee and {"displayName": ticket.assignee},
            "project": {"key": self.key(ticket)[:3]},
            "comment": {"comments": comments, "total": len(comments)},
        }
        fields = self.template["fields"] | fields | ticket.overrides
        return {"id": str(ticket.id), "key": self.key(ticket), "fields": fields}


class JiraCloud(JiraDataCenter):
    token = "user1@example.org:s3cret-token"
    deployment, recordings = "Cloud", "jira-cloud"
    routes = {
        "/rest/api/[23]/serverInfo": "server_info",
        "/rest/api/3/myself": "myself",
        "/rest/api/3/field": "fields",
        "/rest/api/3/project/AAA": "the_project",
        "/rest/api/3/project/AAA/version": "page_of_versions",
        "/rest/api/[23]/search": "removed",
        "/rest/api/3/search/jql": "search",
        "/rest/api/3/search/approximate-count": "count",
        r"/rest/api/3/issue/(\d+)": "issue",
    }
    token_week = "a"  # change it, and the tokens for pages that were given out have expired

    def authorization(self):
        return f"Basic {b64encode(self.token.encode()).decode()}"

    def removed(self, request):
        return Answer({"errorMessages": ["The requested API has been removed."]}, 410)

    def count(self, request):
        return {"count": len(self.matches(request, request.body["jql"]))}

    def page_of_versions(self, request):
        start = int(request.query.get("startAt", 0))
        total = len(self.versions)
        return {"values": self.versions[start : start + 2], "total": total, "isLast": start + 2 >= total}

    def search(self, request):
        week, _, after = request.query.get("nextPageToken", f"{self.token_week}-0").partition("-")
        if week != self.token_week:
            return Answer({"errorMessages": ["The provided next page token is invalid or expired."]}, 400)
        found = [each for each in self.matches(request, request.query["jql"]) if each.id > int(after)]
        size = min(int(request.query["maxResults"]), self.max_page)
        page = {"issues": list(self.shown(request, found[:size])), "isLast": len(found) <= size}
        return page if page["isLast"] else page | {"nextPageToken": f"{week}-{found[size - 1].id}"}

    def prose(self, text):
        return {
            "type": "doc",
            "content": [{"type": "paragraph", "content": [{"type": "text", "text": text}]}],
        }
