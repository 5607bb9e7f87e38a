"""Gates on test results."""

from apps.core.ages import day_in_words
from apps.core.formatting import counted, percent
from apps.readiness.facts import Facts
from apps.readiness.gates.declaring import Finding, Limit, gate, never
from apps.readiness.sources import Source
from apps.testruns.queries import latest_coverage
from apps.testruns.suites import latest_results

_PASS_RATE = Limit(0.95, at_most=False, largest=1, is_share=True)
_COVERAGE = Limit(0.8, at_most=False, largest=1, is_share=True)


@gate(
    "pass-rate",
    "Pass rate",
    "The share of test cases that passed, in the latest result of each suite.",
    order=60,
    reads_defects=never,
    limit=_PASS_RATE,
)
def cases_passed(facts: Facts, threshold: float) -> Finding:
    suites = latest_results(facts.release)
    if not suites:
        page = f"{facts.url('testruns:runs')}?release={facts.release.pk}"
        return Finding(None, "No test run of the release says how many cases passed.", page)
    worst = suites[0]
    cases = counted(worst.cases_run, "case")
    words = f"{worst.name}: {percent(worst.share)} of {cases} passed on {day_in_words(worst.day)}."
    if len(suites) > 1:
        words += (
            f" None of the {counted(len(suites) - 1, 'other suite')} did worse."
            if len(suites) > 2
            else " The other suite did no worse."
        )
    source = Source("test results, the latest", max(suite.day for suite in suites))
    page = facts.url("testruns:run", worst.run)
    return Finding(_PASS_RATE.allows(worst.share, threshold), words, page, worst.share, [source])


@gate(
    "coverage",
    "Line coverage",
    "From the latest coverage report on the whole product.",
    order=70,
    reads_defects=never,
    limit=_COVERAGE,
    by_default=lambda project: project.test_runs.filter(lines_total__gt=0, component=None).exists(),
)
def coverage(facts: Facts, threshold: float) -> Finding:
    run = latest_coverage(facts.release)
    if run is None or (share := run.line_coverage) is None:
        return Finding(None, "The release has no coverage report.", facts.url("testruns:reports"))
    words, source = f"Tests covered {percent(share)} of the lines.", Source("coverage measured", run.last_day)
    return Finding(
        _COVERAGE.allows(share, threshold), words, facts.url("testruns:run", run.pk), share, [source]
    )
