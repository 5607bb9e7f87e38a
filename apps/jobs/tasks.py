from apps.jobs import mailing, pruning, running, sharing  # noqa: F401
from apps.jobs.services import TASK_NAME
from apps.jobs.watchdog import watchdog
from srelsite.celery import app


@app.task(name=TASK_NAME)
def run_job(job_id: int) -> None:
    running.run_job(job_id, watchdog)


@app.task(name=sharing.HELP_TASK_NAME)
def help_with_batch(batch_id: int) -> None:
    sharing.help_with(batch_id, watchdog)


@app.task(name=mailing.MAIL_TASK_NAME)
def send_mail() -> None:
    mailing.send_due_mail()
