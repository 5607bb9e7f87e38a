"""Gates on the failure intensity. With several objectives, each must pass."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from apps.core.formatting import chance, counted, significant
from apps.planning.certification import Certificate
from apps.planning.standing import Standing
from apps.planning.system import Contribution, System
from apps.planning.words import STAND_IN, natural_span, rate_against_aim, rate_in_words, testing_to_show
from apps.readiness.facts import Facts
from apps.readiness.gates.declaring import Finding, Limit, gate, never
from apps.readiness.sources import Source
from apps.reliability.engine.verdicts import SURE, chance_needed, objective_verdict
from apps.reliability.units import Units

RATIO_GATE, CHANCE_GATE = "intensity-ratio", "objective-met"
_SUBJECT = "Failure intensity"
_RATIO = Limit(0.5, at_most=True, largest=1000, unit="times the objective")
_PROBABILITY = Limit(SURE, at_most=False, largest=1, is_share=True)
_TRENDS = {
    "growth": "Failures are coming less and less often.",
    "stable": "Failures are coming at a steady rate.",
    "decay": "Failures are coming more and more often.",
}


def _follows_the_logs(facts: Facts) -> bool:
    return any(standing.objective.dataset.is_live for standing in facts.standings)


@gate(
    RATIO_GATE,
    _SUBJECT,
    "The present failure intensity divided by the objective. Half leaves room for error in the estimate.",
    order=10,
    reads_defects=_follows_the_logs,
    limit=_RATIO,
    subject=_SUBJECT,
)
def intensity_ratio(facts: Facts, threshold: float) -> list[Finding]:
    def check(standing: Standing) -> Finding:
        assert standing.ratio
        ratio = standing.ratio.value
        holds = ratio is not None and _RATIO.allows(ratio, threshold)
        margin = (
            f" For a margin, this gate asks for {significant(threshold)} times the aim."
            if not holds and (ratio or 0) <= 1
            else ""
        )
        finding = Finding(holds, rate_against_aim(standing) + margin, standing.url, ratio)
        return _unless_too_early(finding, standing, standing.chance_needed, threshold)

    return _for_each_objective(facts, check)


@gate(
    CHANCE_GATE,
    "Chance that the objective is met",
    "How sure the failure data make it that the intensity is within the objective. A short record needs 95 %.",
    order=20,
    reads_defects=_follows_the_logs,
    limit=_PROBABILITY,
    subject=_SUBJECT,
)
def objective_met(facts: Facts, threshold: float) -> list[Finding]:
    def check(standing: Standing) -> Finding:
        probability, needed = (
            standing.probability_met or 0,
            chance_needed(is_short=standing.is_thin, asked=threshold),
        )
        holds = _PROBABILITY.allows(probability, needed)
        words = f"The chance that the objective is met is {chance(probability)}."
        finding = Finding(
            holds, words if holds else f"{rate_against_aim(standing)} {words}", standing.url, probability
        )
        return _unless_too_early(finding, standing, needed, 1)

    return _for_each_objective(facts, check)


def _unless_too_early(finding: Finding, standing: Standing, needed: float, ratio: float) -> Finding:
    """A short record fails a gate only if even its few failures are clearly too many."""
    if finding.holds or not standing.is_thin or standing.verdict == "not-met":
        return finding
    return replace(finding, holds=None, words=testing_to_show(standing, needed, ratio) or finding.words)


@gate(
    "trend",
    "No worsening trend",
    "Failures must not be coming significantly more often, whether by degrees or suddenly.",
    order=30,
    reads_defects=_follows_the_logs,
    subject=_SUBJECT,
)
def trend(facts: Facts, threshold: None) -> list[Finding]:
    def check(standing: Standing) -> Finding:
        if standing.evidence.rise and not standing.stale:
            return Finding(False, "Failures are coming more often.", standing.url)
        if standing.trend is None or (standing.is_thin and standing.trend == "stable"):
            words = "The record is too short to show a trend, and shows no sudden rise."
            return (
                Finding(True, words, standing.url)
                if standing.verdict == "met"
                else Finding(None, words, standing.url)
            )
        return Finding(
            standing.trend != "decay",
            _TRENDS[standing.trend],
            standing.url,
            cause="trend" if standing.trend == "decay" else "",
        )

    return _for_each_objective(facts, check)


def _for_each_objective(facts: Facts, check: Callable[[Standing], Finding]) -> list[Finding]:
    if not facts.standings:
        page = facts.url("planning:objectives", facts.release.pk)
        return [Finding(None, "The release has no failure intensity objective.", page, cause=_SUBJECT)]
    findings = []
    for standing in facts.standings:
        finding = _on_evidence(standing, check)
        scope = f"{standing.objective.get_severity_display()}: " if len(facts.standings) > 1 else ""
        findings.append(replace(finding, words=scope + finding.words, cause=finding.cause or _SUBJECT))
    return findings


def _on_evidence(standing: Standing, check: Callable[[Standing], Finding]) -> Finding:
    if (certificate := standing.demonstration) and certificate.url:
        return Finding(True, STAND_IN, certificate.url, sources=[Source("an accepted demonstration test")])
    if standing.missing:
        doubt = None if standing.doubt == standing.missing else standing.doubt
        return Finding(None, standing.missing, standing.url, sources=[Source("", doubt=doubt)])
    evidence, units = standing.evidence, Units(standing.objective.unit, standing.data_units)
    tested = f" in {units.duration(evidence.length)} of testing" if evidence.length else ""
    scope = standing.objective.get_severity_display().lower().removeprefix("all ").removesuffix("s")
    words = f"{counted(standing.failures or 0, scope)}{tested}{', the latest' if evidence.last_day else ''}"
    # How old failure data may be is settled with their other doubts, since their own pages say it too.
    return replace(
        check(standing), sources=[Source(words, evidence.last_day, standing.doubt, fresh_for_days=None)]
    )


@gate(
    "system-parts",
    "System parts",
    "Each component or operation group with an intensity of its own, and their total, is within the objective.",
    order=35,
)
def system_parts(facts: Facts, threshold: None) -> list[Finding]:
    page = facts.url("planning:system", facts.release.pk)
    if not facts.systems:
        return [Finding(None, "The release lists no parts.", page, applies=False)]
    if facts.systems[0].objective is None:
        return [Finding(None, "The release has no objective for all failures.", page, cause=_SUBJECT)]
    findings = [_part(entry, system, page) for system in facts.systems for entry in system.parts]
    if beyond := [finding for finding in findings if not finding.holds]:
        return beyond
    return [_total(system, page) for system in facts.systems]


def _part(entry: Contribution, system: System, page: str) -> Finding:
    if entry.draws is None or entry.intensity is None or system.objective is None:
        return Finding(None, f"{entry.part}: {entry.missing}", page)
    probability = float(np.mean(entry.draws <= system.objective))
    finding = _within_objective(
        str(entry.part), entry.intensity.value or 0, probability, entry.is_short, system, page
    )
    return replace(finding, sources=[Source("", doubt=entry.caution)])


def _total(system: System, page: str) -> Finding:
    if system.intensity is None or system.probability_met is None:
        return Finding(None, system.missing or "", page)
    finding = _within_objective(
        system.title, system.intensity.value or 0, system.probability_met, system.is_short, system, page
    )
    return replace(
        finding, sources=[Source("the intensities of its parts", doubt=part.caution) for part in system.parts]
    )


def _within_objective(
    name: str, intensity: float, probability: float, is_short: bool, system: System, page: str
) -> Finding:
    assert system.objective
    span, verdict = natural_span(system.objective), objective_verdict(probability, is_short=is_short)
    rate, aim = rate_in_words(intensity, span, system.units), significant(system.objective * span)
    words = f"{name}: about {rate}; the aim is {aim}."
    if verdict == "uncertain":
        words += f" The chance that it is within that is {chance(probability)}."
    holds = None if verdict == "uncertain" and is_short else verdict == "met"
    return Finding(holds, words, page, intensity / system.objective)


@gate(
    "certification",
    "Certified components",
    "Each acquired component has passed a demonstration test, and the release has failed none.",
    order=50,
    reads_defects=never,
)
def certification(facts: Facts, threshold: None) -> list[Finding]:
    rejected = [
        certificate for certificate in facts.certification.release if certificate.decision == "reject"
    ]
    page = facts.url("planning:certification")
    findings = [_certified(certificate, page) for certificate in (*rejected, *facts.certification.components)]
    return findings or [Finding(None, "No component is marked as acquired.", page, applies=False)]


def _certified(certificate: Certificate, page: str) -> Finding:
    holds = {"accept": True, "reject": False}.get(certificate.decision)
    words = f"{certificate.component or 'The release itself'}: {certificate.badge[1].lower()}."
    source = Source(
        "the certification of its acquired components",
        doubt=certificate.judgement.stale if certificate.judgement else None,
    )
    return Finding(holds, words, certificate.url or page, sources=[source])
