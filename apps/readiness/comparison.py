"""A release beside earlier ones, as they stood on the day they shipped."""

from collections.abc import Collection, Mapping
from datetime import date
from typing import NamedTuple

from django.db.models import Count, Max, Q

from apps.defects.blocking import ReleaseScope
from apps.defects.models import Defect, Severity
from apps.planning.rates import RELEASES_COMPARED, Rate, Rates
from apps.projects.caching import cached_by_version
from apps.projects.models import Release
from apps.readiness.facts import Facts
from apps.readiness.known_issues import SERIOUS
from apps.readiness.report_rates import ReportRates
from apps.readiness.results import ComparedRelease


def comparison(facts: Facts, *, may_lag: bool = False) -> list[ComparedRelease]:
    """Its own row first. Empty if no earlier release has shipped.

    With `may_lag`, the other rows follow a write only when a job next ends, seconds later. They are history, and
    decide nothing."""
    earlier = facts.scope.shipped_before[:RELEASES_COMPARED]
    if not earlier:
        return []
    rates = Rates(facts.release)
    if may_lag:
        name = (
            "earlier-releases",
            *(release.pk for release in earlier),
            rates.present and rates.present.unit,
        )
        version = facts.project.jobs.aggregate(Max("finished_at"))
        past = cached_by_version(facts.project, name, version, lambda: _History.of(facts, earlier, rates))
    else:
        past = _History.of(facts, earlier, rates)
    rates.earlier = past.rates
    words = {rate.release.pk: words for rate, words in rates.rows() if not rate.flaw}
    return [
        _own_row(facts, words),
        *(
            _row(release, _ship_day(release), past.open.get(release), past.reports.get(release), words)
            for release in earlier
        ),
    ]


class _History(NamedTuple):
    """The earlier releases, on the days that they shipped."""

    open: dict[Release, dict[int, int]]
    reports: dict[Release, int]
    rates: list[Rate]

    @classmethod
    def of(cls, facts: Facts, earlier: list[Release], rates: Rates) -> "_History":
        days = {release: _ship_day(release) for release in earlier}
        return cls(_open_on_days(facts, days, SERIOUS), facts.report_rates.when_shipped, rates.earlier)


def _ship_day(release: Release) -> date:
    assert release.released_on
    return release.released_on


def _own_row(facts: Facts, rates: dict[int, str]) -> ComparedRelease:
    """An old export is compared as of its own last day."""
    log, release = facts.defect_log, facts.release
    day = min(facts.day, log.day or date.max) if log.doubt_on(facts.day) else facts.day
    reports = (facts.report_rates if day == facts.day else ReportRates(facts.scope, day)).lately()
    return _row(release, day, _open_on_days(facts, {release: day}, SERIOUS).get(release), reports, rates)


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
    first_end = rates.end_of(min(days[release] for release in covered))
    defects = defects.filter(Q(closed_at__gte=first_end) | Q(status__in=Defect.OPEN_STATUSES))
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
