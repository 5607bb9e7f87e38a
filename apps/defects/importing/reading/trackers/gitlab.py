"""The CSV exports of issues and of work items, and the API's JSON."""

from apps.defects.importing.reading.tracker import Tracker
from apps.defects.importing.reading.vocabulary import DEFECT

TRACKER = Tracker(
    slug="gitlab",
    name="GitLab",
    how_to_export="In the list of issues, choose Actions, then Export as CSV.",
    signs=("Issue ID, Title, URL|Author Username|Created At (UTC)", "IID, Title", "Author Username, Title"),
    columns={
        "external_key": "Issue ID, IID, ID",
        "title": "Title",
        "issue_type": "Type, issue_type",
        "pull_request": "source_branch",
        "labels": "Labels",
        "description": "Description",
        "status": "State",
        "resolution": "Closed As",
        "found_at": "Created At (UTC), created_at",
        "closed_at": "Closed At (UTC), closed_at",
        "updated_at": "Updated At (UTC), updated_at",
        "target_release": "Milestone",
        "assignee": "Assignee Username, Assignee, assignees",
        "reporter": "Author Username, Author",
        "assignee_name": "Assignee",
        "reporter_name": "Author",
        "fix_hours": "Time Spent",
        "external_url": "URL, web_url",
    },
    # Nearly everything is of the type Issue, so there the labels decide.
    words={"issue_type": {"issue": "", "incident": DEFECT}},
    effort_in_seconds=True,
    guards_formulas=True,
    numbers_by_repository=True,
)
