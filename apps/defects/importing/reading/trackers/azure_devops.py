"""A query's CSV export. A tree of work items spreads its titles over one column for each depth."""

import html
import re

from apps.defects.importing.reading.tracker import Tracker
from apps.defects.importing.reading.vocabulary import meanings

_LINE_BREAK = re.compile(r"<(?:br|/div|/p|/li|/tr|/h\d)\b[^<>]*>", re.IGNORECASE)
_TAG = re.compile(r"</?[a-z][^<>]*>", re.IGNORECASE)


def _without_markup(text: str) -> str:
    """Long fields are HTML, unless the team has switched them to Markdown."""
    if not _LINE_BREAK.search(text):
        return text
    return html.unescape(_TAG.sub("", _LINE_BREAK.sub("\n", text))).strip()


def _below_the_root(area_path: str) -> str:
    """Every area path starts with the project's name, which alone names no component."""
    return area_path.partition("\\")[2]


TRACKER = Tracker(
    slug="azure-devops",
    name="Azure DevOps",
    how_to_export="In a query, add the columns Created Date, Closed Date, Reason and Severity, then choose "
    "Export to CSV.",
    signs=("Work Item Type|System.WorkItemType", "ID, Area Path|Iteration Path|Repro Steps"),
    columns={
        "external_key": "ID, Work Item ID, System.Id",
        "title": "Title, System.Title, " + ", ".join(f"Title {depth}" for depth in range(1, 10)),
        "issue_type": "Work Item Type, System.WorkItemType",
        "description": "Repro Steps, Description, Microsoft.VSTS.TCM.ReproSteps, System.Description",
        "status": "State, System.State",
        "status_category": "Status Category",
        "resolution": "Resolved Reason, Reason, Microsoft.VSTS.Common.ResolvedReason, System.Reason",
        "severity": "Severity, Microsoft.VSTS.Common.Severity, Priority",
        "found_at": "Created Date, System.CreatedDate",
        "closed_at": """Resolved Date, Closed Date, Microsoft.VSTS.Common.ResolvedDate,
            Microsoft.VSTS.Common.ClosedDate""",
        "updated_at": "Changed Date, System.ChangedDate",
        "component": "Area Path, System.AreaPath",
        "release": "Found in Release, Found in Version",
        "target_release": "Target Release, Target Version",
        "assignee": "Assigned To, System.AssignedTo",
        "reporter": "Created By, System.CreatedBy",
        "labels": "Tags, System.Tags",
        "external_url": "Link to issue",
        "fix_hours": "Completed Work, Microsoft.VSTS.Scheduling.CompletedWork",
    },
    words={
        "severity": meanings({"trivial": "4 - Low"}),  # the last of its four, under Medium
        "resolution": meanings(
            {
                "": "Moved to state Done, Moved to state Closed, Moved to state Resolved",
                "invalid": "Removed from the backlog",
                "wont-fix": "Copied to Backlog",
            }
        ),
    },
    labels_decide=False,
    tidy={"description": _without_markup, "component": _below_the_root},
)
