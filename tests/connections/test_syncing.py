"""What a sync does to the defect log."""

from dataclasses import replace
from datetime import timedelta

import pytest

from apps.connections.models import JOB_KIND
from apps.connections.syncing import job as turns
from apps.connections.syncing import ledger, steps
from apps.defects.importing.models import StoredImport
from apps.defects.importing.undoing import undo_import
from apps.defects.models import Change, TrashedDefect
from apps.defects.services import change_defect, delete_defect
from apps.defects.trash.services import purge, restore_defects
from apps.jobs.models import Job
from apps.projects.models import Role
from apps.projects.signals import project_changed
from tests.connections.trackers.servers import GitHub, JiraCloud, Redmine
from tests.connections.trackers.servers.base import HERE, Answer
from tests.defects.importing.samples import import_into


def csv_of(*tickets, status="New"):
    rows = (
        f"{each.id},Bug,{status},{'Immediate' if each.critical else 'Normal'},{each.title},{each.created:%Y-%m-%d %H:%M},2.0"
        for each in tickets
    )
    return "\n".join(["#,Tracker,Status,Priority,Subject,Created,Target version", *rows])


@pytest.fixture
def small_batches(monkeypatch, redmine):
    """A turn stores one page of two issues."""
    redmine.max_page = 2
    monkeypatch.setattr(steps, "BATCH_SIZE", 2)
    monkeypatch.setattr(turns, "TURN_SECONDS", 0)


def test_the_verdict_follows_every_tracker(follow, server):
    server.generate(3, target="2.0", is_open=False)
    server.add("A wish", is_bug=False)
    link = follow(server).connect()
    assert link.verdict() == "insufficient-evidence"
    assert link.changes()["created"] == 3
    assert (link.verdict(), link.get()["status"], link.get()["remark"]) == ("ready", "up-to-date", None)
    assert link.changes() == {}

    crash = server.add("Crash", critical=True, target="2.0")
    assert (link.changes(), link.verdict()) == ({"created": 1}, "not-ready")
    server.change(crash, is_open=False)
    assert (link.changes(), link.verdict()) == ({"updated": 1}, "ready")
    server.change(crash, is_open=True)
    assert (link.changes(), link.verdict()) == ({"updated": 1}, "not-ready")
    server.change(crash, is_bug=False)
    assert (link.changes(), link.verdict()) == ({"deleted": 1}, "ready")
    server.change(crash, is_bug=True)
    assert (link.changes(), link.verdict()) == ({"restored": 1}, "not-ready")
    server.move(crash)
    assert (link.changes(), link.verdict()) == ({"deleted": 1}, "ready")
    assert link.changes() == {}


def test_an_edit_in_srel_stays_until_the_tracker_changes_that_field(link, redmine, cast):
    change_defect(link.project.defects.get(number=1), cast.member, {"title": "Ours"})
    redmine.change(redmine.tickets[1], critical=True)
    assert link.changes() == {"updated": 1}
    assert link.titles(severity__name="Critical") == ["Ours"]
    redmine.change(redmine.tickets[1], title="Theirs")
    (conflict,) = link.sync().result["conflicts"]
    assert (conflict["in_srel"], conflict["in_file"]) == ("Ours", "Theirs")


@pytest.mark.parametrize("prefix", ["", "web-"])
def test_connecting_after_a_file_doubles_nothing(follow, redmine, project, cast, small_batches, prefix):
    import_into(
        project,
        csv_of(*redmine.tickets.values()),
        key_prefix=prefix,
        values={"severity": {"Normal": "Trivial"}},
    )
    change_defect(project.defects.get(number=2), cast.member, {"title": "Ours"})
    redmine.change(redmine.tickets[3], is_bug=False)
    redmine.add("Since the export")
    link = follow(redmine).connect()
    link.sync()
    assert (
        link.titles(severity__name="Trivial")
        == link.titles()
        == ["Issue 1", "Issue 4", "Ours", "Since the export"]
    )
    assert project.defects.get(title="Since the export").external_key == f"{prefix}5"


def test_rows_that_were_imported_without_keys_are_known_again(follow, redmine, project):
    rows = (f"{each.title},{each.created.isoformat()}" for each in redmine.tickets.values())
    import_into(project, "\n".join(["Title,Date found", *rows]))
    assert "created" not in follow(redmine).connect().changes()
    assert sorted(project.defects.values_list("external_key", flat=True)) == ["1", "2", "3", "4"]


def test_an_export_with_jiras_ids_for_keys_is_known_again(follow, start, project):
    jira = start(JiraCloud)
    ticket = jira.add("Crash", created=jira.now.replace(second=30) - timedelta(days=1))
    row = f"{jira.row(ticket)['id']},Crash,Bug,{ticket.created:%d/%b/%y %I:%M %p}"
    import_into(project, f"Issue id,Summary,Issue Type,Created\n{row}\n")
    follow(jira).connect().sync()
    assert [defect.external_key for defect in project.defects.all()] == [jira.key(ticket)]


