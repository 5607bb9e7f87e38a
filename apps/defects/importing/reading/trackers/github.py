"""The REST API's names have underscores and `gh`'s have capitals, which makes no difference here."""

from apps.defects.importing.reading.tracker import Tracker

TRACKER = Tracker(
    slug="github",
    name="GitHub",
    how_to_export="gh issue list --state all --limit 100000 "
    "--json number,title,body,state,stateReason,labels,milestone,assignees,author,createdAt,closedAt,url,"
    "comments",
    signs=("number, title, createdAt|closedAt|html_url|stateReason|labels|body|url",),
    columns={
        "external_key": "number",
        "title": "title",
        "issue_type": "type, issueType",
        "pull_request": "pull_request, isPullRequest, headRefName, diff_url",
        "labels": "labels",
        "description": "body",
        "status": "state",
        "resolution": "state_reason",
        "found_at": "created_at",
        "closed_at": "closed_at",
        "updated_at": "updated_at",
        "target_release": "milestone",
        "assignee": "assignee, assignees",
        "reporter": "user, author",
        "comments": "comments",
        "external_url": "html_url, url",
    },
    numbers_by_repository=True,
)
