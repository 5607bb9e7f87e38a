from apps.core.formatting import counted
from apps.defects.importing.reading.remote.api import all_apis
from apps.jobs.models import Job

_CHANGES = {"created": "added", "updated": "updated", "deleted": "moved to the trash", "restored": "restored"}


def tracker_help(slug: str) -> dict[str, str]:
    api = all_apis()[slug]
    return {
        "slug": slug,
        "name": api.name,
        "url": api.url_help,
        "project": api.project_help,
        "token": api.token_help,
    }


def job_in_words(job: Job) -> str:
    if job.status != Job.Status.DONE or not job.result:
        return job.error
    changes = [
        f"{counted(count, 'defect')} {verb}" for name, verb in _CHANGES.items() if (count := job.result[name])
    ]
    if releases := job.result["releases"]:
        changes.append(f"{counted(releases, 'release')} added or changed")
    return f"{', '.join(changes)}." if changes else "Nothing had changed."
