"""Gates on the defect log. They need no test runs."""

from dataclasses import replace
from datetime import date, timedelta
from functools import partial

from apps.core.ages import dated
from apps.core.formatting import counted
from apps.defects.models import Severity
from apps.outlook.wording import count_in_words, on
from apps.readiness.facts import Facts
from apps.readiness.gates.declaring import Finding, Limit, gate
from apps.readiness.report_rates import WINDOW_DAYS
from apps.readiness.sources import Source

REPORT_RATE_GATE = "report-rate"
ESCAPES_GATE = "escapes"
_OUTLOOK_FRESH_FOR = timedelta(2)  # a worker renews it daily
_SUBJECT = "Defect log"
_REPORT_RATE = Limit(1, at_most=True, largest=1000, unit="× the rate of earlier releases")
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
    again = facts.failing_again[level] + facts.failing_again[None] if count <= threshold else 0
    if count <= threshold < count + unclassified + again:
        words = f"{counted(again, 'closed defect has', 'closed defects have')} failed again. Reopen, or keep closed."
        return Finding(
            None, words, f"{facts.url('defects:list')}?failed_again=true&affects={facts.release.pk}"
        )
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


@gate(
    ESCAPES_GATE,
    "Escapes",
    "The defects that will be reported against it in its first 90 days, forecast from earlier releases. It passes "
    "when the whole 90 % range is within the limit.",
    order=47,
    limit=Limit(10, at_most=True, largest=1_000_000, kind=int),
    by_default=lambda project: False,
    subject=_SUBJECT,
)
def escapes(facts: Facts, threshold: float) -> Finding | list[Finding]:
    """A release that is ready may ship today, so it must pass for today as well as for its planned day."""
    stored, outlook, page = (
        facts.stored_outlook,
        facts.outlook,
        facts.url("outlook:release", facts.release.pk),
    )
    if (
        stored.is_behind
        or stored.read_on is None
        or facts.project.today() - stored.read_on > _OUTLOOK_FRESH_FOR
    ):
        return Finding(None, "The outlook is being brought up to date.", page)
    if outlook is None:
        return Finding(None, "The release has no outlook.", page)
    if (forecast := outlook["escapes"]) is None:
        return Finding(None, outlook["missing"]["escapes"], page)
    if not facts.has_logs:
        return Finding(None, "No defect or test run is logged for the release.", page)
    doubt = "The defect log is too old to forecast from." if outlook["is_old"] else forecast["doubt"]
    sources = [facts.defect_log, Source("the outlook", date.fromisoformat(outlook["as_of"]), doubt)]
    when = f"{'If it ships' if forecast['so_far'] is None else 'Shipped'} on {on(forecast['ships_on'])}"
    findings = []
    for opening, count in ((when, forecast), ("If it ships now", forecast["if_shipped_now"])):
        if count:
            holds = True if count["high"] <= threshold else False if count["median"] > threshold else None
            words = f"{opening}: {count_in_words(count)} in its first 90 days."
            words += " The range reaches above the limit." * (holds is None)
            findings.append(Finding(holds, words, page, count["median"], sources))
    return findings
