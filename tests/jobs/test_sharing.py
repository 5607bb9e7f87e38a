import math

import pytest

from apps.jobs import services, sharing
from apps.jobs.models import Batch, Job
from apps.jobs.registry import KINDS, PART_KINDS, JobKind, Queue
from apps.jobs.running import run_job

EXPECTED = {"c": ["c", math.inf], "a": ["a", math.inf], "b": ["b", math.inf]}


@pytest.fixture
def shared(project, monkeypatch):
    """`shared(other_worker)` runs a job of three parts; `other_worker(batch_id)` gets each call for help."""

    def run(other_worker):
        done, outcomes, doer = [], {}, ["holder"]

        def part(name, arguments):
            done.append((name, doer[0]))
            return (name, arguments["limit"])

        def deliver(task, arguments, queue):
            (batch_id,) = arguments
            doer[0] = "other"
            delivered = other_worker(batch_id)
            doer[0] = "holder"
            return delivered is not False

        def handler(run):
            outcomes.update(sharing.spread(run, "letters", "cab", {"limit": math.inf}, "spelling"))

        monkeypatch.setitem(PART_KINDS, "letters", part)
        monkeypatch.setitem(KINDS, "word", JobKind(handler, Queue.QUICK))
        monkeypatch.setattr(sharing, "send_message", deliver)
        monkeypatch.setattr(sharing, "LEAST_PATIENCE_SECONDS", 0.1)
        run_job(services.enqueue("word", project, "A word").pk)
        assert not Batch.objects.exists()
        return done, outcomes

    return run


def test_free_workers_each_take_a_part_and_none_is_done_twice(shared):
    assert shared(sharing.help_with) == ([("c", "other"), ("a", "other"), ("b", "holder")], EXPECTED)


def test_with_the_broker_down_the_holder_does_every_part(shared):
    assert shared(lambda batch_id: False) == ([(name, "holder") for name in "cab"], EXPECTED)


def test_a_part_whose_worker_died_is_done_by_the_holder(shared):
    done, outcomes = shared(lambda batch_id: sharing._take(Batch.objects.get(pk=batch_id)))
    assert (done, outcomes) == ([(name, "holder") for name in "bca"], EXPECTED)


def test_a_cancelled_job_gets_no_help_and_gives_no_result(shared):
    def cancel_then_help(batch_id):
        Job.objects.update(status=Job.Status.CANCELLED)
        sharing.help_with(batch_id)

    assert shared(cancel_then_help) == ([], {})
