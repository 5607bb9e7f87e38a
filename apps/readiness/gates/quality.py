"""Gates on the quality score and on measures."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

from apps.core.formatting import percent
from apps.measures.models import TrackedMeasure
from apps.measures.queries import READINESS_RISK, Reading, readiness_risk, reading
from apps.projects.models import Project
from apps.quality.report import Report
from apps.quality.results import result_of
from apps.quality.summaries import last_finalised
from apps.readiness.facts import Facts
from apps.readiness.gates.declaring import Finding, Gate, Limit, gate, never
from apps.readiness.sources import Source

LEAST_QUALITY_COVERAGE = 0.5
EVALUATION_FRESH_FOR_DAYS = 90  # an evaluation takes several people's time, so it is repeated less often
_SCORE = Limit(7, at_most=False, largest=10, unit="out of 10")
_RISK = Limit(0.33, at_most=True, largest=1)
_MEASURE_KEY = "measure-"
_MEASURES_ORDER = 100


@gate(
    "quality-score",
    "Quality score",
    "The overall score, out of 10, of the release's last finalised evaluation. Each part must meet its target.",
    order=80,
    reads_defects=never,
    limit=_SCORE,
    by_default=lambda project: project.quality_evaluations.exists(),
)
def quality_score(facts: Facts, threshold: float) -> Finding:
    evaluation = last_finalised(facts.release)
    if evaluation is None or evaluation.score is None or evaluation.coverage is None:
        return Finding(None, "The release has no finalised evaluation.", facts.url("quality:evaluations"))
    words = f"It scores {evaluation.score:.2f} out of 10 by {evaluation.model_name}."
    thin = f"That covers only {percent(evaluation.coverage)} of the model."
    doubt = thin if round(evaluation.coverage, 9) < LEAST_QUALITY_COVERAGE else None
    report = Report(result_of(evaluation))
    # The gate's own threshold stands in for the overall target; a good mean must not hide a part that misses its own.
    if missed := [entry["name"] for entry in report.missed if entry is not report.overall]:
        words += f" Below its own target: {', '.join(missed)}."
    if unjudged := [entry["name"] for entry in report.unjudged if entry["target"] is not None]:
        doubt = doubt or f"Too little is scored to judge the target for {', '.join(unjudged)}."
    passed = _SCORE.allows(evaluation.score, threshold) and not missed
    finalised_on = (
        evaluation.finalised_at.astimezone(facts.project.zone).date() if evaluation.finalised_at else None
    )
    source = Source("a quality evaluation finalised", finalised_on, doubt, EVALUATION_FRESH_FOR_DAYS)
    return Finding(passed, words, evaluation.get_absolute_url(), evaluation.score, [source])


@gate(
    "readiness-risk",
    "Readiness risk",
    "Measure 34 of IEEE 982.1, from 0 to 1. Up to 0.33 is a low risk.",
    order=90,
    limit=_RISK,
    by_default=lambda project: project.tracked_measures.filter(measure=READINESS_RISK).exists(),
)
def risk(facts: Facts, threshold: float) -> Finding:
    found = readiness_risk(facts.release)
    if found.value is None:
        return _lacking(found)
    return Finding(
        _RISK.allows(found.value, threshold),
        f"The risk is {found.text}.",
        found.url,
        found.value,
        [Source("the readiness risk", doubt=found.reason)],
    )


def measure_gates(project: Project, chosen: Iterable[str]) -> list[Gate]:
    """One for each measure with a target. A chosen one stays when its measure goes, so that none lapses unseen."""
    chosen = {key for key in chosen if key.startswith(_MEASURE_KEY)}
    gates = {}
    for tracked in project.tracked_measures.all():
        key = f"{_MEASURE_KEY}{tracked.pk}"
        if tracked.has_target or key in chosen:
            explanation = f"The measure meets its target: {tracked.target_text or 'none is set'}."
            gates[key] = Gate(key, str(tracked), explanation, _MEASURES_ORDER, partial(_on_target, tracked))
    for key in sorted(chosen - set(gates)):
        gates[key] = Gate(
            key, "A measure that is no longer tracked", "Switch it off.", _MEASURES_ORDER, _untracked
        )
    return list(gates.values())


def _on_target(tracked: TrackedMeasure, facts: Facts, threshold: None) -> Finding:
    if not tracked.has_target:
        return Finding(None, "The measure has no target.", tracked.get_absolute_url())
    found = reading(tracked, facts.release)
    if found.value is None:
        return _lacking(found)
    words = f"It is {found.text}, and its target is {tracked.target_text}."
    source = Source(f"the measure “{tracked}”", doubt=found.reason)
    finding = Finding(tracked.meets_target(found.value), words, found.url, found.value, [source])
    return replace(finding, figure=found.text, requirement=tracked.target_text)


def _untracked(facts: Facts, threshold: None) -> Finding:
    return Finding(None, "A manager can switch this gate off.", facts.url("measures:overview"))


def _lacking(found: Reading) -> Finding:
    return Finding(None, f"It has no value. {found.reason}", found.url)
