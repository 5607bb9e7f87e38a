"""A release beside earlier ones, as they stood on the day they shipped."""

from collections.abc import Collection, Mapping
from datetime import date

from django.db.models import Count, Q

from apps.defects.blocking import ReleaseScope
from apps.defects.models import Defect, Severity
from apps.planning.rates import RELEASES_COMPARED, Rates
from apps.projects.caching import cached
from apps.projects.models import Release
from apps.readiness.facts import Facts
from apps.readiness.known_issues import SERIOUS
from apps.readiness.report_rates import ReportRates
from apps.readiness.results import ComparedRelease


def comparison(facts: Facts) -> list[ComparedRelease]:
    """Its own row first. Empty if no earlier release has shipped."""
    earlier = facts.scope.shipped_before[:RELEASES_COMPARED]
    if not earlier:
        return []
    # The log's own freshness can change the day of its row, with no write.
    version = facts.defect_log.doubt_on(facts.day)
    return cached(
        facts.project, ("comparison", facts.release.pk), lambda: _rows(facts, earlier), version=version
    )


def _rows(facts: Facts, earlier: list[Release]) -> list[ComparedRelease]:
    rates = {rate.release.pk: words for rate, words in Rates(facts.release).rows() if not rate.flaw}
    reports = facts.report_rates.when_shipped
    # An old export is compared as of its own last day.
    own_day = (
        min(facts.day, facts.defect_log.day or date.max)
        if facts.defect_log.doubt_on(facts.day)
        else facts.day
    )
    own_reports = (facts.report_rates if own_day == facts.day else ReportRates(facts.scope, own_day)).lately()
    days = {facts.release: own_day} | {release: release.released_on or own_day for release in earlier}
    reports_before, counts = {**reports, facts.release: own_reports}, _open_on_days(facts, days, SERIOUS)
    return [
        _row(release, day, counts.get(release), reports_before.get(release), rates)
        for release, day in days.items()
    ]


def open_on(facts: Facts, release: Release, day: date) -> dict[int, int] | None:
    """The defects that it had open that day, by severity level, deferred and accepted ones included."""
    return _open_on_days(facts, {release: day}, Severity.Level.values).get(release)


def _open_on_days(
    facts: Facts, days: Mapping[Release, date], levels: Collection[int]
) -> dict[Release, dict[int, int]]:
    """In one pass. A release whose day the log does not reach back to is left out."""
    rates, columns = facts.report_rates, {}
    covered = [release for release, day in days.items() if rates.log_begins and rates.log_begins <= day]
    if not covered:
        return {}
    for release in covered:
        end = rates.end_of(days[release])
        was_open = Q(found_at__lt=end) & (Q(closed_at__gte=end) | Q(status__in=Defect.OPEN_STATUSES))
        present = ReleaseScope(release, facts.scope.releases).present
        columns[f"open_{release.pk}"] = Count("pk", filter=was_open & present)
    defects = rates.defects.filter(severity__in=[pk for pk, level in facts.levels.items() if level in levels])
    counts = {release: dict.fromkeys(levels, 0) for release in covered}
    for severity, *numbers in defects.values_list("severity").annotate(**columns):
        for release, number in zip(covered, numbers, strict=True):
            counts[release][facts.levels[severity]] += number
    return counts


def _row(
    release: Release, day: date, counts: dict[int, int] | None, reports: int | None, rates: dict[int, str]
) -> ComparedRelease:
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
