from datetime import timedelta

from django.utils import timezone

from apps.jobs.models import Job
from apps.jobs.registry import Queue, job_kind, periodic
from apps.webhooks.critical_defects import CHECK_JOB, run_check
from apps.webhooks.models import Delivery, Webhook
from apps.webhooks.sending import request_due_deliveries, run_delivery
from apps.webhooks.services import DELIVERY_JOB

LOG_KEPT_FOR = timedelta(days=30)
MAX_LOGGED = 500  # for each webhook
FINISHED_JOBS_KEPT_FOR = timedelta(hours=1)

job_kind(DELIVERY_JOB, Queue.OUTGOING, time_limit=60)(run_delivery)
job_kind(CHECK_JOB, Queue.OUTGOING)(run_check)  # brief, and must not wait behind the analyses of an import
periodic(seconds=5)(request_due_deliveries)


@periodic(seconds=3600)
def prune_log() -> None:
    now = timezone.now()
    finished = Delivery.objects.exclude(status=Delivery.Status.PENDING)
    finished.filter(created_at__lt=now - LOG_KEPT_FOR).delete()
    for webhook in Webhook.objects.all():
        for newest_surplus in webhook.deliveries.values_list("pk", flat=True)[MAX_LOGGED : MAX_LOGGED + 1]:
            finished.filter(webhook=webhook, pk__lte=newest_surplus).delete()
    Job.objects.filter(
        kind__in=(DELIVERY_JOB, CHECK_JOB), finished_at__lt=now - FINISHED_JOBS_KEPT_FOR
    ).delete()
