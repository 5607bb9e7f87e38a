from apps.jobs.registry import Queue, job_kind
from apps.measures.datasets import ADD_DATASETS, add_datasets
from apps.measures.services import SCAN, run_scan

job_kind(SCAN, Queue.LONG)(run_scan)
job_kind(ADD_DATASETS, Queue.LONG)(add_datasets)
