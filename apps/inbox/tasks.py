from datetime import timedelta

from django.db.models import Q
from django.utils import timezone

from apps.inbox.models import Notice
from apps.jobs.registry import periodic

READ_KEPT_FOR = timedelta(days=90)
UNREAD_KEPT_FOR = timedelta(days=365)
MAX_PRUNED_AT_ONCE = 900


@periodic(seconds=600)
def prune_notices() -> None:
    now = timezone.now()
    old = Notice.objects.filter(created_at__lt=now - READ_KEPT_FOR).filter(
        Q(read_at__isnull=False) | Q(created_at__lt=now - UNREAD_KEPT_FOR)
    )
    Notice.objects.filter(pk__in=list(old.values_list("pk", flat=True)[:MAX_PRUNED_AT_ONCE])).delete()
