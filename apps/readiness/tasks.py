from apps.jobs.registry import job_kind, periodic
from apps.readiness.watching import CHECK, check_with_the_calendar, run_check

job_kind(CHECK)(run_check)
periodic(seconds=3600)(check_with_the_calendar)
