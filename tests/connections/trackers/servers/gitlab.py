from datetime import datetime

from tests.connections.trackers.servers.base import HERE, MOVED, Answer, TrackerServer, utc


class GitLab(TrackerServer):
    slug, project, list_path = "gitlab", "group/project", "/issues$"
    routes = {
        "/api/v4/user": "user",
        "/api/v4/projects/(?:group%2Fproject|7)": "the_project",
        "/api/v4/projects/7/issues": "search",
        r"/api/v4/projects/7/issues/(\d+)": "issue",
        "/api/v4/projects/7/milestones": "all_milestones",
        "/api/v4/projects/7/releases": "all_releases",
    }
    has_keyset = False  # as before 18.3
    releases = ()

    def recorded_rows(self):
        return self.recording("gitlab-issues")

    def handle(self, request, respond):
        if self.expired or request.headers.get("PRIVATE-TOKEN") != self.token:
            return Answer({"error": "invalid_token", "error_description": "Token is expired."}, 401)
        return respond()

    def user(self, request):
        return {"username": "user1"}

    def the_project(self, request):
        return {"id": 7, "path_with_namespace": "group/project", "issues_enabled": True}

    def search(self, request):
        query, size = request.query, min(int(request.query.get("per_page", 20)), self.max_page)
        since = "updated_after" in query and datetime.fromisoformat(query["updated_after"])
        found = self.listed(since, int(query.get("cursor", 0)), (HERE, MOVED))
        if query.get("pagination") == "keyset":
            if not self.has_keyset:
                return Answer(
                    {"error": "Keyset pagination is not yet available for this type of request"}, 405
                )
            link = self.next_link(request, cursor=found[size - 1].id) if len(found) > size else {}
            return Answer(list(map(self.row, found[:size])), headers=link)
        page = int(query.get("page", 1))
        link = self.next_link(request, page=page + 1) if len(found) > page * size else {}
        total = {"X-Total": len(found)} if len(found) <= 10_000 else {}
        return Answer(list(map(self.row, found[(page - 1) * size : page * size])), headers=link | total)

    def issue(self, request, number):
        ticket = self.tickets[int(number)]
        return self.row(ticket) if ticket.place in (HERE, MOVED) else self.not_found()

    def all_milestones(self, request):
        inherited = request.query.get("include_ancestors") == "true"
        return self.recording("gitlab-milestones") + self.recording("gitlab-group-milestones") * inherited

    def all_releases(self, request):
        return self.releases

    def render(self, ticket):
        is_open = ticket.is_open and ticket.place != MOVED
        return self.template | {
            "iid": ticket.id,
            "title": ticket.title,
            "description": ticket.description,
            "labels": ["bug" if ticket.is_bug else "feature", *["severity::1"] * ticket.critical],
            "state": "opened" if is_open else "closed",
            "moved_to_id": 99 if ticket.place == MOVED else None,
            "milestone": ticket.target and {"title": ticket.target},
            "assignee": ticket.assignee and {"username": ticket.assignee, "name": ticket.assignee},
            "created_at": utc(ticket.created),
            "updated_at": utc(ticket.updated),
            "closed_at": None if is_open else utc(ticket.closed or ticket.updated),
            "web_url": f"{self.origin}/group/project/-/work_items/{ticket.id}",
        }
