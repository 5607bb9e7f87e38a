"""Gates on open defects and test results."""

from datetime import date
from functools import partial

from apps.core.formatting import counted, percent
from apps.defects.models import Severity
from apps.planning.words import day_in_words
from apps.readiness.facts import Facts
from apps.readiness.gates.declaring import Finding, Limit, Status, gate, judged
from apps.testruns.queries import latest_coverage, pass_rate

FRESH_FOR_DAYS = 30
_PASS_RATE = Limit(0.95, at_most=False, largest=1, is_share=True)
_COVERAGE = Limit(0.8, at_most=False, largest=1, is_share=True)
_OPEN_DEFECTS_ALLOWED = {
    Severity.Level.CRITICAL: 0,
    Severity.Level.MAJOR: 0,
    Severity.Level.MINOR: 20,
    Severity.Level.TRIVIAL: 50,
}


def open_defects(level: Severity.Level, facts: Facts, threshold: float) -> Finding:
    listed = f"{facts.url('defects:list')}?state=open&release={facts.release.pk}&release=null"
    count, unclassified = facts.open_defects.get(level, 0), facts.open_defects.get(None, 0)
    words = f"{counted(count, f'{level.label.lower()} defect')} {'is' if count == 1 else 'are'} open."
    if count > threshold:
        return Finding(Status.FAIL, words, f"{listed}&level={level}", count)
    if count + unclassified > threshold:
        words = f"{counted(unclassified, 'open defect has', 'open defects have')} no severity yet."
        return Finding(Status.UNKNOWN, words, f"{listed}&severity=null")
    if not facts.has_logs:
        return Finding(Status.UNKNOWN, "No defect or test run is logged for the release.", listed)
    return Finding(Status.PASS, words if count else "None is open.", f"{listed}&level={level}", count)


for _level, _allowed in _OPEN_DEFECTS_ALLOWED.items():
    gate(
        f"open-{_level.label.lower()}",
        f"Open {_level.label.lower()} defects",
        "Those of this release, and those that name no release.",
        order=40 + _level,
        limit=Limit(_allowed, at_most=True, largest=1_000_000, kind=int),
        by_default=lambda project, serious=_level <= Severity.Level.MAJOR: serious,
    )(partial(open_defects, _level))


@gate(
    "pass-rate",
    "Pass rate",
    "The share of test cases that passed in the last week of testing.",
    60,
    limit=_PASS_RATE,
)
def cases_passed(facts: Facts, threshold: float) -> Finding:
    page = f"{facts.url('testruns:runs')}?release={facts.release.pk}"
    rate = pass_rate(facts.release)
    if rate is None:
        return Finding(Status.UNKNOWN, "No test run of the release says how many cases passed.", page)
    words = (
        f"{percent(rate.share)} of {counted(rate.cases_run, 'case')} passed in the week to "
        f"{day_in_words(rate.until)}."
    )
    return judged(
        _PASS_RATE.allows(rate.share, threshold), words, page, rate.share, _too_old(facts, rate.until)
    )


@gate(
    "coverage",
    "Line coverage",
    "From the latest coverage report on the whole product.",
    order=70,
    limit=_COVERAGE,
    by_default=lambda project: project.test_runs.filter(lines_total__gt=0, component=None).exists(),
)
def coverage(facts: Facts, threshold: float) -> Finding:
    run = latest_coverage(facts.release)
    if run is None or (share := run.line_coverage) is None:
        return Finding(Status.UNKNOWN, "The release has no coverage report.", facts.url("testruns:reports"))
    words = f"Tests covered {percent(share)} of the lines on {day_in_words(run.last_day)}."
    page = facts.url("testruns:run", run.pk)
    return judged(_COVERAGE.allows(share, threshold), words, page, share, _too_old(facts, run.last_day))


def _too_old(facts: Facts, day: date) -> str | None:
    return (
        f"That is more than {FRESH_FOR_DAYS} days ago." if (facts.day - day).days > FRESH_FOR_DAYS else None
    )
