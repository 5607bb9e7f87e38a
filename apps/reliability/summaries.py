"""Each data set's answer in brief, for lists and other apps' pages."""

from dataclasses import dataclass

from django.db.models import F, OuterRef, QuerySet, Subquery

from apps.reliability.answer import Answer, analysed_length, answer, is_empty, trend_label
from apps.reliability.doubts import Doubt, doubt_about
from apps.reliability.live.refreshes import unfinished_refreshes
from apps.reliability.models import Analysis, Dataset
from apps.reliability.units import Units


@dataclass(frozen=True)
class Summary:
    dataset: Dataset
    stale: bool = False
    doubt: Doubt | None = None
    answer: Answer | None = None
    failures: int | None = None
    length: str = ""
    trend: str = ""


def summarise(datasets: QuerySet[Dataset]) -> list[Summary]:
    """In three queries, and without loading any failure data."""
    latest = Analysis.objects.filter(dataset=OuterRef("pk")).values("pk")[:1]
    rows = list(
        datasets.select_related("project", "release", "live")
        .defer("stored_data", "severities", "live__stored_data", "live__severities")
        .annotate(latest=Subquery(latest), late=F("live__left_out__after_clock"))
    )
    analyses = Analysis.objects.only("revision", "result").in_bulk([row.latest for row in rows if row.latest])
    refreshing = unfinished_refreshes(row.project_id for row in rows)
    behind = {row.pk for row in rows if row.is_live and (row.late or row.project_id in refreshing)}
    return [_summary(row, analyses.get(row.latest), behind=row.pk in behind) for row in rows]


def _summary(dataset: Dataset, analysis: Analysis | None, *, behind: bool) -> Summary:
    if analysis is None:
        return Summary(dataset)
    data = analysis.result["data"]
    units = Units.for_data(dataset.unit, data["end"])
    stale = behind or analysis.revision < dataset.revision
    if is_empty(analysis.result):
        return Summary(dataset, stale=stale, answer=answer(analysis.result, units))
    return Summary(
        dataset,
        stale=stale,
        doubt=doubt_about(dataset, analysis.result) if dataset.objective else None,
        answer=answer(analysis.result, units),
        failures=data["failures"],
        length=units.duration(analysed_length(analysis.result)),
        trend=trend_label(analysis.result),
    )
