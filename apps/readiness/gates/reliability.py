"""Gates on the failure intensity. With several objectives, each must pass."""

from collections.abc import Callable

from apps.core.formatting import chance, counted, significant
from apps.planning.certification import Certificate
from apps.planning.evidence import ENOUGH_FAILURES
from apps.planning.standing import Standing
from apps.readiness.facts import Facts
from apps.readiness.gates.declaring import Finding, Limit, Status, gate, judged, worst

RATIO_GATE = "intensity-ratio"
_RATIO = Limit(0.5, at_most=True, largest=1000, unit="times the objective")
_PROBABILITY = Limit(0.9, at_most=False, largest=1, is_share=True)
LARGEST_SHARE_LEFT_OUT = 0.1
_MAY_BELONG = (
    "no_date",
    "between_runs",
    "no_release",
    "no_severity",
    "no_defect",
)  # reasons in a live data set's `left_out`
_TRENDS = {
    "growth": "Failures are coming less and less often.",
    "stable": "Failures are coming at a steady rate.",
    "decay": "Failures are coming more and more often.",
}


@gate(
    RATIO_GATE,
    "Failure intensity",
    "The present failure intensity divided by the objective. Half leaves room for error in the estimate.",
    order=10,
    limit=_RATIO,
)
def intensity_ratio(facts: Facts, threshold: float) -> Finding:
    def check(standing: Standing) -> Finding:
        assert standing.ratio and standing.intensity
        ratio, rate = standing.ratio, standing.objective.units.rate_name
        words = (
            f"About {significant(standing.intensity.value)} {rate}, which is {significant(ratio.value)} times the "
            f"objective (90 % range: {ratio.range_in_words()})."
        )
        passed = ratio.value is not None and _RATIO.allows(ratio.value, threshold)
        return judged(passed, words, standing.url, ratio.value, _doubt(standing))

    return _for_each_objective(facts, check)


@gate(
    "objective-met",
    "Chance that the objective is met",
    "How sure the failure data make it that the intensity is within the objective.",
    order=20,
    limit=_PROBABILITY,
)
def objective_met(facts: Facts, threshold: float) -> Finding:
    def check(standing: Standing) -> Finding:
        probability = standing.probability_met or 0
        words = f"It is {chance(probability)}, for the objective of {standing.objective.statement}."
        return judged(
            _PROBABILITY.allows(probability, threshold), words, standing.url, probability, _doubt(standing)
        )

    return _for_each_objective(facts, check)


@gate("trend", "No worsening trend", "Failures must not be coming significantly more often.", order=30)
def trend(facts: Facts, threshold: None) -> Finding:
    def check(standing: Standing) -> Finding:
        if standing.trend not in _TRENDS:
            return Finding(Status.UNKNOWN, "The data cannot show a trend.", standing.url)
        return judged(
            standing.trend != "decay", _TRENDS[standing.trend], standing.url, doubt=_doubt(standing)
        )

    return _for_each_objective(facts, check)


@gate(
    "certification",
    "Certified components",
    "Each acquired component has passed a demonstration test, and the release has failed none.",
    order=50,
)
def certification(facts: Facts, threshold: None) -> Finding:
    rejected = [
        certificate for certificate in facts.certification.release if certificate.decision == "reject"
    ]
    page = facts.url("planning:certification")
    findings = [_certified(certificate, page) for certificate in (*rejected, *facts.certification.components)]
    return worst(findings or [Finding(Status.NOT_APPLICABLE, "No component is marked as acquired.", page)])


def _certified(certificate: Certificate, page: str) -> Finding:
    undecided = Status.FAIL if certificate.decision == "reject" else Status.UNKNOWN
    words = f"{certificate.component or 'The release itself'}: {certificate.badge[1].lower()}."
    return Finding(Status.PASS if certificate.is_certified else undecided, words, certificate.url or page)


def _doubt(standing: Standing) -> str | None:
    dataset = standing.objective.dataset
    left_out = sum(dataset.live.left_out.get(reason, 0) for reason in _MAY_BELONG) if dataset.is_live else 0
    if not standing.stale and left_out > LARGEST_SHARE_LEFT_OUT * (standing.failures or 0):
        return f"But the data leave out {counted(left_out, 'failure')} that may belong in them."
    return standing.stale


def _for_each_objective(facts: Facts, check: Callable[[Standing], Finding]) -> Finding:
    if not facts.standings:
        page = facts.url("planning:objectives", facts.release.pk)
        return Finding(Status.UNKNOWN, "The release has no failure intensity objective.", page)
    findings = [_on_evidence(facts, standing, check) for standing in facts.standings]
    if len(findings) > 1:
        findings = [
            Finding(f.status, f"{standing.objective.get_severity_display()}: {f.words}", f.url, f.value)
            for f, standing in zip(findings, facts.standings, strict=True)
        ]
    return worst(findings)


def _on_evidence(facts: Facts, standing: Standing, check: Callable[[Standing], Finding]) -> Finding:
    if not standing.is_thin:
        return (
            Finding(Status.UNKNOWN, standing.missing, standing.url) if standing.missing else check(standing)
        )
    if standing.verdict == "not-met" and (finding := check(standing)).status is Status.FAIL:
        return finding  # even these few failures are clearly too many
    if standing.stale:
        return Finding(Status.UNKNOWN, standing.stale, standing.url)
    if (certificate := facts.certification.stands_in_for(standing.objective)) and certificate.url:
        words = "An accepted demonstration test stands in for the few failures."
        return Finding(Status.PASS, words, certificate.url)
    if not standing.failures:
        return Finding(Status.UNKNOWN, standing.missing or "No failure is logged yet.", standing.url)
    words = (
        f"The data hold {counted(standing.failures, 'failure')}. It takes {ENOUGH_FAILURES}, "
        "or an accepted demonstration test of the release."
    )
    return Finding(Status.UNKNOWN, words, standing.url)
