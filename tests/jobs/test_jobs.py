from datetime import timedelta
from types import SimpleNamespace

import pytest
from django.utils import timezone
from kombu.exceptions import OperationalError

from apps.core.errors import InputError
from apps.jobs import broker, recovery, services
from apps.jobs.models import Job
from apps.jobs.registry import KINDS, Chore, JobKind, Queue
from apps.jobs.running import run_job
from apps.projects.models import Component


@pytest.fixture
def queue(project, monkeypatch):
    """`queue(before)` is a job that calls `before(run)` and then writes one component."""

    def make(before=lambda run: None, **options):
        def handler(run):
            before(run)
            with run.completing({"made": 1}):
                Component.objects.create(project=project, name=f"Made {Component.objects.count()}")

        monkeypatch.setitem(KINDS, "test", JobKind(handler, Queue.QUICK))
        return services.enqueue("test", project, "Test job", **options)

    return make


@pytest.fixture
def messages_sent(monkeypatch):
    sent = []
    monkeypatch.setattr(broker.app, "send_task", lambda name, arguments, **options: sent.extend(arguments))
    return sent


def stored(job):
    return Job.objects.get(pk=job.pk)


def fall_silent():
    Job.objects.update(signalled_at=timezone.now() - timedelta(minutes=5))


def test_a_job_is_sent_after_commit_and_runs_once_for_two_messages(
    queue, messages_sent, django_capture_on_commit_callbacks
):
    with django_capture_on_commit_callbacks(execute=True):
        job = queue()
        assert messages_sent == []
    assert messages_sent == [job.pk]
    run_job(job.pk)
    run_job(job.pk)
    assert (stored(job).status, stored(job).result, Component.objects.count()) == ("done", {"made": 1}, 1)


def test_progress_is_shown_while_it_runs(queue, cast, as_user):
    pages = []

    def look(run):
        run.report(0.4, "counting")
        pages.append(as_user(cast.viewer).get(f"/projects/apollo/jobs/{run.job.pk}/progress/").text)

    job = queue(look)
    run_job(job.pk)
    assert "counting" in pages[0] and 'value="0.400"' in pages[0]
    assert as_user(cast.viewer).get(f"/projects/apollo/jobs/{job.pk}/progress/")["HX-Refresh"] == "true"


def test_a_job_cancelled_midway_writes_nothing(queue):
    job = queue(lambda run: services.cancel(stored(run.job)))
    run_job(job.pk)
    assert (stored(job).status, Component.objects.count()) == ("cancelled", 0)


@pytest.mark.parametrize(
    ("error", "shown"), [(InputError("Row 3 is wrong."), "Row 3 is wrong."), (KeyError("x"), "KeyError")]
)
def test_a_failure_is_visible_and_can_be_retried(queue, cast, as_user, api, error, shown):
    def fail_once(run):
        if run.job.attempt == 1:
            raise error

    job = queue(fail_once)
    run_job(job.pk)
    assert shown in as_user(cast.viewer).get(job.get_absolute_url()).text
    assert api(cast.member).post(f"/api/v1/projects/apollo/jobs/{job.pk}/retry/").json()["status"] == "queued"
    run_job(job.pk)
    assert (stored(job).status, stored(job).error) == ("done", "")
    assert api(cast.member).post(f"/api/v1/projects/apollo/jobs/{job.pk}/cancel/").status_code == 400


def test_a_worker_taken_for_lost_cannot_write_after_its_successor(queue, messages_sent):
    def stall_once(run):
        if run.job.attempt == 1:
            fall_silent()
            recovery.sweep()
            run_job(run.job.pk)

    run_job(queue(stall_once).pk)
    assert Component.objects.count() == 1


def test_a_job_that_keeps_losing_its_worker_fails_in_the_end(queue, messages_sent):
    job = queue()
    for _ in range(recovery.MOST_LOSSES + 1):
        Job.objects.update(status="running")
        fall_silent()
        recovery.sweep()
    assert stored(job).status == "failed"
    assert len(messages_sent) == recovery.MOST_LOSSES