def test_a_mapping_that_leaves_the_key_out_mixes_nothing_up(link, redmine):
    link.send(method="patch", columns={"external_key": ""})
    redmine.change(redmine.tickets[2], title="Changed")
    assert link.changes() == {"updated": 1}
    assert link.titles(external_key="2") == ["Changed"]


def test_an_old_export_or_its_undoing_cannot_outlast_the_tracker(link, redmine, cast):
    crash = redmine.add("Crash", critical=True, created=redmine.now - timedelta(days=3))
    redmine.add("Latest")
    link.sync()
    import_into(link.project, csv_of(crash, status="Closed"))
    assert link.verdict() == "insufficient-evidence"
    link.let_pass(seconds=30)
    link.finish()
    assert link.verdict() == "not-ready"
    link.project.role = Role.MANAGER
    undo_import(StoredImport.objects.get().job, cast.manager, link.project)
    assert link.get()["status"] == "rereading"
    link.sync()
    assert (link.get()["status"], link.verdict()) == ("up-to-date", "not-ready")


def test_a_key_of_another_trackers_defect_is_listed_until_a_prefix_parts_them(follow, redmine, project):
    import_into(project, "ID,Title,Date found\n1,From elsewhere,2020-01-05\n")
    link = follow(redmine).connect()
    link.sync()
    assert [row["key"] for row in link.get("problems/")["results"]] == ["1"]
    link.send(method="patch", key_prefix="R")
    link.finish()
    assert dict(project.defects.values_list("external_key", "title")) == {
        "1": "From elsewhere",
        **{f"R{number}": f"Issue {number}" for number in range(1, 5)},
    }
    assert link.verdict() == "insufficient-evidence"  # the file's defect has no severity
    assert link.get()["status"] == "up-to-date"


def test_a_second_tracker_gets_its_own_keys(link, follow, start):
    other = start(GitHub)
    other.add("On GitHub")
    follow(other).connect().sync()
    assert link.project.defects.get(title="On GitHub").external_key == f"{other.project}#1"
    assert len(link.titles()) == 5


def test_a_first_sync_works_in_turns_and_is_no_evidence_until_complete(follow, redmine, small_batches):
    link = follow(redmine).connect()
    job = link.take_turn()
    assert (job.status, job.progress, job.step) == ("queued", 0.5, "2 of 4 issues read")
    assert (link.titles(), link.verdict()) == (["Issue 1", "Issue 2"], "insufficient-evidence")
    assert link.send("sync/").json()["id"] == job.pk
    redmine.change(redmine.tickets[1], critical=True)  # after its page, and before the request
    assert link.finish().result["created"] == 4
    assert link.verdict() == "not-ready"


def test_a_batch_is_stored_with_its_cursor_or_not_at_all(follow, redmine, small_batches, monkeypatch):
    link = follow(redmine).connect()
    link.take_turn()
    with monkeypatch.context() as patched:
        patched.setattr(ledger, "note_gone", lambda *_: 1 / 0)
        assert link.take_turn().status == "failed"
    assert (len(link.titles()), link.get()["status"]) == (2, "failing")
    redmine.requests.clear()
    assert link.changes() == {"created": 4}
    assert next(asked.query["issue_id"] for asked in redmine.requests if "issue_id" in asked.query) == ">=3"


def test_a_worker_that_has_lost_its_job_stores_nothing(follow, redmine, cast, monkeypatch):
    link, batch = follow(redmine).connect(), steps.Batch

    def paused_meanwhile(*arguments):
        link.send(method="patch", paused=True)
        return batch(*arguments)

    monkeypatch.setattr(steps, "Batch", paused_meanwhile)
    assert (link.take_turn().status, link.titles()) == ("cancelled", [])


def test_an_old_job_that_is_tried_again_does_not_run_beside_the_present_one(link, redmine, run_jobs):
    redmine.expired = True
    old = link.sync()
    redmine.expired = False
    link.send("sync/")
    link.client.post(f"/api/v1/projects/apollo/jobs/{old.pk}/retry/")
    run_jobs()
    old.refresh_from_db()
    assert old.error == "Another sync of this connection is under way."


def test_the_clock_syncs_every_quarter_hour_and_idle_syncs_leave_nothing(link):
    link.let_pass(minutes=14)
    assert link.connection.active_job is None
    heard = []

    def listen(sender, **kwargs):
        heard.append(sender)

    project_changed.connect(listen)
    before = Change.objects.count(), list(link.project.defects.values_list("version", flat=True))
    for _ in range(4):
        link.let_pass(minutes=15)
        assert link.connection.active_job
        assert link.finish().status == "done"
    project_changed.disconnect(listen)
    assert Job.objects.filter(kind=JOB_KIND).count() == 2  # the first, and the latest
    assert (heard, StoredImport.objects.count()) == ([], 0)
    assert before == (Change.objects.count(), list(link.project.defects.values_list("version", flat=True)))


