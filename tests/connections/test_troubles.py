"""A connection that cannot vouch for the log lets no release through, and says so once."""

import logging

import pytest

from apps.connections.signals import sync_failed
from apps.jobs.models import Job
from apps.readiness.choosing import choose_gates
from tests.connections.trackers.servers.base import Answer
from tests.readiness.conftest import address, estimated, readiness, release, today  # noqa: F401


def test_an_expired_token_is_a_failure_that_is_told_once(link, redmine, as_user, cast, caplog):
    caplog.set_level(logging.DEBUG)
    heard = []

    def listen(connection, message, **kwargs):
        heard.append(message)

    sync_failed.connect(listen)
    redmine.expired = True
    job = link.sync()
    for _ in range(5):
        link.let_pass(minutes=15)
        assert link.finish().status == "failed"
    sync_failed.disconnect(listen)
    assert heard == [job.error]
    assert "did not accept the token" in job.error
    assert (len(link.titles()), len(link.notices()), link.verdict()) == (4, 1, "insufficient-evidence")
    assert Job.objects.filter(status="failed").count() == 1
    release = link.project.releases.get()  # noqa: F811
    page = as_user(cast.viewer).get(f"/projects/apollo/readiness/{release.pk}/").text
    assert "The sync with Redmine project shop is failing." in page
    assert f'href="{link.page}"' in page
    assert redmine.token not in caplog.text + str(list(Job.objects.values()))

    redmine.expired = False
    link.sync()
    assert link.verdict() == "ready"
    redmine.expired = True
    link.sync()
    assert len(link.notices()) == 2


def test_a_hiccup_is_tried_again_and_an_outage_fails(link, redmine):
    redmine.script(Answer({}, 502), times=2)
    assert (link.sync().status, link.notices()) == ("done", [])
    redmine.script(Answer({}, 502), times=3)
    assert (link.sync().status, link.verdict()) == ("failed", "insufficient-evidence")


def test_a_rate_limit_frees_the_worker_and_keeps_what_was_read(follow, redmine):
    redmine.max_page = 2
    redmine.script(Answer({}, 429, {"Retry-After": "600"}), after=2)
    link = follow(redmine).connect()
    job = link.take_turn()
    assert (job.status, len(link.titles())) == ("queued", 2)
    assert "a pause of 10 minutes" in job.step
    asked = len(redmine.requests)
    link.let_pass(minutes=9)
    assert (link.take_turn().status, len(redmine.requests)) == ("queued", asked)
    link.let_pass(minutes=1)
    assert (link.finish().result["created"], link.notices()) == (4, [])


def test_a_connection_is_behind_after_an_hour_and_managers_hear_if_it_cannot_catch_up(link):
    link.let_pass(minutes=59)
    assert link.verdict() == "ready"
    link.let_pass(minutes=2)
    assert (link.get()["status"], link.verdict(), link.notices()) == ("behind", "insufficient-evidence", [])
    link.let_pass(minutes=60)
    link.let_pass(minutes=60)
    assert len(link.notices()) == 1
    link.finish()
    assert link.verdict() == "ready"


def test_a_job_whose_workers_died_is_a_failure_too(link):
    link.send("sync/")
    Job.objects.filter(pk=link.connection.job_id).update(status="failed", error="Its worker stopped.")
    link.let_pass(seconds=30)
    assert (link.get()["error"], link.verdict()) == ("Its worker stopped.", "insufficient-evidence")


def test_a_paused_connection_fetches_nothing_and_lets_nothing_through(link, redmine):
    link.send(method="patch", paused=True)
    redmine.requests.clear()
    link.let_pass(minutes=20)
    assert link.send("sync/").status_code == 400
    assert (link.connection.active_job, redmine.requests, link.verdict()) == (
        None,
        [],
        "insufficient-evidence",
    )
    link.send(method="patch", paused=False)
    link.finish()
    assert link.verdict() == "ready"


