from apps.jobs.registry import job_kind, part_kind, periodic
from apps.reliability.live.refreshes import REFRESH, refresh_every_project
from apps.reliability.live.services import move_day_clocks, run_refresh
from apps.reliability.services import run_analysis
from apps.reliability.spreading import PART, do_part

job_kind("analysis")(run_analysis)
part_kind(PART)(do_part)
job_kind(REFRESH)(run_refresh)
periodic(seconds=600)(move_day_clocks)
periodic(seconds=86_400)(refresh_every_project)
