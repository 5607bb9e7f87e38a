"""What is peculiar to one tracker."""

from datetime import date, timedelta

import pytest

from apps.defects.importing.reading.remote.adf import adf_text
from apps.defects.importing.reading.remote.errors import CredentialsError
from apps.defects.importing.reading.remote.results import Fate, GoneIssue
from tests.connections.trackers.reading import all_ids, numbers, reading_of, reports
from tests.connections.trackers.servers import (
    AzureDevOps,
    Bugzilla,
    GitHub,
    GitLab,
    JiraCloud,
    JiraDataCenter,
    Redmine,
)
from tests.connections.trackers.servers.base import Answer
from tests.connections.trackers.servers.jira import status


@pytest.mark.parametrize(
    ("kind", "overrides"),
    [
        (JiraCloud, {"status": status("Wartet auf Kunde", "indeterminate")}),
        (Redmine, {"status": {"name": "Waiting", "is_closed": False}}),
        (Redmine, {"status": {"id": 1, "name": "Waiting"}}),
        (JiraDataCenter, {"status": status("Incomplete", "new")}),
        (Redmine, {"status": {"name": "Verified", "is_closed": False}}),
        (Bugzilla, {"status": "VERIFIED"}),
        (AzureDevOps, {"System.State": "Waiting", "System.Reason": "Fixed"}),
    ],
)
def test_a_status_that_the_tracker_counts_as_open_is_open(start, connect, kind, overrides):
    server = start(kind)
    server.add(closed=server.now, overrides=overrides)
    (report,) = reports(connect(server))
    assert report.status in ("open", "in-progress") and not report.closed_at


@pytest.mark.parametrize(
    ("kind", "overrides", "resolution"),
    [
        (Redmine, {"status": {"id": 5, "name": "Shelved"}}, ""),
        (AzureDevOps, {"System.State": "Cut"}, "invalid"),
        (GitHub, {"state_reason": "not_planned"}, "wont-fix"),
        (GitLab, {"_links": {"closed_as_duplicate_of": "https://gitlab.example.org/1"}}, "duplicate"),
    ],
)
def test_other_endings_than_a_fix(start, connect, kind, overrides, resolution):
    server = start(kind)
    server.add(is_open=False, overrides=overrides)
    assert [(report.status, report.resolution) for report in reports(connect(server))] == [
        ("closed", resolution)
    ]


@pytest.mark.parametrize(
    ("kind", "overrides"),
    [
        (JiraCloud, {"customfield_10": {"value": "Blocker"}, "customfield_11": []}),
        (
            Redmine,
            {
                "custom_fields": [
                    {"name": "Severity", "value": "Blocker"},
                    {"name": "Status", "value": "Closed"},
                ]
            },
        ),
        (GitLab, {"issue_type": "incident", "severity": "CRITICAL", "labels": []}),
    ],
)
def test_a_field_for_severity_outranks_the_priority(start, connect, kind, overrides):
    server = start(kind)
    server.add(overrides=overrides)
    assert [(report.severity, report.status) for report in reports(connect(server))] == [("critical", "open")]


def test_a_status_is_judged_row_by_row_and_a_mapping_has_the_last_word(start, connect):
    server = start(JiraCloud)
    for name, category in (
        ("Verified", "indeterminate"),
        ("Verified", "done"),
        ("Resolved", "indeterminate"),
    ):
        server.add(overrides={"status": status(name, category)})
    reading = reading_of(connect(server))
    assert [report.status for report in reading.reports] == ["in-progress", "closed", "resolved"]
    assert reading.meanings.seen["status"]["verified"].guess == "in-progress"
    assert reports(connect(server), values={"status": {"Verified": "closed"}})[0].status == "closed"


def test_jiras_empty_custom_fields_keep_their_columns(start, connect):
    server = start(JiraCloud)
    server.add(critical=True, overrides={"customfield_10": None})
    reading = reading_of(connect(server))
    assert reading.columns["severity"] == ["Custom field (Severity)", "Priority"]
    assert reading.reports[0].severity == "critical"


def test_a_mapped_field_may_be_empty_on_a_whole_page(start, connect):
    server = start(JiraCloud)
    server.add()
    assert "cause" in reports(connect(server), columns={"cause": "Custom field (Origin)"})[0].blank


