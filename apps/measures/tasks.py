from apps.jobs.registry import Queue, job_kind
from apps.measures.services import SCAN, run_scan

job_kind(SCAN, Queue.LONG)(run_scan)
