"""What every tracker's API promises a sync."""

import json
from datetime import timedelta, timezone

import pytest

from apps.defects.importing.reading.remote.api import all_apis
from apps.defects.importing.reading.remote.errors import CredentialsError, TemporaryError, TrackerError
from apps.defects.importing.reading.remote.results import Fate, GoneIssue
from tests.connections.trackers.reading import all_ids, issues_of, numbers, reports
from tests.connections.trackers.servers import SERVERS
from tests.connections.trackers.servers.base import Answer


@pytest.fixture
def paged(server, connect):
    """Seven issues, of which the server gives three at a time."""
    server.generate(7)
    server.max_page = 3
    return connect(server)


def test_every_api_has_a_server():
    assert set(all_apis()) == {kind.slug for kind in SERVERS}


def test_issues_reach_the_importer_as_the_tracker_means_them(server, connect):
    found = server.now - timedelta(days=3)
    crash = server.add(
        "Crash", created=found, critical=True, target="2.0", assignee="ann", description="Boom"
    )
    server.add("Typo", created=found, is_open=False, closed=found + timedelta(hours=5))
    server.add("Back again", created=found, closed=found + timedelta(hours=1))
    server.add("Dark theme", is_bug=False)
    first, fixed, reopened = reports(connect(server))
    assert (first.external_key, first.title, first.description) == (server.key(crash), "Crash", "Boom")
    assert (first.severity, first.target_release, first.assignee_name) == ("critical", "2.0", "ann")
    assert first.found_at == found and first.external_url.startswith(server.origin)
    assert (fixed.status, fixed.closed_at) == ("closed", found + timedelta(hours=5))
    assert fixed.resolution in ("fixed", "")
    for report in (first, reopened):
        assert report.status in ("open", "in-progress") and not report.closed_at and not report.resolution


def test_what_the_tracker_has_emptied_is_seen_to_be_empty(server, connect):
    server.add()
    assert {"assignee_name", "target_release"} <= reports(connect(server))[0].blank


def test_a_project_may_be_empty(server, connect):
    api = connect(server)
    assert [(page.issues, page.cursor) for page in api.changes()] == [([], None)]
    assert all_ids(api) == set()


def test_trimmed_pages_are_followed_and_resumed(server, paged, connect):
    pages = list(paged.changes())
    assert numbers(pages) == [1, 2, 3, 4, 5, 6, 7] and len(pages) >= 3
    assert [page.cursor is None for page in pages] == [False] * (len(pages) - 1) + [True]
    assert {page.total for page in pages} == ({7} if server.slug in ("jira", "gitlab", "redmine") else {None})
    stored = json.dumps(pages[0].cursor)
    assert "s3cret" not in stored
    assert numbers(connect(server).changes(None, json.loads(stored))) == [4, 5, 6, 7]
    assert all_ids(paged) == {1, 2, 3, 4, 5, 6, 7}


@pytest.mark.parametrize("deleted", [[1], [3], [1, 2, 3]])
def test_deletions_between_pages_hide_no_other_issue(server, paged, deleted):
    pages = paged.changes()
    next(pages)
    for number in deleted:
        server.delete(server.tickets[number])
    assert {4, 5, 6, 7} <= set(numbers(pages))


@pytest.mark.parametrize("hours", [-3, 3])
def test_windows_overlap_and_follow_the_servers_clock(server, connect, hours):
    server.clock_offset = timedelta(hours=hours)
    old, late, changed = server.generate(3)
    api = connect(server)
    since = api.check().server_time.astimezone(timezone(timedelta(hours=9)))
    server.change(old, updated=since - timedelta(hours=1))
    server.change(late, updated=since - timedelta(minutes=2))  # committed after the last sync had looked
    server.change(changed, title="Changed")
    issues = issues_of(api.changes(since))
    assert [(issue.id, issue.changed_at) for issue in issues] == [("2", late.updated), ("3", changed.updated)]


def test_an_expired_token_is_never_an_empty_project(server, connect):
    server.generate(2)
    server.expired, server.admits_failure = True, False
    for use in (lambda api: api.check(), lambda api: list(api.changes()), all_ids, lambda api: api.find("1")):
        with pytest.raises(CredentialsError) as refused:
            use(connect(server))
        assert refused.value.field == "token" and "s3cret" not in refused.value.message


def test_a_token_that_expires_midway_ends_no_list_and_deletes_nothing(server, paged):
    pages = paged.changes()
    next(pages)
    server.expired, server.admits_failure = True, False
    for use in (lambda: next(pages), lambda: all_ids(paged), lambda: paged.find("1")):
        with pytest.raises(CredentialsError):
            use()


def test_an_unknown_project_is_an_error(server, connect):
    with pytest.raises(TrackerError, match="has no project “no/such”") as refused:
        list(connect(server, project="no/such").changes())
    assert refused.value.field == "remote_project"


@pytest.mark.parametrize("data", [b"<html>Sign in</html>", {}, {"message": "Try later"}, "", [{}], [7]])
def test_a_strange_reply_is_not_an_empty_list(server, connect, data):
    server.generate(1)
    server.script(Answer(data), times=9)
    for use in (lambda api: list(api.changes()), all_ids):
        with pytest.raises(TrackerError, match="The answer is not"):
            use(connect(server))


def test_a_failing_page_leaves_the_list_unfinished(server, paged):
    pages = paged.changes()
    assert next(pages).cursor
    server.script(Answer(b"Bad gateway", 502), times=3)
    with pytest.raises(TemporaryError, match="502"):
        next(pages)


def test_an_issue_without_a_status_is_listed_and_stops_no_other(server, connect):
    server.generate(3)[1].overrides = dict.fromkeys(("status", "state", "System.State"))
    pages = list(connect(server).changes())
    assert numbers(pages) == [1, 3] and list(pages[0].unreadable) == ["2"]


def test_what_became_of_an_issue(server, connect):
    retyped, moved, deleted, hidden = server.generate(4, critical=True)
    server.change(retyped, is_bug=False)
    server.move(moved)
    server.delete(deleted)
    server.hide(hidden)
    api, unsure = connect(server), Fate.DELETED_OR_HIDDEN
    assert all_ids(api) == {1} and numbers(api.changes()) == [1] and reports(api) == []
    assert api.find("1") == issues_of(api.changes())[0]
    assert [api.find(number).fate for number in "234"] == [
        Fate.MOVED,
        unsure if server.slug in ("jira", "gitlab") else Fate.DELETED,
        Fate.HIDDEN if server.slug in ("redmine", "bugzilla") else unsure,
    ]
    told = [GoneIssue("2", Fate.MOVED)] if server.slug == "gitlab" else []
    assert next(api.changes()).gone == told


def test_the_token_follows_no_redirect_to_another_server(server, start, connect):
    other = start(type(server))
    server.script(Answer({}, 307, {"Location": other.url}))
    with pytest.raises(TrackerError, match="redirects to"):
        list(connect(server).changes())
    assert not other.requests
