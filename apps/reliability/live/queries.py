"""What other apps ask about live data sets. Nothing here writes."""

from collections.abc import Iterable
from datetime import date

from django.db.models import Max

from apps.core.formatting import counted
from apps.projects.models import Release
from apps.reliability.live.recency import Recency
from apps.reliability.live.timeline import Timeline
from apps.reliability.models import Dataset, LiveDataset


def default_dataset(release: Release, levels: Iterable[int] = ()) -> Dataset | None:
    """The release's own live data set. One for severity levels exists once `live_dataset` has made it."""
    key = LiveDataset.key_for(release.project_id, release.pk, sorted(set(map(int, levels))))
    return Dataset.objects.filter(live__standard_key=key).select_related("live").first()


def timeline_of(dataset: Dataset) -> Timeline | None:
    stored = dataset.live.stored_timeline if dataset.is_live else None
    return Timeline.from_json(stored) if stored else None


def recency_of(dataset: Dataset) -> Recency | None:
    stored = dataset.live.stored_recency if dataset.is_live else None
    return Recency.from_json(stored) if stored else None


def position_of(dataset: Dataset, day: date) -> float | None:
    """The clock's reading as that day begins. None for a data set that is not live, or not yet filled."""
    timeline = timeline_of(dataset)
    return timeline.position_at_start_of(day) if timeline else None


def why_behind(dataset: Dataset) -> str | None:
    """Why the latest result may not count as evidence about the logs as they are now. None if it may."""
    if job := dataset.unfinished_refresh():
        if job.is_active:
            return "The logs have changed, and the data set is being refreshed."
        return "The logs have changed, and the refresh of the data set did not finish."
    # Read afresh, and after the job: a refresh may have ended since the caller loaded the row.
    rows = Dataset.objects.filter(pk=dataset.pk).annotate(analysed=Max("analyses__revision"))
    for revision, analysed, left_out in rows.values_list("revision", "analysed", "live__left_out"):
        if analysed != revision:
            return "The latest data have not been analysed yet."
        if late := (left_out or {}).get("after_clock"):
            return f"The result leaves out {counted(late, 'failure')} from after the last logged testing."
        return None
    return "The data set has been deleted."


def is_behind(dataset: Dataset) -> bool:
    return why_behind(dataset) is not None