@pytest.mark.parametrize("kind", [JiraCloud, JiraDataCenter, Bugzilla])
def test_comments_come_along(start, connect, kind):
    server = start(kind)
    ticket = server.add(comments=("Seen too",))
    (comment,) = reports(connect(server))[0].comments
    assert (comment.text, comment.created_at) == ("Seen too", ticket.created)
    assert comment.author_name in ("User 2", "user2@example.org")


def test_restricted_comments_stay_in_the_tracker(start, connect):
    jira, bugzilla = start(JiraDataCenter), start(Bugzilla)
    jira.add(overrides={"comment": {"comments": [{"body": "Private", "visibility": {"type": "role"}}]}})
    bugzilla.add(comments=("Private",))
    assert reports(connect(jira))[0].comments == reports(connect(bugzilla))[0].comments == ()


def test_jira_admits_in_a_header_that_it_served_a_visitor(start, connect):
    server = start(JiraCloud)
    server.script(
        Answer({"issues": [], "isLast": True}, 200, {"X-Seraph-LoginReason": "AUTHENTICATED_FAILED"})
    )
    with pytest.raises(CredentialsError):
        list(connect(server).changes())


def test_jira_cloud_starts_again_when_its_token_for_a_page_has_expired(start, connect):
    server = start(JiraCloud)
    server.generate(3)
    server.max_page = 2
    cursor = next(connect(server).changes()).cursor
    server.token_week = "b"
    assert numbers(connect(server).changes(None, cursor)) == [1, 2, 3]


def test_jira_cloud_goes_on_after_an_empty_page(start, connect):
    server = start(JiraCloud)
    server.generate(2)
    server.script(Answer({"issues": [], "nextPageToken": "a-0"}))
    assert numbers(connect(server, url=f"{server.url}/rest/api/3/").changes()) == [1, 2]


def test_jira_says_where_an_issue_went_and_what_it_duplicates(start, connect):
    server = start(JiraCloud)
    server.move(server.add())
    links = [
        {"type": {"name": "Duplicate"}, side: {"key": key}}
        for side, key in (("inwardIssue", "AAA-8"), ("outwardIssue", "AAA-9"))
    ]
    server.add(is_open=False, overrides={"resolution": {"name": "Duplicate"}, "issuelinks": links})
    assert connect(server).find("1") == GoneIssue("1", Fate.MOVED, "BBB-1")
    assert reports(connect(server))[0].duplicate_of == "AAA-9"


def test_atlassian_documents_become_text():
    def node(kind, *content, **attrs):
        children = [{"type": "text", "text": each} if isinstance(each, str) else each for each in content]
        return {"type": kind, "attrs": attrs, "content": children}

    link = {
        "type": "text",
        "text": "log",
        "marks": [{"type": "link", "attrs": {"href": "https://example.org"}}],
    }
    document = node(
        "doc",
        node(
            "paragraph",
            "Ask ",
            node("mention", text="@Ann"),
            " for the ",
            link,
            node("hardBreak"),
            "to",
            "day",
        ),
        node("orderedList", *(node("listItem", node("paragraph", step)) for step in ("Open", "Save"))),
        node("table", node("tableRow", *(node("tableCell", node("paragraph", cell)) for cell in "ab"))),
        node("mediaSingle", node("media", alt="shot.png")),
        node("somethingNew", node("paragraph", node("date", timestamp="86400000"))),
    )
    assert adf_text(document).split("\n\n") == [
        "Ask @Ann for the log (https://example.org)\ntoday",
        "1. Open\n2. Save",
        "a | b",
        "[shot.png]",
        "1970-01-02",
    ]


def test_a_renamed_repository_has_not_lost_its_issues(start, connect):
    server = start(GitHub)
    server.add()
    assert connect(server, project="owner/old").find("1").key == "1"


