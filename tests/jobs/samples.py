from apps.jobs.models import Job
from tests.projects.samples import PRIVATE_TEXT


def populate(cast):
    Job.objects.create(
        project=cast.project, kind="analysis", label=PRIVATE_TEXT, status="failed", error=PRIVATE_TEXT
    )
