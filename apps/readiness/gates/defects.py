"""Gates on the defect log. They need no test runs."""

from dataclasses import replace
from datetime import timedelta
from functools import partial

from apps.core.ages import dated
from apps.core.formatting import counted
from apps.defects.models import Severity
from apps.readiness.facts import Facts
from apps.readiness.gates.declaring import Finding, Limit, gate
from apps.readiness.report_rates import WINDOW_DAYS

REPORT_RATE_GATE = "report-rate"
_SUBJECT = "Defect log"
_REPORT_RATE = Limit(1, at_most=True, largest=1000, unit="times that of earlier releases")
_OPEN_DEFECTS_ALLOWED = {
    Severity.Level.CRITICAL: 0,
    Severity.Level.MAJOR: 0,
    Severity.Level.MINOR: 20,
    Severity.Level.TRIVIAL: 50,
}


def open_gate_key(level: int) -> str:
    return f"open-{Severity.Level(level).label.lower()}"


def open_defects(level: Severity.Level, facts: Facts, threshold: float) -> Finding:
    listed = f"{facts.url('defects:list')}?blocks={facts.release.pk}"
    count, unclassified = facts.open_defects[level], facts.open_defects[None]
    if count <= threshold < count + unclassified:
        words = f"{counted(unclassified, 'open defect has', 'open defects have')} no severity yet."
        return Finding(None, words, f"{listed}&severity=null")
    if count <= threshold and not facts.has_logs:
        return Finding(None, "No defect or test run is logged for the release.", listed)
    words = f"{counted(count, f'{level.label.lower()} defect')} {'is' if count == 1 else 'are'} open."
    page = f"{listed}&level={level}"
    return Finding(count <= threshold, words if count else "None is open.", page, count, [facts.defect_log])


for _level, _allowed in _OPEN_DEFECTS_ALLOWED.items():
    gate(
        open_gate_key(_level),
        f"Open {_level.label.lower()} defects",
        "Those found in this release or an earlier one, or that name none, unless they are deferred or accepted.",
        order=40 + _level,
        limit=Limit(_allowed, at_most=True, largest=1_000_000, kind=int),
        by_default=lambda project, serious=_level <= Severity.Level.MAJOR: serious,
        subject=_SUBJECT,
    )(partial(open_defects, _level))


@gate(
    REPORT_RATE_GATE,
    "New defect reports",
    "Those of the last four weeks of work, against the most with which any of the last five releases shipped. "
    "Without earlier releases, against the four weeks before.",
    order=46,
    limit=_REPORT_RATE,
    by_default=lambda project: False,
    subject=_SUBJECT,
)
def report_rate(facts: Facts, threshold: float) -> Finding:
    rates, log = facts.report_rates, facts.defect_log
    page = f"{facts.url('defects:list')}?counted=true&found_from={facts.day - timedelta(WINDOW_DAYS - 1)}"
    lately, earlier = rates.lately(), rates.when_shipped.values()
    usual = max(earlier) if earlier else rates.lately(1)
    if doubt := log.doubt_on(facts.day):
        return Finding(None, "Recent reports are not known.", page, sources=[replace(log, doubt=doubt)])
    if lately is None or usual is None:
        return Finding(
            None, f"The log must cover {'four' if earlier else 'eight'} weeks of work first.", page
        )
    if rates.worked.is_paused and rates.last_report:
        silence = f"The last report came {dated(rates.last_report, facts.day)}, and so long a silence looks like a pause."
        log = replace(log, doubt=silence)
    compared = (
        f"earlier releases shipped with up to {usual:,}"
        if earlier
        else f"the four weeks before had {usual:,}"
    )
    words = f"The last four weeks of work brought {counted(lately, 'report')}; {compared}."
    return Finding(lately <= threshold * usual, words, page, lately / usual if usual else None, [log])
