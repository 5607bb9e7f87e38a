"""A release beside earlier ones, as they stood on the day they shipped."""

from datetime import date

from django.db.models import Count, Q

from apps.defects.blocking import ReleaseScope
from apps.defects.models import Defect, Severity
from apps.planning.rates import RELEASES_COMPARED, Rates
from apps.projects.models import Release
from apps.readiness.facts import Facts
from apps.readiness.report_rates import ReportRates
from apps.readiness.results import ComparedRelease


def comparison(facts: Facts) -> list[ComparedRelease]:
    """Its own row first. Empty if no earlier release has shipped."""
    earlier = facts.scope.shipped_before[:RELEASES_COMPARED]
    if not earlier:
        return []
    rates = {rate.release.pk: words for rate, words in Rates(facts.release).rows() if not rate.flaw}
    reports = facts.report_rates.when_shipped
    # An old export is compared as of its own last day.
    own_day = (
        min(facts.day, facts.defect_log.day or date.max)
        if facts.defect_log.doubt_on(facts.day)
        else facts.day
    )
    own_reports = (facts.report_rates if own_day == facts.day else ReportRates(facts.scope, own_day)).lately()
    return [
        _row(facts, facts.release, own_day, own_reports, rates),
        *(
            _row(facts, release, release.released_on or own_day, reports.get(release), rates)
            for release in earlier
        ),
    ]


def open_on(facts: Facts, release: Release, day: date) -> dict[int, int] | None:
    """The defects that it had open that day, by severity level, deferred and accepted ones included."""
    rates = facts.report_rates
    if rates.log_begins is None or rates.log_begins > day:
        return None
    end = rates.end_of(day)
    still_open = Q(status__in=Defect.OPEN_STATUSES) | Q(closed_at__gte=end)
    defects = rates.defects.filter(
        ReleaseScope(release, facts.scope.releases).present, still_open, found_at__lt=end
    )
    counts = dict.fromkeys(Severity.Level.values, 0)
    for severity, count in defects.exclude(severity=None).values_list("severity").annotate(Count("pk")):
        counts[facts.levels[severity]] += count
    return counts


def _row(
    facts: Facts, release: Release, day: date, reports: int | None, rates: dict[int, str]
) -> ComparedRelease:
    counts = open_on(facts, release, day)
    return ComparedRelease(
        id=release.pk,
        name=release.name,
        day=day.isoformat(),
        shipped=bool(release.released_on),
        day_is_estimate=release.released_on_is_estimate,
        open_critical=counts[Severity.Level.CRITICAL] if counts else None,
        open_major=counts[Severity.Level.MAJOR] if counts else None,
        reports=reports,
        rate=rates.get(release.pk),
    )
