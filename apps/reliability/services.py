from typing import Any

from django.db import transaction
from django.utils import timezone

from apps.accounts.models import User
from apps.core.errors import InputError
from apps.core.units import tidy_unit
from apps.jobs.models import Job
from apps.jobs.running import JobRun
from apps.jobs.services import enqueue
from apps.projects.signals import announce
from apps.reliability.engine import ENGINE_VERSION
from apps.reliability.engine.effort.analysis import analyse_effort
from apps.reliability.engine.effort.record import efforts_to_json, on_clock, unit_of
from apps.reliability.models import Analysis, Dataset, LiveDataset
from apps.reliability.reading import Reading
from apps.reliability.spreading import analyse_on_workers

ANALYSES_KEPT = 10
_ANALYSED_FIELDS = {"stored_data", "severities", "stored_efforts", "reading_notes", "objective", "options"}


def fields_from(reading: Reading) -> dict[str, Any]:
    return {
        "stored_data": reading.data.to_json(),
        "severities": reading.severities,
        "stored_efforts": efforts_to_json(reading.efforts),
        "reading_notes": reading.notes,
        "started_at": reading.started_at,
        "unit": reading.unit,
    }


@transaction.atomic
def create_dataset(dataset: Dataset, user: User | None) -> Dataset:
    dataset.engine_settings()
    dataset.created_by = user
    dataset.save()
    request_analysis(dataset, user)
    announce(Dataset, dataset.project_id)
    return dataset


def copy_on_clock(dataset: Dataset, name: str, user: User | None) -> Dataset:
    """A new data set whose time is this effort. It has no objective or release, so no verdict changes."""
    data, efforts, notes = on_clock(dataset.data.with_severities(dataset.severities), dataset.efforts, name)
    copy = Dataset(
        project=dataset.project,
        name=f"{dataset.name[:150]}, by {name}",
        description=dataset.description,
        unit=tidy_unit(unit_of(name)),
        stored_data=data.to_json(),
        severities=list(data.severities),
        stored_efforts=efforts_to_json(efforts),
        reading_notes=[*dataset.reading_notes, *notes],
    )
    return create_dataset(copy, user)


@transaction.atomic
def change_dataset(
    dataset: Dataset, user: User | None, changes: dict[str, Any], *, seen_revision: int | None = None
) -> Dataset:
    """Apply the changes to the stored row, and analyse again if they call for it.
    With `seen_revision`, refuse if someone else has changed the data since."""
    current = Dataset.objects.select_for_update().get(pk=dataset.pk)
    changed = {name for name, value in changes.items() if getattr(current, name) != value}
    if current.is_live:
        _refuse_what_follows_from_logs(current.live, changed)
    if seen_revision is not None and seen_revision != current.revision:
        raise InputError(
            "Someone changed this data set while you were editing. Save again to replace their rows."
        )
    for name in changed:
        setattr(current, name, changes[name])
    if "stored_data" in changed:
        current.data_changed_at = timezone.now()
    current.engine_settings()
    current.revision += bool(changed & _ANALYSED_FIELDS)
    current.save(update_fields=[*changed, "revision", "data_changed_at"])
    if changed & _ANALYSED_FIELDS:
        request_analysis(current, user)
    announce(Dataset, current.project_id)
    return current


def _refuse_what_follows_from_logs(live: LiveDataset, changed: set[str]) -> None:
    if changed & {"stored_data", "severities", "started_at", "unit", "release"}:
        raise InputError(
            "The rows, unit and release of a live data set follow from its filter. Change that, or the logs."
        )
    if "name" in changed and live.standard_key:
        raise InputError("SRel names this data set after its release.", field="name")


def request_analysis(dataset: Dataset, user: User | None, delay: float = 0) -> Job:
    return enqueue(
        "analysis",
        dataset.project,
        f"Analysis of {dataset}",
        arguments={"dataset": dataset.pk},
        subject=dataset.job_subject,
        page=dataset.get_absolute_url(),
        user=user,
        delay=delay,
    )


def run_analysis(run: JobRun) -> None:
    datasets = Dataset.objects.in_project(run.job.project).filter(pk=run.job.arguments["dataset"])
    dataset = datasets.first()
    if dataset is None:
        raise InputError("The data set has been deleted.")
    analysed = analyse_on_workers(run, dataset)
    analysed.result["data"]["unit"] = dataset.unit or None
    analysed.result["warnings"] += dataset.reading_notes
    effort = None
    if dataset.stored_efforts:
        data = dataset.data.with_severities(dataset.severities)
        effort = analyse_effort(data, dataset.efforts, dataset.engine_settings()).to_json()
    with run.completing():
        if not datasets.select_for_update().exists():
            return
        Analysis.objects.create(
            dataset=dataset,
            revision=dataset.revision,
            engine_version=ENGINE_VERSION,
            stored_data=dataset.stored_data,
            result=analysed.result,
            stored_outlook=analysed.outlook and analysed.outlook.to_json(),
            curves=analysed.curves,
            stored_effort=effort,
        )
        Analysis.objects.filter(
            pk__in=list(dataset.analyses.values_list("pk", flat=True)[ANALYSES_KEPT:])
        ).delete()
        announce(Analysis, dataset.project_id)