def test_a_job_outlives_a_broker_that_is_down(
    queue, messages_sent, monkeypatch, django_capture_on_commit_callbacks
):
    def refuse(*args, **kwargs):
        raise OperationalError("down")

    with monkeypatch.context() as outage, django_capture_on_commit_callbacks(execute=True):
        outage.setattr(broker.app, "send_task", refuse)
        job = queue()
    recovery.sweep()
    assert messages_sent == []
    fall_silent()
    recovery.sweep()
    assert messages_sent == [job.pk]


def test_a_backlog_is_sent_again_from_its_front_and_holds_up_no_other_queue(
    queue, messages_sent, project, monkeypatch
):
    monkeypatch.setitem(KINDS, "slow", JobKind(print, Queue.LONG))
    *front, last = (queue().pk for _ in range(recovery.NEXT_IN_LINE + 1))
    other = services.enqueue("slow", project, "Another queue").pk
    fall_silent()
    recovery.sweep()
    recovery.sweep()
    assert messages_sent == [*front, other]
    run_job(front[0])
    recovery.sweep()
    assert messages_sent == [*front, other, last]


def test_a_burst_for_one_subject_makes_one_job(queue):
    first = queue(subject="a", delay=60)
    assert queue(subject="a", delay=60).pk == first.pk != queue(subject="b").pk
    assert queue(subject="a").due_at <= timezone.now()


def test_a_chore_runs_when_due_and_one_that_fails_stops_no_other(monkeypatch):
    calls = []
    chores = [
        Chore(lambda: 1 / 0, seconds=0),
        Chore(lambda: calls.append("often"), seconds=0),
        Chore(lambda: calls.append("daily"), seconds=86_400),
    ]
    monkeypatch.setattr(recovery, "CHORES", chores)
    recovery.do_due_chores()
    recovery.do_due_chores()
    assert calls == ["often", "daily", "often"]


def test_a_job_past_its_time_limit_fails_for_good_and_writes_nothing(queue, messages_sent):
    def overrun(run):
        recovery.sweep()
        assert stored(run.job).status == "running"
        Job.objects.update(started_at=timezone.now() - timedelta(minutes=31))
        fall_silent()
        recovery.sweep()

    job = queue(overrun)
    run_job(job.pk)
    assert (stored(job).status, Component.objects.count(), messages_sent) == ("failed", 0, [])
    assert "time limit of 30 min" in stored(job).error


def test_a_broker_that_keeps_one_caller_waiting_is_left_alone_for_a_while(monkeypatch):
    clock, tries = [1000.0], []

    def hang(*arguments, **options):
        tries.append(clock[0])
        clock[0] += 1
        raise OperationalError("Timeout reading from socket")

    monkeypatch.setattr(broker, "time", SimpleNamespace(monotonic=lambda: clock[0]))
    monkeypatch.setattr(broker, "_paused_until", 0)
    monkeypatch.setattr(broker.app, "send_task", hang)
    for wait in (0, 1, 60):
        clock[0] += wait
        assert not broker.send_message("task", [1], Queue.QUICK)
    assert tries == [1000, 1062]


def test_a_job_can_give_way_and_go_on_later(project, monkeypatch):
    def in_turns(run):
        if run.job.attempt == 1:
            run.continue_later(60)

    monkeypatch.setitem(KINDS, "turns", JobKind(in_turns, Queue.LONG))
    job = services.enqueue("turns", project, "In turns")
    run_job(job.pk)
    assert stored(job).status == "queued" and stored(job).due_at > timezone.now()
    run_job(job.pk)
    assert stored(job).status == "done"


@pytest.mark.parametrize(("took", "rests"), [(5, 20), (600, 60)])
def test_work_that_follows_changes_rests_after_a_long_run_unless_it_is_asked_for(queue, took, rests):
    run_job(queue(subject="a", delay=1).pk)
    ended = timezone.now()
    Job.objects.update(started_at=ended - timedelta(seconds=took), finished_at=ended)
    waiting = queue(subject="a", delay=1)
    assert waiting.due_at == queue(subject="a", delay=1).due_at == ended + timedelta(seconds=rests)
    assert queue(subject="a").due_at <= timezone.now()
