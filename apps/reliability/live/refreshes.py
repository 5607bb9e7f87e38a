"""The job that refreshes a project's live data sets: asking for it, and whether one is outstanding."""

from collections.abc import Iterable

from django.db.models import Max, Q

from apps.jobs.bursts import enqueue_after_burst
from apps.jobs.models import Job
from apps.projects.models import Project

REFRESH = "live-refresh"  # the job's kind and subject
BURST_SECONDS = 2


def request_refresh(project_id: int) -> None:
    """All that a write to the logs has to wait for."""
    enqueue_after_burst(REFRESH, project_id, "Refresh of the live data sets", BURST_SECONDS)


def refresh_every_project() -> None:
    """At each start too: a crash just after a write's commit leaves its refresh unasked for."""
    for project_id in Project.objects.filter(datasets__is_live=True).distinct().values_list("pk", flat=True):
        request_refresh(project_id)


def unfinished_refreshes(project_ids: Iterable[int]) -> dict[int, Job]:
    """For each project whose logs may be ahead of its data sets, the job that waits, runs or has failed."""
    refreshes = Job.objects.filter(project__in=set(project_ids), subject=REFRESH)
    # Every change has a refresh that starts after it, so a later success makes up for a failure.
    latest = refreshes.order_by().values("project").annotate(last=Max("pk")).values("last")
    unfinished = refreshes.filter(Q(pk__in=latest) | Q(status__in=Job.ACTIVE)).exclude(status=Job.Status.DONE)
    return {job.project_id: job for job in unfinished}
