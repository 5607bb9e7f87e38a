"""Starting an import, and running it as a job or at once."""

from typing import Any

from django.db import transaction
from django.urls import reverse
from django.utils import timezone

from apps.accounts.models import User
from apps.core.errors import InputError
from apps.defects.importing.importer import Importer
from apps.defects.importing.models import FORMAT, JOB_KIND
from apps.defects.importing.outcome import refusal_of
from apps.defects.importing.reading.fields import FaultyRowsError
from apps.defects.importing.reading.options import Options
from apps.defects.importing.reading.reader import Reading
from apps.defects.importing.reading.table import open_table
from apps.jobs.models import Job
from apps.jobs.running import JobRun
from apps.jobs.services import enqueue
from apps.projects.models import Project, Upload
from apps.projects.services import discard_upload


@transaction.atomic
def start_import(
    upload: Upload, options: Options, user: User, *, dry_run: bool = False, restore_deleted: bool = False
) -> Job:
    """Pressing the button twice starts one job."""
    subject = f"upload:{upload.pk}"
    list(Upload.objects.filter(pk=upload.pk).select_for_update())
    jobs = Job.objects.in_project(upload.project).filter(kind=JOB_KIND, subject=subject)
    if under_way := jobs.filter(status__in=Job.ACTIVE).first():
        return under_way
    arguments = {
        "upload": upload.pk,
        "options": options.to_json(),
        "dry_run": dry_run,
        "restore_deleted": restore_deleted,
    }
    label = f"{'Trial import' if dry_run else 'Import'} of {upload}"
    return _with_page(
        enqueue(JOB_KIND, upload.project, label, arguments=arguments, subject=subject, user=user)
    )


def run_import(run: JobRun) -> None:
    job = run.job
    upload = Upload.objects.in_project(job.project).filter(pk=job.arguments["upload"]).first()
    if upload is None:
        raise InputError("The file is no longer held. Upload it again.")
    options = Options(**job.arguments["options"])
    importer = Importer(job.project, job.started_by, run.report, job.arguments.get("restore_deleted", False))

    def record(outcome: dict[str, Any]) -> Job:
        Job.objects.filter(pk=job.pk).update(result=outcome, finished_at=timezone.now())
        for held in Upload.objects.filter(pk=upload.pk):
            discard_upload(held)
        return job

    try:
        run.report(0.02, "reading the file")
        reading = importer.read(open_table(upload.read(), options), options)
        if job.arguments["dry_run"]:
            outcome = importer.rehearse(reading)
            with run.completing():
                record(outcome)
        else:
            importer.store(reading, options, record, run.completing)
    except FaultyRowsError as error:
        run.fail(error.summary, refusal_of(error))
    except InputError as error:
        run.fail(error.message, error.option and {"format": FORMAT, "option": error.option})


def import_now(
    project: Project,
    user: User | None,
    name: str,
    reading: Reading,
    options: Options,
    *,
    restore_deleted: bool = False,
) -> dict[str, Any]:
    """Without a worker. The import still takes its place in the project's list of them."""

    def record(outcome: dict[str, Any]) -> Job:
        done = {"status": Job.Status.DONE, "progress": 1, "finished_at": timezone.now(), "result": outcome}
        label = f"Import of {name}"[:300]
        return _with_page(
            Job.objects.create(project=project, kind=JOB_KIND, label=label, started_by=user, **done)
        )

    return Importer(project, user, restore_deleted=restore_deleted).store(reading, options, record)


def _with_page(job: Job) -> Job:
    job.page = reverse("importing:outcome", args=[job.project.slug, job.pk])
    job.save(update_fields=["page"])
    return job
