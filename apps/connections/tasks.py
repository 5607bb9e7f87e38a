from apps.connections.models import JOB_KIND
from apps.connections.syncing.job import run_sync
from apps.connections.watching import watch_connections
from apps.jobs.registry import Queue, job_kind, periodic

job_kind(JOB_KIND, Queue.LONG, time_limit=20 * 60)(run_sync)
periodic(seconds=30)(watch_connections)
