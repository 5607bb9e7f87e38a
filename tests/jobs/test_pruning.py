from datetime import timedelta

from axes.models import AccessLog
from django.contrib.sessions.models import Session
from django.utils import timezone

from apps.jobs.models import Job
from apps.jobs.pruning import prune
from apps.jobs.registry import CHORES
from apps.projects.models import Upload
from apps.projects.services import stage_upload


def test_what_is_old_goes_and_imports_stay(project):
    now = timezone.now()
    long_ago = now - timedelta(days=91)
    for label, kind, finished in [
        ("old", "analysis", long_ago),
        ("recent", "analysis", now),
        ("waiting", "analysis", None),
        ("import", "defect-import", long_ago),
    ]:
        Job.objects.create(project=project, kind=kind, label=label, finished_at=finished, status="done")
    for key, ends in (("expired", long_ago), ("current", now + timedelta(days=1))):
        Session.objects.create(session_key=key, expire_date=ends)
    AccessLog.objects.create(username="member")
    AccessLog.objects.update(attempt_time=long_ago)
    stage_upload(project, None, "left.csv", b"Title")
    Upload.objects.update(created_at=long_ago)

    prune()
    assert set(Job.objects.values_list("label", flat=True)) == {"recent", "waiting", "import"}
    assert [session.pk for session in Session.objects.all()] == ["current"]
    assert not AccessLog.objects.exists() and not Upload.objects.exists()
    assert prune in [chore.work for chore in CHORES]
