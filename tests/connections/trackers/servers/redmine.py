import re
from datetime import datetime

from tests.connections.trackers.servers.base import DELETED, HIDDEN, MOVED, Answer, TrackerServer, utc


class Redmine(TrackerServer):
    """The project is public and its open issues are private, so a wrong key gets 200 and fewer issues."""

    slug, project, list_path = "redmine", "shop", r"/issues\.json$"
    routes = {
        r"/users/current\.json": "current_user",
        r"/projects/(?:shop|1)\.json": "the_project",
        r"/projects/(?:shop|1)/versions\.json": "all_versions",
        r"/issue_statuses\.json": "statuses",
        r"/issues\.json": "search",
        r"/issues/(\d+)\.json": "issue",
    }

    def __init__(self, reference_data):
        super().__init__(reference_data)
        self.versions = self.recording("redmine-versions")["versions"]

    def recorded_rows(self):
        return self.recording("redmine-issues")["issues"]

    def handle(self, request, respond):
        request.known = not self.expired and request.headers.get("X-Redmine-API-Key") == self.token
        return respond()

    def current_user(self, request):
        return {"user": {"id": 1, "login": "user1"}} if request.known else Answer(b"", 401)

    def the_project(self, request):
        return {"project": {"id": 1, "name": "Shop", "identifier": "shop"}}

    def all_versions(self, request):
        return {"versions": self.versions, "total_count": len(self.versions)}

    def statuses(self, request):
        return {"issue_statuses": [{"id": 1, "name": "New"}, {"id": 5, "name": "Closed", "is_closed": True}]}

    def search(self, request):
        query, since = request.query, request.query.get("updated_on")
        if since and not re.fullmatch(r">=[\d-]{10}T[\d:]{8}Z", since):
            return Answer({"errors": ["Updated is invalid"]}, 422)
        found, wanted = self.listed(since and datetime.fromisoformat(since[2:])), query.get("issue_id", ">=0")
        found = [
            each
            for each in found
            if (each.id >= int(wanted[2:]) if wanted[0] == ">" else each.id == int(wanted))
            and (each.is_open or query.get("status_id") == "*")
            and (request.known or not each.is_open)
        ]
        size = min(int(query.get("limit", 25)), self.max_page)
        return {"issues": list(map(self.row, found[:size])), "total_count": len(found), "limit": size}

    def issue(self, request, number):
        ticket = self.tickets.get(int(number))
        if not ticket or ticket.place == DELETED:
            return Answer(b"", 404)
        if not request.known or ticket.place == HIDDEN:
            return Answer(b"", 403 if request.known else 401)
        return {"issue": self.row(ticket)}

    def render(self, ticket):
        row = self.template | {
            "id": ticket.id,
            "project": {"id": 2, "name": "Other"} if ticket.place == MOVED else {"id": 1, "name": "Shop"},
            "tracker": {"name": "Bug" if ticket.is_bug else "Feature"},
            "status": {"name": "New" if ticket.is_open else "Closed", "is_closed": not ticket.is_open},
            "priority": {"name": "Immediate" if ticket.critical else "Normal"},
            "subject": ticket.title,
            "description": ticket.description,
            "created_on": utc(ticket.created),
            "updated_on": utc(ticket.updated),
            "closed_on": utc(ticket.closed),
        }
        del row["fixed_version"]
        named = {"fixed_version": ticket.target, "assigned_to": ticket.assignee}
        return row | {member: {"name": name} for member, name in named.items() if name}
