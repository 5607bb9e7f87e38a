from apps.defects.importing.models import JOB_KIND
from apps.defects.importing.services import run_import
from apps.jobs.registry import Queue, job_kind

job_kind(JOB_KIND, Queue.LONG, is_a_record=True)(run_import)
