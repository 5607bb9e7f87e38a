from datetime import datetime, timedelta, timezone

from tests.connections.trackers.servers.base import DELETED, HIDDEN, MOVED, Answer, TrackerServer, utc

SERVER_ZONE = timezone(timedelta(hours=-8))


def _error(code, status, message):
    return Answer({"error": True, "code": code, "message": message}, status)


class Bugzilla(TrackerServer):
    """Version 5.0, unless `key_header` names the header in which a later one wants the key."""

    slug, project, list_path = "bugzilla", "TestProduct", "/bug$"
    routes = {
        "/rest/whoami": "whoami",
        "/rest/product": "product",
        "/rest/bug": "search",
        r"/rest/bug/(\d+)": "bug",
        r"/rest/bug/(\d+)/(comment|history)": "parts",
    }
    key_header = None

    def recorded_rows(self):
        return self.recording("bugzilla-issues")["bugs"]

    def handle(self, request, respond):
        key = request.headers.get(self.key_header) if self.key_header else request.query.get("api_key")
        request.known = bool(key)
        if key and (self.expired or key.removeprefix("Bearer ") != self.token):
            return _error(306, 400, f"The API key {key} is invalid.")
        return respond()

    def whoami(self, request):
        if not self.key_header:
            return _error(32614, 404, "A REST API resource was not found.")
        return (
            {"id": 1, "name": "user1@example.org"} if request.known else _error(410, 401, "You must log in.")
        )

    def product(self, request):
        return (
            self.recording("bugzilla-versions")
            if request.query["names"] == self.project
            else {"products": []}
        )

    def search(self, request):
        query, since = request.query, request.query.get("last_change_time")
        since = since and datetime.fromisoformat(since)
        since = since and since.replace(tzinfo=since.tzinfo or SERVER_ZONE)
        found = (
            self.listed(since, int(query["v1"])) if request.known and query["product"] == self.project else []
        )
        rows = map(self.row, found[: min(int(query["limit"]), self.max_page)])
        wanted = query.get("include_fields")
        return {"bugs": [{name: row[name] for name in wanted.split(",")} if wanted else row for row in rows]}

    def refusal(self, ticket):
        errors = {
            DELETED: _error(101, 404, "It does not exist."),
            HIDDEN: _error(102, 401, "Not authorized."),
        }
        return errors.get(ticket.place)

    def bug(self, request, number):
        ticket = self.tickets[int(number)]
        return self.refusal(ticket) or {"bugs": [self.row(ticket)]}

    def parts(self, request, number, part):
        tickets = [self.tickets[int(each)] for each in (number, *request.lists.get("ids", ()))]
        if refusal := next(filter(None, map(self.refusal, tickets)), None):
            return refusal
        if part == "comment":
            return {"bugs": {str(ticket.id): {"comments": self.comments(ticket)} for ticket in tickets}}
        return {"bugs": [{"id": ticket.id, "history": self.history(ticket)} for ticket in tickets]}

    def comments(self, ticket):
        return [
            {
                "count": count,
                "text": text,
                "creator": "user2@example.org",
                "time": utc(ticket.created),
                "is_private": text.startswith("Private"),
            }
            for count, text in enumerate((ticket.description, *ticket.comments))
        ]

    def history(self, ticket):
        steps = [
            (ticket.closed, "resolution", "", "FIXED"),
            (ticket.updated, "status", "RESOLVED", "VERIFIED"),
        ]
        return [
            {"when": utc(when), "changes": [{"field_name": name, "removed": removed, "added": added}]}
            for when, name, removed, added in steps
            if when
        ]

    def render(self, ticket):
        return self.template | {
            "id": ticket.id,
            "product": "Other" if ticket.place == MOVED else self.project,
            "summary": ticket.title,
            "severity": "enhancement" if not ticket.is_bug else "critical" if ticket.critical else "normal",
            "is_open": ticket.is_open,
            "status": "CONFIRMED" if ticket.is_open else "VERIFIED",
            "resolution": "" if ticket.is_open else "FIXED",
            "target_milestone": ticket.target or "---",
            "assigned_to": ticket.assignee or "nobody@mozilla.org",
            "assigned_to_detail": {"real_name": ticket.assignee or ""},
            "creation_time": utc(ticket.created),
            "last_change_time": utc(ticket.updated),
        }
