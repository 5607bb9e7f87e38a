import re
from base64 import b64encode
from datetime import datetime

from tests.connections.trackers.servers.base import DELETED, HERE, MOVED, Answer, TrackerServer, utc

_STATES = {
    "New": "Proposed",
    "Active": "InProgress",
    "Waiting": "InProgress",
    "Closed": "Completed",
    "Cut": "Removed",
}


class AzureDevOps(TrackerServer):
    slug, project, list_path, base = "azure-devops", "Test Agile", "/wiql$", "/org"
    max_page = 20_000
    routes = {
        "/org/_apis/connectionData": "connection",
        r"/org/_apis/wit/workitems/(\d+)": "item",
        "/org/Test%20Agile/_apis/wit/workitemtypes": "types",
        "/org/Test%20Agile/_apis/wit/wiql": "query",
        "/org/Test%20Agile/_apis/wit/workitemsbatch": "batch",
        r"/org/Test%20Agile/_apis/wit/recyclebin/(\d+)": "binned",
        "/org/Test%20Agile/_apis/wit/classificationnodes/iterations": "iterations",
    }

    def recorded_rows(self):
        return [self.recording("azure-devops-workitem"), *self.recording("azure-devops-workitems")["value"]]

    def handle(self, request, respond):
        expected = f"Basic {b64encode(f':{self.token}'.encode()).decode()}"
        if self.expired or request.headers.get("Authorization") != expected:
            return Answer(b"<html><title>Azure DevOps Services | Sign In</title></html>", 203)
        return respond()

    def connection(self, request):
        return {"authenticatedUser": {"id": "1", "providerDisplayName": "User 1"}}

    def types(self, request):
        states = [{"name": name, "category": category} for name, category in _STATES.items()]
        fields = [{"referenceName": "Custom.TargetRelease", "name": "Target Release"}]
        return {"value": [{"name": name, "states": states, "fields": fields} for name in ("Bug", "Task")]}

    def query(self, request):
        text = request.body["query"]
        since = re.search(r"\[System.ChangedDate] >= '(.+?)'", text)
        if since and request.query.get("timePrecision") != "true":
            return Answer({"message": "You cannot supply a time with the date."}, 400)
        bounds = {sign: int(number) for sign, number in re.findall(r"\[System.Id] (>|<=|=) (\d+)", text)}
        found = self.listed(since and datetime.fromisoformat(since[1]), bounds.get(">", 0))
        ids = [each.id for each in found if bounds.get("=", each.id) == each.id <= bounds.get("<=", each.id)]
        if len(ids) > 20_000:
            return Answer(
                {"message": "VS402337: The number of work items returned exceeds the size limit."}, 400
            )
        items = [{"id": number} for number in ids[: min(int(request.query["$top"]), self.max_page)]]
        return self.recording("azure-devops-wiql") | {"workItems": items}

    def batch(self, request):
        tickets = [self.tickets[number] for number in request.body["ids"]]
        rows = [self.row(ticket) if ticket.place == HERE else None for ticket in tickets]
        if len(rows) > 200 or (None in rows and request.body.get("errorPolicy") != "omit"):
            return Answer({"message": "The request is refused."}, 400)
        return {"count": len(rows), "value": rows}

    def item(self, request, number):
        ticket = self.tickets[int(number)]
        return self.row(ticket) if ticket.place in (HERE, MOVED) else self.not_found()

    def binned(self, request, number):
        return {"id": int(number)} if self.tickets[int(number)].place == DELETED else self.not_found()

    def iterations(self, request):
        return self.recording("azure-devops-iterations")

    def row(self, ticket):
        if ticket.recorded:
            return ticket.recorded | {"id": ticket.id}
        fields = self.template["fields"] | {
            "System.TeamProject": "Other" if ticket.place == MOVED else self.project,
            "System.Title": ticket.title,
            "System.WorkItemType": "Bug" if ticket.is_bug else "Task",
            "System.State": "Active" if ticket.is_open else "Closed",
            "System.Reason": "Approved" if ticket.is_open else "Fixed and verified",
            "System.AssignedTo": ticket.assignee and {"displayName": ticket.assignee},
            "System.CreatedDate": utc(ticket.created),
            "System.ChangedDate": utc(ticket.updated),
            "Microsoft.VSTS.TCM.ReproSteps": f"<div>{ticket.description}</div>",
            "Microsoft.VSTS.Common.Severity": "1 - Critical" if ticket.critical else "3 - Medium",
            "Microsoft.VSTS.Common.ResolvedDate": utc(ticket.closed),
            "Custom.TargetRelease": ticket.target,
        }
        filled = {name: value for name, value in (fields | ticket.overrides).items() if value is not None}
        return {"id": ticket.id, "fields": filled}
