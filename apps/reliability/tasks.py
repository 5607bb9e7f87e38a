from apps.jobs.registry import job_kind
from apps.reliability.services import run_analysis

job_kind("analysis")(run_analysis)
