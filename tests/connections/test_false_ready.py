"""Ordinary things that teams do in their trackers, none of which may hide an open defect."""

import logging
from datetime import timedelta

import pytest

from apps.connections.models import Connection
from apps.connections.syncing import steps
from apps.defects.models import TrashedDefect
from apps.defects.services import delete_defect
from apps.defects.trash.services import restore_defects
from apps.jobs.models import Job
from tests.connections.trackers.servers import Bugzilla, GitHub, GitLab, JiraCloud


def test_no_tracker_passes_for_empty_or_gives_its_token_away(follow, server, as_user, cast, caplog):
    caplog.set_level(logging.DEBUG, "apps")
    caplog.set_level(logging.INFO)
    server.generate(3, target="2.0", is_open=False)
    server.add("Odd \x00 \ud83d text", is_open=False, description="\x00\udc00")
    link = follow(server).connect()
    assert (link.changes()["created"], link.verdict()) == (4, "ready")
    server.delete(server.tickets[1])
    assert link.changes() == {"deleted": 1}

    server.expired = True
    assert (link.sync().status, link.verdict(), len(link.titles())) == ("failed", "insufficient-evidence", 3)
    kept = [list(Job.objects.values()), list(Connection.objects.values()), link.notices(), link.get()]
    assert server.token not in f"{kept}{caplog.text}{as_user(cast.manager).get(link.page).text}"
    server.expired = False
    assert (link.changes(), link.verdict()) == ({}, "ready")


def test_with_no_worker_the_verdict_lapses_by_itself(link):
    Connection.objects.update(synced_at=link.connection.synced_at - timedelta(minutes=61))
    assert link.verdict() == "insufficient-evidence"


@pytest.mark.parametrize("kind", [GitHub, GitLab])
def test_of_several_labels_the_gravest_gives_the_severity(follow, start, kind):
    server = start(kind)
    server.add(
        "Crash", target="2.0", overrides={"labels": ["bug", "priority: low", "severity: critical", "P3"]}
    )
    link = follow(server).connect()
    link.sync()
    assert (link.titles(severity__name="Critical"), link.verdict()) == (["Crash"], "not-ready")


def test_an_open_critical_issue_of_an_unknown_type_holds_the_verdict(link, redmine):
    exposure = {"tracker": {"name": "Exposure"}}
    redmine.add(overrides=exposure)
    redmine.add(critical=True, is_open=False, overrides=exposure)
    link.sync()
    assert link.verdict() == "ready"
    redmine.add(critical=True, overrides=exposure)
    link.sync()
    assert link.verdict() == "insufficient-evidence"
    link.send(method="patch", values={"issue_type": {"Exposure": "other"}})
    link.finish()
    assert link.verdict() == "ready"


@pytest.mark.parametrize(
    ("before", "after"), [({"is_open": False, "critical": True}, {"is_open": True}), ({}, {"critical": True})]
)
def test_an_issue_that_is_reopened_or_raised_behind_a_deleted_defect_holds_the_verdict(
    link, redmine, cast, before, after
):
    ticket = redmine.add("Crash", **before)
    link.sync()
    delete_defect(link.project.defects.get(title="Crash"), cast.manager)
    redmine.change(ticket, description="More.")
    assert (link.changes(), link.verdict()) == ({}, "ready")
    redmine.change(ticket, **after)
    assert (link.changes(), link.verdict()) == ({}, "insufficient-evidence")
    restore_defects(link.project, list(TrashedDefect.objects.all()), cast.manager)
    link.sync()
    assert (link.verdict(), link.get()["status"]) == ("not-ready", "up-to-date")


def test_another_projects_issue_does_not_overwrite_the_defect_with_its_number(link, redmine, start):
    redmine.change(redmine.tickets[1], critical=True)
    link.sync()
    other = start(type(redmine))
    other.add("Something else", created=redmine.tickets[1].created + timedelta(minutes=7), is_open=False)
    link.send(method="patch", url=other.url, token=other.token)
    link.finish()
    assert (link.titles(severity__name="Critical"), link.verdict()) == (["Issue 1"], "not-ready")
    assert "key prefix" in link.get("problems/")["results"][0]["problem"]


def version(number, name):
    return {"id": number, "name": name, "status": "open", "due_date": f"2090-0{number}-01"}


@pytest.fixture
def deferred(link, redmine):
    """A critical issue that is planned for 3.0, and that last changed too long ago to be fetched again."""
    redmine.versions = [version(2, "2.0"), version(3, "3.0")]
    (ticket,) = redmine.generate(1, critical=True, target="3.0")
    redmine.add("Recent")
    link.sync()
    assert link.verdict() == "ready"
    return ticket


def test_a_deleted_version_defers_nothing(link, redmine, deferred):
    del redmine.versions[1]
    deferred.target = None  # which the tracker does not count as a change
    link.sync()
    assert link.verdict() == "not-ready"


def test_a_name_that_passes_to_another_version_takes_its_issues_along(link, redmine, deferred):
    """2.0 slips to 3.0 and 3.0 to 4.0, and what was urgent moves to a new version with the old name."""
    redmine.versions = [version(2, "3.0"), version(3, "4.0"), version(1, "2.0")]
    for ticket in redmine.tickets.values():
        ticket.target = {"2.0": "3.0", "3.0": "4.0"}.get(ticket.target)
    redmine.change(redmine.tickets[1], target="2.0")
    link.sync()
    assert {each.name: each.planned_on.month for each in link.project.releases.all()} == {
        "2.0": 1,
        "3.0": 2,
        "4.0": 3,
    }
    targets = link.project.defects.order_by("number").values_list("target_release__name", flat=True)
    assert list(targets) == ["2.0", "3.0", "3.0", "3.0", "4.0", None]


def test_a_move_to_a_new_version_with_the_old_name_is_not_taken_for_no_change(link, redmine, deferred):
    redmine.versions = [version(2, "2.5"), version(3, "3.0"), version(1, "2.0")]
    redmine.change(redmine.tickets[1], critical=True)
    link.sync()
    assert link.verdict() == "not-ready"


def test_a_version_that_takes_the_name_of_a_release_brings_its_issues_there(link, redmine, deferred):
    redmine.versions = [version(3, "2.0")]
    deferred.target = "2.0"
    link.sync()
    assert link.verdict() == "not-ready"


def test_an_issue_that_changes_during_the_first_sync_is_fetched_by_the_next(follow, server, monkeypatch):
    monkeypatch.setattr(steps, "ALWAYS_COMPARED_UP_TO", 0)
    server.max_page = 2
    first, *_, last = server.generate(5, target="2.0", is_open=False)

    def hours_pass():
        server.change(first, is_open=True, critical=True)
        server.clock_offset += timedelta(hours=2)
        server.change(last, title="Changed much later")

    server.script(hours_pass, after=1)
    link = follow(server).connect()
    link.finish()
    link.sync()
    assert link.verdict() == "not-ready"


@pytest.mark.parametrize("kind", [JiraCloud, Bugzilla])
def test_a_duplicate_is_linked_when_its_original_arrives(follow, start, kind):
    server = start(kind)
    (copy,) = server.generate(1, is_open=False)
    link = {"type": {"name": "Duplicate"}, "outwardIssue": {"key": "AAA-3"}}
    fields = {"resolution": {"name": "Duplicate"}, "issuelinks": [link]}
    copy.overrides = {"resolution": "DUPLICATE", "dupe_of": 3} if kind is Bugzilla else fields
    server.add("Recent")
    following = follow(server).connect()
    following.sync()
    server.add("Original")
    following.sync()
    assert following.titles(duplicate_of__title="Original") == [copy.title]
