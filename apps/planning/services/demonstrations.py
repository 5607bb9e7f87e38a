from django.utils import timezone

from apps.planning.certification import judge_or_refuse
from apps.planning.models import Demonstration
from apps.projects.services import save_row


def save_demonstration(test: Demonstration) -> None:
    """Refuses a test that cannot be judged."""
    judge_or_refuse(test)
    stored = Demonstration.objects.filter(pk=test.pk).values_list("failure_times", "observed_until").first()
    if stored != (test.failure_times, test.observed_until):
        test.logged_at = timezone.now()
    save_row(test)
