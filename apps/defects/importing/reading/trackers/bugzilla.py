"""Bugzilla heads its columns with their labels or, in older versions and the API, its database's names."""

from apps.defects.importing.reading.tracker import Tracker

TRACKER = Tracker(
    slug="bugzilla",
    name="Bugzilla",
    how_to_export="Under a search, choose Change Columns, add Opened and Severity, then choose CSV. "
    "XML also has the descriptions and comments.",
    signs=(
        "Bug ID, short_desc|short_short_desc|opendate|op_sys",
        "Bug ID|ID, Product, Component, Resolution",
        "Bug ID, Summary, Resolution, Changed|Updated|Opened",
        "creation_time|creation_ts, summary|short_desc",
    ),
    columns={
        "external_key": "Bug ID, ID",
        "title": "Summary, short_desc, short_short_desc",
        "issue_type": "Type, bug_type",
        "description": "Description",
        "status": "Status, bug_status",
        "status_category": "Status Category",
        "resolution": "Resolution",
        # Priority is the order of work here, and URL is the page that showed the bug.
        "severity": "Severity, bug_severity, Sev",
        "found_at": "Opened, opendate, Created, Creation date, creation_time, creation_ts",
        "closed_at": "Last Resolved, cf_last_resolved, Closed, cf_last_closed, Resolved",
        "updated_at": "Changed, Updated, changeddate, last_change_time, delta_ts",
        "component": "Component, Comp",
        "release": "Version",
        "target_release": "Target Milestone, Milestone, Target Release",
        "assignee": "Assignee, assigned_to",
        "reporter": "Reporter, creator",
        "assignee_name": "Assignee Real Name, assigned_to_realname",
        "reporter_name": "Reporter Real Name, reporter_realname",
        "labels": "Keywords",
        "comments": "comments",
        "external_url": "Link to issue",
        "fix_hours": "Hours Worked, actual_time",
        "duplicate_of": "dupe_of, Duplicate of",
    },
)
