"""Which few categories hold most of the defects."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import accumulate
from typing import Any

from django.db import models
from django.db.models import Count, QuerySet, Sum

from apps.causal.dimensions import UNCLASSIFIED, CustomDimension, Dimension
from apps.defects.models import Defect
from apps.projects.models import Project

VITAL_SHARE = 0.8


class Weight(models.TextChoices):
    COUNT = "count"
    SEVERITY = "severity"
    FIX_EFFORT = "fix-effort", "Fix effort"


@dataclass
class Bar:
    id: int | str | None = None  # a custom field's value stands for itself; None for the unclassified defects
    label: str = ""
    count: int = 0
    unweighted: int = 0  # defects without the severity or fix effort that would weigh them
    value: float | None = None  # None if that is all of them
    share: float | None = None
    cumulative_share: float | None = None
    classified_share: float | None = None  # among the defects that have a category
    classified_cumulative_share: float | None = None
    vital: bool = False

    def add(self, count: int, weighted: int, value: float | None) -> None:
        self.count += count
        self.unweighted += count - weighted
        if value is not None:
            self.value = (self.value or 0) + value


@dataclass(frozen=True)
class Pareto:
    by: Dimension | CustomDimension
    weight: Weight
    results: list[Bar]  # largest first

    @property
    def defects(self) -> int:
        return sum(bar.count for bar in self.results)

    @property
    def unweighted(self) -> int:
        return sum(bar.unweighted for bar in self.results)

    @property
    def total(self) -> float | None:
        values = [bar.value for bar in self.results if bar.value is not None]
        return sum(values) if values else None

    @property
    def classified(self) -> list[Bar]:
        return [bar for bar in self.results if bar.id is not None]

    @property
    def classified_total(self) -> float:
        return sum(bar.value or 0 for bar in self.classified)

    @property
    def unclassified(self) -> Bar | None:
        return next((bar for bar in self.results if bar.id is None), None)

    def in_table_order(self, max_rows: int) -> list[Bar]:
        """The unclassified last, however many they are."""
        last = [self.unclassified] if self.unclassified else []
        return self.classified[: max_rows - len(last)] + last

    @property
    def vital_few(self) -> list[Bar]:
        return [bar for bar in self.results if bar.vital]


def pareto(
    project: Project, defects: QuerySet[Defect], by: Dimension | CustomDimension, weight: Weight
) -> Pareto:
    bars = _tally(project, *by.grouped(defects.order_by()), weight)
    names = by.names(project) if isinstance(by, Dimension) else {text: text or UNCLASSIFIED for text in bars}
    for category, bar in bars.items():
        bar.id, bar.label = category, names.get(category, "")
    return Pareto(by, weight, ranked(bars.values()))


def ranked(bars: Iterable[Bar]) -> list[Bar]:
    """Nobody can act on "unclassified", so the vital few are found among the rest."""
    ordered = sorted(
        bars, key=lambda bar: (bar.value is None, -(bar.value or 0), bar.id is None, bar.label.casefold())
    )
    for bar, share, reached in _shares(ordered):
        bar.share, bar.cumulative_share = share, reached
    for bar, share, reached in _shares([bar for bar in ordered if bar.id is not None]):
        bar.classified_share, bar.classified_cumulative_share = share, reached
        bar.vital = round(reached - share, 9) < VITAL_SHARE
    return ordered


def _shares(bars: list[Bar]) -> list[tuple[Bar, float, float]]:
    """Each weighed bar, with its own share and the cumulative one."""
    running = list(accumulate(bar.value or 0 for bar in bars))
    return [
        (bar, bar.value / running[-1], reached / running[-1])
        for bar, reached in zip(bars, running, strict=True)
        if running[-1] and bar.value is not None
    ]


def _tally(project: Project, defects: QuerySet[Defect], column: str, weight: Weight) -> dict[Any, Bar]:
    """One pass over the defects, grouped by ids: joining the names first would be slower."""
    bars: dict[Any, Bar] = defaultdict(Bar)
    if weight is Weight.SEVERITY:
        weights = dict(project.severities.values_list("pk", "weight"))
        for row in defects.values(*dict.fromkeys((column, "severity"))).annotate(count=Count("*")):
            count, each = row["count"], weights.get(row["severity"])
            bars[row[column]].add(count, count if each else 0, count * each if each else None)
    elif weight is Weight.FIX_EFFORT:
        sums = defects.values_list(column).annotate(Count("pk"), Count("fix_hours"), Sum("fix_hours"))
        for category, count, weighted, hours in sums:
            bars[category].add(count, weighted, hours)
    else:
        for category, count in defects.values_list(column).annotate(count=Count("*")):
            bars[category].add(count, count, count)
    return bars