@pytest.mark.parametrize("hours", [-5, 5])
def test_the_window_follows_the_trackers_clock(follow, redmine, hours):
    redmine.clock_offset = timedelta(hours=hours)
    redmine.add("Latest")
    link = follow(redmine).connect()
    link.sync()
    redmine.change(redmine.tickets[1], title="Changed")
    redmine.requests.clear()
    assert link.changes() == {"updated": 1}
    assert not any(asked.path == "/issues/1.json" for asked in redmine.requests)


@pytest.mark.parametrize("max_lookups", [200, 1])
def test_issues_that_the_changes_missed_are_found_by_their_ids(link, redmine, monkeypatch, max_lookups):
    monkeypatch.setattr(steps, "MAX_LOOKUPS", max_lookups)
    for _ in range(2):
        redmine.add(created=redmine.now - timedelta(days=400), critical=True)
    assert (link.changes(), link.verdict()) == ({"created": 2}, "not-ready")


def test_a_large_project_is_compared_every_six_hours(link, redmine, monkeypatch):
    monkeypatch.setattr(steps, "ALWAYS_COMPARED_UP_TO", 3)
    redmine.delete(redmine.tickets[1])
    assert link.changes() == {}
    link.let_pass(hours=6, minutes=1)
    assert link.finish().result["deleted"] == 1


def test_a_list_that_breaks_off_deletes_nothing(link, redmine):
    redmine.max_page = 2
    redmine.delete(redmine.tickets[1])
    redmine.script(Answer({}, 400), path=r"/issues\.json$", after=4, times=5)
    assert link.sync().status == "failed"
    assert link.connection.progress["step"] == "ids"
    assert len(link.titles()) == 4


def test_an_issue_that_a_list_skips_is_kept(link, redmine, monkeypatch):
    listed = redmine.listed
    monkeypatch.setattr(redmine, "listed", lambda *given: [each for each in listed(*given) if each.id != 2])
    assert (link.changes(), link.get()["remark"]) == ({}, None)


@pytest.mark.parametrize("count", [3, 25])
def test_a_mass_departure_waits_for_a_manager_or_for_the_rights_to_return(link, redmine, count):
    tickets = [*redmine.tickets.values(), *redmine.generate(0 if count == 3 else 60)]
    link.sync(full=True)
    for ticket in tickets[-count:]:
        redmine.delete(ticket)
    assert (link.changes(), link.verdict()) == ({}, "insufficient-evidence")
    assert link.changes() == {}
    assert [text.split(" at once")[0] for text in link.notices()] == [
        f"{count} defects have left Redmine project shop"
    ]
    tickets[-1].place = tickets[-2].place = tickets[-3].place = HERE
    link.sync()
    assert link.get("departures/")["count"] == count - 3
    assert link.send("departures/settle/", count=count, delete=True).status_code == 400
    assert link.send("departures/settle/", count=count - 3, delete=True).json() == {"count": count - 3}
    assert (len(link.titles()), link.verdict()) == (len(tickets) - count + 3, "ready")


def test_an_open_defect_that_may_only_be_hidden_goes_on_blocking(follow, start):
    jira = start(JiraCloud)
    jira.generate(4, target="2.0")
    secret, fixed = jira.add("Secret", critical=True), jira.add("Fixed", is_open=False)
    link = follow(jira).connect()
    link.sync()
    jira.hide(secret)
    jira.delete(fixed)
    assert (link.changes(), link.verdict()) == ({"deleted": 1}, "not-ready")
    assert link.notices() == [link.readiness()["cautions"][0]["text"]]
    link.send("departures/settle/", count=1, delete=False)
    assert (link.changes(), link.get()["remark"], link.verdict()) == ({}, None, "not-ready")
    jira.change(secret, place=HERE, is_open=False)
    assert (link.changes(), link.verdict()) == ({"updated": 1}, "ready")


def test_an_issue_that_returns_after_its_defect_was_purged_is_imported_afresh(link, redmine):
    redmine.move(ticket := redmine.tickets[1])
    link.sync()
    purge(link.project, TrashedDefect.objects.all())
    redmine.change(ticket, place=HERE)
    assert link.changes() == {"created": 1}


def test_a_defect_deleted_in_srel_stays_so_and_catches_up_when_restored(link, redmine):
    delete_defect(link.project.defects.get(number=1))
    redmine.change(redmine.tickets[1], critical=True, updated=redmine.now - timedelta(hours=1))
    redmine.add("Latest")
    assert link.changes() == {"created": 1}
    restore_defects(link.project, TrashedDefect.objects.all())
    assert (link.changes(), link.verdict()) == ({"updated": 1}, "not-ready")


def test_an_issue_that_moves_between_two_connected_projects_keeps_its_defect(link, follow, redmine, start):
    other = start(Redmine)
    other.versions, other.tickets = [], {1: replace(redmine.tickets[1])}
    redmine.move(redmine.tickets[1])
    second = follow(other).connect()
    second.sync()
    assert (link.changes(), len(link.titles())) == ({}, 4)
