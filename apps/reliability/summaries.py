"""Each data set's answer in brief, for lists and other apps' pages."""

from dataclasses import dataclass

from django.db.models import OuterRef, QuerySet, Subquery

from apps.reliability.answer import TREND_LABELS, Answer, answer
from apps.reliability.models import Analysis, Dataset
from apps.reliability.units import Units


@dataclass(frozen=True)
class Summary:
    dataset: Dataset
    stale: bool = False
    answer: Answer | None = None
    failures: int | None = None
    length: str = ""
    trend: str = ""


def summarise(datasets: QuerySet[Dataset]) -> list[Summary]:
    """In two queries, and without loading any failure data."""
    latest = Analysis.objects.filter(dataset=OuterRef("pk")).values("pk")[:1]
    rows = list(
        datasets.select_related("project", "release")
        .defer("stored_data", "severities")
        .annotate(latest=Subquery(latest))
    )
    analyses = Analysis.objects.only("revision", "result").in_bulk([row.latest for row in rows if row.latest])
    return [_summary(row, analyses.get(row.latest)) for row in rows]


def _summary(dataset: Dataset, analysis: Analysis | None) -> Summary:
    if analysis is None:
        return Summary(dataset)
    data = analysis.result["data"]
    units = Units.for_data(dataset.unit, data["end"])
    return Summary(
        dataset,
        stale=analysis.revision < dataset.revision,
        answer=answer(analysis.result, units),
        failures=data["failures"],
        length=units.duration(data["end"]),
        trend=TREND_LABELS[analysis.result["trend"]["verdict"]],
    )
