from apps.jobs.registry import job_kind, periodic
from apps.readiness.outlooks import OUTLOOK
from apps.readiness.watching import CHECK, check_with_the_calendar, run_check, run_outlook

job_kind(CHECK)(run_check)
job_kind(OUTLOOK)(run_outlook)
periodic(seconds=3600)(check_with_the_calendar)
