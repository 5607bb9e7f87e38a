"""Finds the defects that have become open and critical.

It compares the log with how it was, and so misses no way of writing: form, API, bulk edit, import or sync.
"""

from datetime import timedelta

from django.db.models import Q, Value
from django.db.models.functions import Greatest
from django.utils import timezone

from apps.connections.models import SyncedIssue
from apps.defects.models import Defect
from apps.jobs.running import JobRun
from apps.jobs.services import enqueue
from apps.webhooks import payloads
from apps.webhooks.models import Event, KnownCriticalDefects
from apps.webhooks.queries import open_critical_defects, subscribers
from apps.webhooks.services import publish

CHECK_JOB = "critical-defects-check"
BURST_SECONDS = 2
HISTORY_AGE = timedelta(days=7)
MAX_LISTED = 50
# After so many messages in so short a time, the next waits that long and tells of all that came meanwhile.
FLOOD_MESSAGES, FLOOD_TIME = 10, timedelta(minutes=10)


def request_check(project_id: int) -> None:
    if webhooks := subscribers(project_id, Event.CRITICAL_DEFECT):
        since = timezone.now() - FLOOD_TIME
        recent = webhooks[0].deliveries.filter(
            event=Event.CRITICAL_DEFECT, manual=False, created_at__gt=since
        )
        delay = FLOOD_TIME.total_seconds() if recent.count() >= FLOOD_MESSAGES else BURST_SECONDS
        enqueue(
            CHECK_JOB, webhooks[0].project, "Check for new critical defects", subject=CHECK_JOB, delay=delay
        )


def run_check(run: JobRun) -> None:
    project, now = run.job.project, timezone.now()
    known = KnownCriticalDefects.objects.get(project=project)
    critical = open_critical_defects(project.pk)
    ids = set(critical.values_list("pk", flat=True))
    news = ids - set(known.defect_ids)
    if news:
        # History comes from a tracker, was found long ago or nobody knows when, and has not changed here.
        history = ~Q(external_key="") & (Q(found_at=None) | Q(found_at__lt=now - HISTORY_AGE)) & Q(version=1)
        # An old issue that has only now become a defect, or moved here, is no history.
        changed_lately = SyncedIssue.objects.in_project(project).filter(
            changed_at__gt=Greatest("connection__started_at", Value(now - HISTORY_AGE)), number__isnull=False
        )
        history &= ~Q(number__in=changed_lately.values("number"))
        news &= set(critical.exclude(history).values_list("pk", flat=True))
    listed = list(
        Defect.objects.filter(pk__in=sorted(news)[-MAX_LISTED:]).select_related("project", "severity")
    )
    with run.completing():
        unchanged = KnownCriticalDefects.objects.filter(project=project, checked_at=known.checked_at)
        if not unchanged.update(defect_ids=sorted(ids), checked_at=now):
            request_check(project.pk)  # another check came between, and may have seen less
        elif listed:
            publish(project.pk, payloads.critical_defects(project, listed, len(news)))
