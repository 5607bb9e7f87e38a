"""How many defects there are, and how many of each severity are open."""

from dataclasses import dataclass

from django.db.models import Count, Q

from apps.defects.models import Defect, DefectQuerySet, Severity


@dataclass(frozen=True)
class Summary:
    total: int
    open: int
    open_by_level: dict[Severity.Level, int]
    open_without_severity: int  # any of which may be critical


def summarise(defects: DefectQuerySet) -> Summary:
    is_open = Q(status__in=Defect.OPEN_STATUSES)
    rows = list(
        defects.order_by()
        .values_list("severity")
        .annotate(total=Count("*"), open=Count("status", filter=is_open))
    )
    levels = dict(Severity.objects.filter(pk__in=[row[0] for row in rows]).values_list("pk", "level"))
    by_level = {level: sum(n for key, _, n in rows if levels.get(key) == level) for level in Severity.Level}
    still_open = sum(row[2] for row in rows)
    return Summary(sum(row[1] for row in rows), still_open, by_level, still_open - sum(by_level.values()))
