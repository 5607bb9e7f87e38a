from apps.jobs.registry import job_kind, periodic
from apps.reliability.live.refreshes import REFRESH
from apps.reliability.live.services import move_day_clocks, run_refresh
from apps.reliability.services import run_analysis

job_kind("analysis")(run_analysis)
job_kind(REFRESH)(run_refresh)
periodic(seconds=600)(move_day_clocks)
