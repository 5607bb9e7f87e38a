"""How long open defects have waited, and how long closed ones took."""

from collections import Counter
from dataclasses import dataclass
from datetime import timedelta
from statistics import fmean

from django.db.models import Count, F
from django.utils import timezone

from apps.defects.metrics.buckets import Bucket
from apps.defects.models import DefectQuerySet, Severity

BANDS = {
    "Under a week": 7,
    "1 to 4 weeks": 28,
    "4 to 13 weeks": 91,
    "13 weeks to a year": 365,
    "Over a year": None,
}
DAY = timedelta(days=1)


@dataclass(frozen=True)
class Band:
    label: str
    under_days: int | None
    open: int
    critical: int
    major: int


@dataclass(frozen=True)
class Age:
    bands: list[Band]
    open: int
    open_without_date: int
    median_days_open: float | None
    closed_with_dates: int
    median_days_to_close: float | None


def age(defects: DefectQuerySet) -> Age:
    now = timezone.now()
    edges = sorted(now - days * DAY for days in BANDS.values() if days)
    counts: Counter[int | None] = Counter()
    by_level: Counter[tuple[int | None, int | None]] = Counter()
    groups = (
        defects.open()
        .order_by()
        .annotate(band=Bucket("found_at", edges))
        .values_list("band", "severity__level")
    )
    for band, level, count in groups.annotate(count=Count("*")):
        counts[band] += count
        by_level[band, level] += count
    bands = [
        Band(
            label,
            days,
            counts[band],
            by_level[band, Severity.Level.CRITICAL],
            by_level[band, Severity.Level.MAJOR],
        )
        for band, (label, days) in zip(range(len(edges), -1, -1), BANDS.items(), strict=True)
    ]
    dated = counts.total() - counts[None]
    found = (
        defects.open().filter(found_at__isnull=False).order_by("found_at").values_list("found_at", flat=True)
    )
    ages = [max(0, (now - moment) / DAY) for moment in found[_middle(dated)] if moment]
    closed = defects.filter(closed_at__gte=F("found_at"))
    took = (
        closed.annotate(took=F("closed_at") - F("found_at")).order_by("took").values_list("took", flat=True)
    )
    closed_count = closed.count()
    durations = [duration / DAY for duration in took[_middle(closed_count)]]
    return Age(
        bands,
        counts.total(),
        counts[None],
        fmean(ages) if ages else None,
        closed_count,
        fmean(durations) if durations else None,
    )


def _middle(count: int) -> slice:
    """The one or two rows of an ordered set whose mean is its median."""
    return slice((count - 1) // 2, count // 2 + 1) if count else slice(0, 0)
