import pytest

from apps.jobs.bursts import enqueue_after_burst
from apps.jobs.models import Job
from apps.readiness.watching import CHECK


@pytest.mark.django_db(transaction=True)
def test_only_a_job_that_still_waits_serves_for_a_later_change(project, monkeypatch):
    monkeypatch.setattr("apps.jobs.services.send_message", lambda *message: True)
    checks = Job.objects.filter(kind=CHECK).order_by("pk")
    for _ in range(2):
        enqueue_after_burst(CHECK, project.pk, "Check", 3)
    assert checks.update(status=Job.Status.RUNNING) == 1
    enqueue_after_burst(CHECK, project.pk, "Check", 3)
    assert [job.status for job in checks] == ["running", "queued"]
