from collections.abc import Iterable

from django.db import transaction
from django.db.models import Q

from apps.accounts.models import User
from apps.core.errors import InputError
from apps.core.formatting import exact
from apps.planning.models import Plan, Resource
from apps.planning.standing import release_dataset
from apps.projects.models import Release
from apps.projects.services import delete_row, save_row
from apps.reliability.live.queries import default_dataset, position_of
from apps.reliability.live.services import live_dataset, save_live_dataset
from apps.reliability.models import Dataset
from apps.reliability.services import change_dataset


@transaction.atomic
def save_plan(plan: Plan) -> None:
    had_change_point = Plan.objects.filter(pk=plan.pk, changed_on__isnull=False).exists()
    dataset = release_dataset(plan.release)
    if plan.changed_on and not had_change_point and dataset and not dataset.is_live:
        message = f"“{dataset}” is not on the project's calendar. Give the change point on its own clock."
        raise InputError(message, field="changed_on")
    save_row(plan)
    if plan.changed_on or had_change_point:
        apply_change_point(plan)


def pooled_releases(release: Release) -> int:
    dataset = default_dataset(release)
    return dataset.live.pooled_releases if dataset else 0


def pool_releases(release: Release, count: int, user: User | None) -> None:
    """The release's live data sets keep the number."""
    if count != pooled_releases(release):
        live = live_dataset(release).live
        live.pooled_releases = count
        save_live_dataset(live, user)


def change_position(release: Release) -> float | None:
    """Where the analysis of the release's data set begins, on its own clock."""
    dataset = release_dataset(release)
    return dataset.options.get("range_start") if dataset else None


def mark_change_at(release: Release, position: float | None, user: User | None) -> None:
    """The change point of an uploaded data set, which has no dates. The data set keeps it."""
    dataset = release_dataset(release)
    if dataset is None or dataset.is_live:
        raise InputError("A live data set takes its change point as a date.", field="change_position")
    if position and position >= dataset.data.end:
        raise InputError(f"The data end at {exact(dataset.data.end)}.", field="change_position")
    start_analysis_at(dataset, position, user)


@transaction.atomic
def save_resources(plan: Plan, kept: Iterable[Resource], dropped: Iterable[Resource]) -> None:
    save_plan(plan)
    for resource in kept:
        save_row(resource)
    for resource in dropped:
        delete_row(resource)


def apply_change_point(plan: Plan) -> None:
    """Start the analyses of the release's live data sets where their clocks stood on that day."""
    release = plan.release_id
    own = Q(release=release, live__standard_key__isnull=False) | Q(release_objectives__release=release)
    datasets = (
        Dataset.objects.filter(own, is_live=True).select_related("live").defer("stored_data", "severities")
    )
    for dataset in datasets:
        start_analysis_at(dataset, position_of(dataset, plan.changed_on) if plan.changed_on else None)


def start_analysis_at(dataset: Dataset, position: float | None, user: User | None = None) -> None:
    if (dataset.options.get("range_start") or None) == (position or None):
        return
    with transaction.atomic():
        options = Dataset.objects.select_for_update().values_list("options", flat=True).get(pk=dataset.pk)
        options.pop("range_start", None)
        change_dataset(dataset, user, {"options": options | ({"range_start": position} if position else {})})


def follow_clocks(project_id: int) -> None:
    """A run that is logged late moves the place of a change point on its clock."""
    for plan in Plan.objects.filter(release__project=project_id, changed_on__isnull=False):
        apply_change_point(plan)
