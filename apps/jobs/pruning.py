"""Removes what would otherwise pile up for ever."""

from datetime import timedelta

from axes.models import AccessAttempt, AccessFailureLog, AccessLog
from django.contrib.sessions.models import Session
from django.utils import timezone

from apps.jobs.models import Job
from apps.jobs.registry import KINDS, periodic
from apps.projects.services import discard_abandoned_uploads

KEPT_FOR = timedelta(days=90)
MAX_JOBS_AT_ONCE = 900


@periodic(seconds=600)
def prune() -> None:
    now = timezone.now()
    Session.objects.filter(expire_date__lt=now).delete()
    for log in (AccessAttempt, AccessFailureLog, AccessLog):
        log.objects.filter(attempt_time__lt=now - KEPT_FOR).delete()
    records = [name for name, kind in KINDS.items() if kind.is_a_record]
    old = Job.objects.filter(finished_at__lt=now - KEPT_FOR).exclude(kind__in=records, status=Job.Status.DONE)
    Job.objects.filter(pk__in=list(old.values_list("pk", flat=True)[:MAX_JOBS_AT_ONCE])).delete()
    discard_abandoned_uploads()
