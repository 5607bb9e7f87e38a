"""Spreads the parts of one job over the workers that are free.

The worker that holds the job offers its parts and starts on them itself. It never depends on the others:
a part that nobody takes, or that does not come back, it does too.
"""

import json
import time
from collections.abc import Sequence
from typing import Any

from django.db import transaction

from apps.jobs.broker import send_message
from apps.jobs.models import Batch, Job, Part
from apps.jobs.registry import KINDS, PART_KINDS
from apps.jobs.running import JobRun
from apps.jobs.watchdog import Watch, unwatched

HELP_TASK_NAME = "srel.help_with_batch"
LEAST_PATIENCE_SECONDS = 3.0
_POLL_SECONDS = 0.05


def spread(run: JobRun, kind: str, names: Sequence[str], arguments: Any, step: str) -> dict[str, Any]:
    """Each part's outcome by name. Arguments and outcomes go through JSON wherever a part is done, so the
    result does not depend on how many workers there are."""
    with transaction.atomic():
        run.confirm()  # which also keeps its row from being deleted meanwhile
        Batch.objects.filter(job=run.job).delete()  # left by a worker that died
        batch = Batch.objects.create(job=run.job, kind=kind, arguments=json.dumps(arguments))
        Part.objects.bulk_create(Part(batch=batch, name=name) for name in names)
    try:
        for _ in names[1:]:
            if not send_message(HELP_TASK_NAME, [batch.pk], KINDS[run.job.kind].queue):
                break
        _see_through(run, batch, len(names), step)
        outcomes = dict(batch.parts.values_list("name", "outcome"))
        run.confirm()  # a later attempt would have deleted the parts
        return {name: json.loads(outcomes[name]) for name in names}
    finally:
        Batch.objects.filter(pk=batch.pk).delete()


def help_with(batch_id: int, watch: Watch = unwatched) -> None:
    """Do one part, so that a job that is waiting gets its turn before the next."""
    batch = Batch.objects.filter(pk=batch_id, job__status=Job.Status.RUNNING).first()
    if batch and (part := _take(batch)):
        wanted = Job.objects.filter(pk=batch.job_id, status=Job.Status.RUNNING)
        with watch(wanted, KINDS[batch.job.kind].allowed_seconds):
            _do(batch, part)


def _see_through(run: JobRun, batch: Batch, parts: int, step: str) -> None:
    unfinished = batch.parts.filter(outcome="")
    patience, idle_since = LEAST_PATIENCE_SECONDS, time.monotonic()
    while left := unfinished.count():
        run.report(1 - left / parts, step)
        started = time.monotonic()
        if part := _take(batch) or (unfinished.first() if started - idle_since >= patience else None):
            _do(batch, part)
            idle_since = time.monotonic()
            patience = max(patience, 3 * (idle_since - started))
        else:
            time.sleep(_POLL_SECONDS)


def _take(batch: Batch) -> Part | None:
    free = batch.parts.filter(taken=False)
    return next((part for part in free if free.filter(pk=part.pk).update(taken=True)), None)


def _do(batch: Batch, part: Part) -> None:
    outcome = PART_KINDS[batch.kind](part.name, json.loads(batch.arguments))
    Part.objects.filter(pk=part.pk).update(outcome=json.dumps(outcome))