def test_a_release_dates_its_milestone(start, connect):
    server = start(GitHub)
    server.milestones = [{"id": 1, "title": "1.2", "state": "open", "due_on": "2025-03-01T08:00:00Z"}]
    server.releases = [
        {"tag_name": "v1.2", "published_at": "2025-03-09T10:00:00Z"},
        {"tag_name": "v1.3", "published_at": "2025-04-01T10:00:00Z", "prerelease": True},
        {"tag_name": "v1.4", "published_at": None, "draft": True},
    ]
    (version,) = connect(server).versions()
    assert (version.name, version.due_on, version.released_on) == ("1.2", date(2025, 3, 1), date(2025, 3, 9))
    server.script(Answer({"message": "Resource not accessible"}, 403), path="releases")
    assert [version.released for version in connect(server).versions()] == [False]


def test_tags_and_sprints_are_no_releases(start, connect):
    gitlab = start(GitLab)
    gitlab.releases = [
        {"tag_name": name, "released_at": "2020-01-05T10:00:00.000Z"} for name in ("v1.0.0", "nightly")
    ]
    shipped = [version for version in connect(gitlab).versions() if version.released_on == date(2020, 1, 5)]
    assert [(version.name, version.is_release) for version in shipped] == [
        ("1.0.0", True),
        ("nightly", False),
    ]
    sprint = connect(start(AzureDevOps)).versions()[0]
    assert (sprint.name, sprint.is_release) == ("Project\\Sprint 1", False)


def test_nothing_has_shipped_on_a_day_to_come(start, connect):
    server = start(Redmine)
    server.versions[0]["due_date"] = f"{server.now + timedelta(days=3):%Y-%m-%d}"
    version = connect(server).versions()[0]
    assert version.released and version.released_on is None


def test_gitlab_pages_by_keys_where_it_can(start, connect):
    server = start(GitLab)
    server.generate(5)
    server.has_keyset, server.max_page = True, 2
    assert numbers(connect(server, url=f"{server.url}/api/v4").changes()) == [1, 2, 3, 4, 5]
    assert server.requests[-1].query["cursor"] == "4"


def test_azure_devops_lists_more_than_one_query_may_match(start, connect):
    server = start(AzureDevOps)
    for ticket in server.generate(45_000)[:21_000]:
        server.delete(ticket)
    assert all_ids(connect(server)) == set(range(21_001, 45_001))


@pytest.mark.parametrize(("kind", "path"), [(AzureDevOps, "workitemsbatch"), (Bugzilla, "comment")])
def test_an_issue_that_is_hidden_between_two_requests_is_listed(start, connect, kind, path):
    server = start(kind)
    ticket = server.generate(3)[1]
    server.script(lambda: server.hide(ticket), path=path)
    page = next(connect(server).changes())
    assert numbers([page]) == [1, 3] and list(page.unreadable) == ["2"]


def test_a_public_azure_project_does_not_excuse_a_bad_token(start, connect):
    server = start(AzureDevOps)
    server.script(
        Answer({"authenticatedUser": {"id": "aaaaaaaa-aaaa-aaaa-aaaa-aaaaaaaaaaaa"}}), path="connectionData"
    )
    with pytest.raises(CredentialsError):
        connect(server).check()


@pytest.mark.parametrize("header", ["X-BUGZILLA-API-KEY", "Authorization"])
def test_bugzilla_gets_its_key_in_a_header_where_it_takes_one(start, connect, header):
    server = start(Bugzilla)
    server.add()
    server.key_header = header
    api = connect(server)
    assert api.check().account == "user1@example.org" and numbers(api.changes()) == [1]
    server.expired = True
    with pytest.raises(CredentialsError):
        api.check()
    assert not any("api_key" in request.query for request in server.requests)


def test_bugzilla_dates_a_fix_by_its_history_in_few_requests(start, connect):
    server = start(Bugzilla)
    fixed = server.now - timedelta(hours=9)
    for ticket in server.generate(20, is_open=False, closed=fixed):
        server.change(ticket, title="Verified later")
    assert {report.closed_at for report in reports(connect(server))} == {fixed}
    assert sum(request.path.startswith("/rest/bug/") for request in server.requests) == 2


def test_a_bug_that_moved_to_another_tracker_has_not_ended(start, connect):
    server = start(Bugzilla)
    server.add(is_open=False, overrides={"resolution": "MOVED"})
    api = connect(server)
    assert next(api.changes()).gone == [GoneIssue("1", Fate.MOVED)] and all_ids(api) == set()
