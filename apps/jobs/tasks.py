from apps.jobs import running
from apps.jobs.services import TASK_NAME
from srelsite.celery import app


@app.task(name=TASK_NAME)
def run_job(job_id: int) -> None:
    running.run_job(job_id)