def test_without_the_key_the_token_is_asked_for_again(link, redmine, settings, as_user, cast):
    settings.SECRET_KEY = "that of another installation, into which a backup was restored"
    assert (link.get()["status"], link.verdict()) == ("needs-token", "insufficient-evidence")
    assert "Enter it again" in link.sync().error
    assert "Enter the token" in as_user(cast.manager).get(link.page).text
    link.send(method="patch", token=redmine.token)
    link.finish()
    assert (link.verdict(), len(link.notices())) == ("ready", 1)


@pytest.mark.parametrize(
    "overrides", [{"subject": ""}, {"status": None}, {"created_on": "2999-01-01T00:00:00Z"}]
)
def test_one_bad_issue_is_listed_and_holds_the_verdict_but_not_the_rest(link, redmine, overrides):
    bad = redmine.add("Bad", overrides=overrides)
    redmine.add("Good")
    assert (link.changes(), link.verdict()) == ({"created": 1}, "insufficient-evidence")
    assert [row["remote_id"] for row in link.get("problems/")["results"]] == [str(bad.id)]
    assert link.send("problems/dismiss/").json() == {"count": 1}
    link.sync()
    assert link.verdict() == "ready"
    redmine.change(bad, updated=bad.updated.replace(year=bad.updated.year + 4))
    link.sync()
    assert link.verdict() == "insufficient-evidence"
    redmine.change(bad, overrides={})
    assert (link.changes(), link.verdict()) == ({"created": 1}, "ready")


def test_an_issue_that_the_tracker_cannot_serve_does_not_stop_the_sync(link, redmine):
    redmine.delete(redmine.tickets[1])
    redmine.script(Answer({}, 500), path=r"/issues/1\.json", times=2)
    assert (link.changes(), link.verdict()) == ({}, "insufficient-evidence")
    assert (link.changes(), link.verdict()) == ({"deleted": 1}, "ready")


@pytest.mark.parametrize(
    ("overrides", "meaning"),
    [
        ({"priority": {"name": "Meltdown"}}, {"severity": {"Meltdown": "Critical"}}),
        (
            {"tracker": {"name": "Exposure"}, "priority": {"name": "Urgent"}},
            {"issue_type": {"Exposure": "defect"}},
        ),
    ],
)
def test_a_defect_given_an_unknown_word_holds_the_verdict_until_that_is_mapped(
    link, redmine, overrides, meaning
):
    redmine.change(redmine.tickets[1], overrides=overrides)
    link.sync()
    assert (link.verdict(), len(link.titles()), len(link.notices())) == ("insufficient-evidence", 4, 1)
    link.send(method="patch", values=meaning)
    link.finish()
    assert (link.verdict(), link.get()["status"]) == ("not-ready", "up-to-date")


def test_an_unknown_status_goes_by_the_trackers_category_and_is_pointed_out(link, redmine):
    redmine.add("Parked", critical=True, overrides={"status": {"name": "Limbo", "is_closed": True}})
    link.sync()
    answer = link.readiness()
    assert answer["verdict"] == "ready"
    assert {"text": link.notices()[0], "url": link.page} in answer["cautions"]
    assert (
        link.get("problems/")["results"][0]["problem"]
        == "The status “Limbo” is unknown, and is read as closed."
    )


def test_every_gate_that_rests_on_the_log_is_held_and_no_other(follow, redmine, release, readiness):  # noqa: F811
    choose_gates(release, {"intensity-ratio": None, "pass-rate": None})
    link = follow(redmine).connect(paused=True)
    assert readiness()["verdict"] == "ready"  # one that was never started counts for nothing
    link.send(method="patch", paused=False)
    assert {key: gate["status"] for key, gate in readiness()["gates"].items()} == {
        "intensity-ratio": "unknown",
        "pass-rate": "pass",
    }
    link.send(method="delete")
    assert readiness()["verdict"] == "ready"
