"""The live data sets by severity on which tracked measures rest."""

from apps.jobs.running import JobRun
from apps.jobs.services import enqueue
from apps.measures.catalogue import FROM_FAILURE_DATA
from apps.measures.models import Severities, TrackedMeasure
from apps.measures.queries import TREND_RELEASES
from apps.projects.models import Project
from apps.reliability.live.services import live_dataset

ADD_DATASETS = "measure-data-sets"


def _tracked_severities(project_id: int) -> set[str]:
    tracked = TrackedMeasure.objects.filter(project=project_id, measure__in=FROM_FAILURE_DATA, component=None)
    return set(tracked.exclude(severities=Severities.ALL).values_list("severities", flat=True))


def request_datasets(project_id: int) -> None:
    if _tracked_severities(project_id):
        project = Project.objects.get(pk=project_id)
        enqueue(ADD_DATASETS, project, "Data sets for the measures by severity", subject=ADD_DATASETS)


def add_datasets(run: JobRun) -> None:
    """Those that exist are left alone, so running it again does no harm."""
    project = run.job.project
    for severities in _tracked_severities(project.pk):
        for release in {*project.releases.all()[:TREND_RELEASES], *project.releases.under_way()}:
            live_dataset(release, Severities(severities).levels)
    with run.completing():
        pass
