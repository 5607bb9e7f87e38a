"""Keeps the outlooks that the gates and the release date read up to date, in the background."""

from datetime import timedelta

from apps.defects.models import Severity
from apps.jobs.models import Job
from apps.jobs.services import enqueue
from apps.outlook.engine.escapes import ESCAPE_DAYS
from apps.outlook.queries import stored_outlook
from apps.outlook.services import Wanted
from apps.projects.models import Project
from apps.readiness.choosing import Thresholds, thresholds_of
from apps.readiness.gates.defects import ESCAPES_GATE, open_gate_key
from apps.readiness.models import GateSettings

OUTLOOK = "outlook"  # the job's kind and subject
BURST_SECONDS = 0.5
MAX_UNPLANNED = 5  # an import brings a tracker's old versions along


def request_outlook(project: Project) -> bool:
    """Whether one was due: it is after each change, and each day."""
    stored = stored_outlook(project)
    if stored.read_on == project.today() and not stored.is_behind:
        return False
    enqueue(OUTLOOK, project, "Outlook", subject=OUTLOOK, delay=BURST_SECONDS)
    return True


def is_outlook_coming(project: Project, kinds: tuple[str, ...]) -> bool:
    """`kinds` are the jobs that lead to one."""
    return (
        project.jobs.filter(kind__in=kinds, status__in=Job.ACTIVE).exists()
        and stored_outlook(project).is_behind
    )


def allowed_open(thresholds: Thresholds) -> dict[int, int]:
    """By level, for the gates that are on."""
    keys = {int(level): open_gate_key(level) for level in Severity.Level}
    return {level: int(thresholds[key] or 0) for level, key in keys.items() if key in thresholds}


def wanted_outlooks(project: Project) -> Wanted:
    """Of a release that has ended, only the escapes are still of interest."""
    chosen = dict(GateSettings.objects.in_project(project).values_list("release", "thresholds"))
    lately, releases = project.today() - timedelta(ESCAPE_DAYS), list(project.releases.all())
    under_way = [release for release in releases if not release.ended_on]
    aimed_at = {*chosen, *project.releases.filter(objectives__isnull=False).values_list("pk", flat=True)}
    unplanned = [release for release in under_way if not (release.planned_on or release.pk in aimed_at)]
    wanted = {
        release: allowed_open(thresholds_of(release))
        for release in under_way
        if release not in unplanned[MAX_UNPLANNED:]
    }
    for release in releases:
        if release.released_on and (
            release.released_on > lately or ESCAPES_GATE in chosen.get(release.pk, ())
        ):
            wanted[release] = {}
    return wanted
