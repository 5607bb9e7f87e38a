"""A release's readiness: the JSON that its page, the API, `srel gate` and a sign-off all rest on."""

import hashlib
import json
from collections.abc import Set
from dataclasses import replace
from datetime import date

from django.utils import timezone

from apps.connections.health import Health
from apps.outlook.wording import summary
from apps.planning.forecast.forecaster import Forecaster
from apps.planning.forecast.options import options
from apps.planning.forecast.results import Forecast
from apps.planning.words import dates_in_words
from apps.projects.models import Release
from apps.readiness import wording
from apps.readiness.blockers import BLOCKING, blocking
from apps.readiness.cautions import cautions
from apps.readiness.choosing import aim_under, offered_gates, thresholds_of
from apps.readiness.comparison import comparison
from apps.readiness.facts import Facts
from apps.readiness.gates import GATES, Gate, Status, judge
from apps.readiness.gates.declaring import Finding
from apps.readiness.gates.defects import open_gate_key
from apps.readiness.gates.reliability import RATIO_GATE
from apps.readiness.known_issues import SERIOUS, Kind, known_issues
from apps.readiness.models import Verdict
from apps.readiness.release_date import release_date
from apps.readiness.results import Dates, GateResult, KnownIssue, Option, OutlookSummary, Report
from apps.readiness.sources import Source
from apps.readiness.trend import trend_of

FORMAT = 3


def report_on(
    release: Release, *, in_full: bool = True, for_signing: bool = False, for_page: bool = False
) -> Report:
    """Worked out afresh from the logs and the latest analyses. Without `in_full` it has only what decides the
    verdict and the date. `for_signing` also lists the open defects that a waiver would let through."""
    checked_at, facts, thresholds = timezone.now(), Facts(release), thresholds_of(release)
    offered = offered_gates(release, thresholds)
    checked = [_checked(gate, facts, thresholds[gate.key]) for gate in offered if gate.key in thresholds]
    gates = [gate for gate, _ in checked]
    verdict, aim = _verdict(gates), aim_under(thresholds)
    waiting = verdict != Verdict.READY and not release.ended_on and facts.standings
    forecaster = Forecaster(release, aim, facts.standings)
    forecast = forecaster.forecast() if waiting else None
    dates = _dates(forecast) if forecast else None
    whole, when = release_date(facts, thresholds, gates, forecaster, forecast, dates)
    report = Report(
        format=FORMAT,
        release={"id": release.pk, "name": release.name, "planned_on": _iso(release.planned_on)},
        checked_at=checked_at.isoformat(),
        verdict=verdict.value,
        headline=wording.headline(release, verdict, gates),
        when=when,
        gates=gates,
        gates_off=[gate.title for gate in offered if gate.key in GATES and gate.key not in thresholds],
        fingerprint="",
        forecast=dates,
        release_date=whole,
        outlook=_outlook(facts),
        options=[],
        trend=None,
        rests_on=_rests_on(
            facts, [source for _, sources in checked for source in sources], thresholds.keys()
        ),
    )
    if not in_full:
        return report
    held = {gate["key"] for gate in blocking(gates)}
    issues = known_issues(
        facts, [level for level in SERIOUS if for_signing or open_gate_key(level) not in held]
    )
    report["known_issues"], report["fingerprint"] = issues, _fingerprint(gates, issues)
    report["cautions"], report["comparison"] = cautions(facts, gates), comparison(facts, may_lag=for_page)
    report["options"] = [
        Option(label=option.label, url=option.url, **_dates(option.forecast))
        for option in (options(forecaster, forecast) if forecast else ())
    ]
    report["trend"] = trend_of(forecaster, thresholds.get(RATIO_GATE))
    return report


def _checked(gate: Gate, facts: Facts, threshold: float | None) -> tuple[GateResult, list[Source]]:
    """The worst of the gate's findings, in the words of those that decide it."""
    found = gate.check(facts, threshold)
    findings = found if isinstance(found, list) else [found]
    if (stale := facts.stale_connection) and gate.reads_defects(facts):
        findings = [_doubted(finding, stale) for finding in findings]
    judged = [(finding, *judge(finding, facts.day)) for finding in findings]
    status = min((status for _, status, _ in judged), key=list(Status).index)
    deciding = [(finding, doubt) for finding, own, doubt in judged if own is status]
    first, doubt = deciding[0]
    doubts = [doubt for _, doubt in deciding if doubt and (status is Status.UNKNOWN or first.cause)]
    words = " ".join(dict.fromkeys([*(finding.words for finding, _ in deciding), *doubts]))
    sources = [source for finding, *_ in judged for source in finding.sources if source.words]
    result = GateResult(
        key=gate.key,
        title=gate.title,
        status=status.value,
        value=first.value,
        threshold=threshold,
        requirement=gate.limit.in_words(threshold)
        if gate.limit and threshold is not None
        else first.requirement,
        figure=first.figure,
        finding=words,
        url=first.url,
        doubt=doubt,
        cause=first.cause or ((doubt or words) if status is Status.UNKNOWN else gate.key),
        subject=gate.subject,
        evidence_on=_iso(min((source.day for source in sources if source.day), default=None)),
    )
    return result, sources


def _doubted(finding: Finding, stale: Health) -> Finding:
    """Where nothing else holds the gate back, the connection is what to put right."""
    finding = replace(finding, sources=[Source("", doubt=stale.doubt), *finding.sources])
    return replace(finding, url=stale.connection.get_absolute_url()) if finding.holds else finding


def _verdict(gates: list[GateResult]) -> Verdict:
    statuses = {gate["status"] for gate in gates}
    if Status.FAIL in statuses:
        return Verdict.NOT_READY
    return (
        Verdict.READY if Status.PASS in statuses and Status.UNKNOWN not in statuses else Verdict.INSUFFICIENT
    )


def _rests_on(facts: Facts, sources: list[Source], gates_on: Set[str]) -> list[str]:
    named = list(dict.fromkeys(source.in_words(facts.project.today()) for source in sources))
    sentences = [f"The verdict rests on {'; '.join(named)}."] if named else []
    if gates_on.isdisjoint(wording.DATED_GATES):
        sentences.append(
            "No gate is on the failure intensity, so it does not say how often the software will fail."
        )
    return sentences


def _outlook(facts: Facts) -> OutlookSummary | None:
    if (outlook := facts.outlook) is None or outlook["is_old"]:
        return None
    return OutlookSummary(
        as_of=outlook["as_of"],
        url=facts.url("outlook:release", facts.release.pk),
        sentences=summary(outlook),
        burn_down=outlook["blockers"]["burn_down"],
    )


def _dates(forecast: Forecast) -> Dates:
    return Dates(
        expected_on=_iso(forecast.expected_on),
        earliest=_iso(forecast.earliest),
        latest=_iso(forecast.latest),
        deadline=_iso(forecast.deadline),
        range=dates_in_words(forecast),
        probability=forecast.probability,
        reached=forecast.is_reached,
    )


def _iso(day: date | None) -> str | None:
    return day.isoformat() if day else None


def _fingerprint(gates: list[GateResult], issues: list[KnownIssue]) -> str:
    """Changes when the gates, what blocks the release or what has been decided about its defects do."""
    seen = [[g["key"], g["threshold"], g["status"], g["status"] in BLOCKING and g["finding"]] for g in gates]
    decided = [[issue["id"], issue["kind"]] for issue in issues if issue["kind"] != Kind.OPEN]
    return hashlib.sha256(json.dumps([seen, decided]).encode()).hexdigest()[:16]
