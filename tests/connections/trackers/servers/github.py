from datetime import datetime

from tests.connections.trackers.servers.base import DELETED, HERE, MOVED, Answer, TrackerServer, utc


class GitHub(TrackerServer):
    """The repository was once called owner/old, and owner/other takes what is transferred."""

    slug, project, list_path, base = "github", "owner/repo", "/issues$", "/api/v3"
    routes = {
        "/api/v3/user": "user",
        "/api/v3/repos/owner/old(.*)": "renamed",
        "/api/v3/repos/owner/repo": "repository",
        "/api/v3/repos/owner/repo/issues": "search",
        r"/api/v3/repos/owner/repo/issues/(\d+)": "issue",
        r"/api/v3/repos/owner/other/issues/(\d+)": "transferred",
        "/api/v3/repos/owner/repo/milestones": "all_milestones",
        "/api/v3/repos/owner/repo/releases": "all_releases",
    }

    def __init__(self, reference_data):
        super().__init__(reference_data)
        self.milestones, self.releases = self.recording("github-milestones"), []
        self.template = next(row for row in self.recorded_rows() if "pull_request" not in row)

    def recorded_rows(self):
        return self.recording("github-issues")

    def handle(self, request, respond):
        if self.expired or request.headers.get("Authorization") != f"Bearer {self.token}":
            return Answer({"message": "Bad credentials"}, 401)
        return respond()

    def user(self, request):
        return {"login": "user1"}

    def renamed(self, request, rest):
        return Answer({}, 301, {"Location": f"{self.url}/repos/owner/repo{rest}"})

    def repository(self, request):
        return {"id": 1, "full_name": "owner/repo", "has_issues": True}

    def search(self, request):
        query = request.query
        if "page" in query and "after" not in query:
            return Answer({"message": "Pagination with the page parameter is not supported"}, 422)
        found = self.listed(
            "since" in query and datetime.fromisoformat(query["since"]), int(query.get("after", 0))
        )
        found = [each for each in found if each.is_open or query.get("state") == "all"]
        size = min(int(query.get("per_page", 30)), self.max_page)
        link = self.next_link(request, after=found[size - 1].id) if len(found) > size else {}
        return Answer(list(map(self.row, found[:size])), headers=link)

    def issue(self, request, number):
        ticket = self.tickets[int(number)]
        if ticket.place == MOVED:
            return Answer({}, 301, {"Location": f"{self.url}/repos/owner/other/issues/{number}"})
        if ticket.place == DELETED:
            return Answer({"message": "This issue was deleted"}, 410)
        return self.row(ticket) if ticket.place == HERE else self.not_found()

    def transferred(self, request, number):
        return self.row(self.tickets[int(number)]) | {"repository_url": f"{self.url}/repos/owner/other"}

    def all_milestones(self, request):
        found = [
            row for row in self.milestones if request.query.get("state", "open") in ("all", row["state"])
        ]
        start = int(request.query.get("start", 0))
        link = self.next_link(request, start=start + 2) if start + 2 < len(found) else {}
        return Answer(found[start : start + 2], headers=link)

    def all_releases(self, request):
        return self.releases

    def render(self, ticket):
        return self.template | {
            "number": ticket.id,
            "title": ticket.title,
            "body": ticket.description,
            "type": {"name": "Bug" if ticket.is_bug else "Feature"},
            "labels": [{"name": "critical"}] if ticket.critical else [],
            "state": "open" if ticket.is_open else "closed",
            "state_reason": ticket.closed and ("reopened" if ticket.is_open else "completed"),
            "milestone": ticket.target and {"title": ticket.target},
            "assignee": ticket.assignee and {"login": ticket.assignee},
            "created_at": utc(ticket.created),
            "updated_at": utc(ticket.updated),
            "closed_at": None if ticket.is_open else utc(ticket.closed),
            "html_url": f"{self.origin}/owner/repo/issues/{ticket.id}",
        }
