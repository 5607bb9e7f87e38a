"""Linear has no types of issue, so its labels decide."""

from apps.defects.importing.reading.tracker import Tracker

TRACKER = Tracker(
    slug="linear",
    name="Linear",
    how_to_export="In a view, or under Settings, Import and export, choose Export as CSV.",
    signs=("ID, Team, Title, Canceled|Cycle Number|Triaged",),
    columns={
        "external_key": "ID",
        "title": "Title",
        "description": "Description",
        "labels": "Labels",
        "status": "Status",
        "severity": "Priority",
        "found_at": "Created",
        "closed_at": "Completed, Canceled",
        "updated_at": "Updated",
        "target_release": "Project Milestone",
        "assignee": "Assignee",
        "reporter": "Creator",
        "duplicate_of": "Duplicate of",
    },
    words={"severity": {"nopriority": "", "0": "", "4": "minor"}},  # its numbers run from Urgent to Low
)
