"""Simulated evaluations of four releases by the team's own weighting of ISO 9126."""

from datetime import datetime, time
from random import Random

from apps.projects.demo import Demo
from apps.quality import services
from apps.quality.catalogue import standard_models
from apps.quality.hierarchy import ROOT
from apps.quality.models import Binding, Evaluation, QualityModel, Scorecard

_WEIGHTS = {
    (ROOT, "functionality"): 3,
    (ROOT, "reliability"): 3,
    (ROOT, "usability"): 2,
    (ROOT, "portability"): 0.5,
}
_TARGETS = {ROOT: 7, "functionality": 8, "reliability": 6, "usability": 7, "efficiency": 6.5}
_TARGETS |= {"maintainability": 7, "portability": 6}
_USUAL_SCORE = {"1.0": 6.2, "1.1": 6.9, "2.0": 7.8, "2.1": 7.2}
_STILL_OPEN = "2.1"
_STANDING_OUT = {
    "time-behaviour": -2,
    "analysability": -2.5,
    "suitability": 1,
    "security": 0.8,
    "installability": -1,
}
_NOBODY_CAN_JUDGE = "replaceability"
_OPINIONS = {
    "tester": {"learnability": (4, "New clerks in the trial needed help with every refund.")},
    "developer": {"learnability": (8, "The booking screens follow one pattern.")},
    "process-lead": {},
}
# Criterion, measure, worst and target value.
_MEASURED = [("maturity", "ieee-1", 10, 2), ("testability", "ieee-24", 0.4, 0.95)]


def load(demo: Demo) -> None:
    model = QualityModel.objects.create(
        project=demo.simulated,
        name="ISO 9126, weighted",
        description="ISO 9126, with most weight on what travellers notice.",
        attributes=standard_models()["iso-9126"].hierarchy.with_weights(_WEIGHTS).to_json(),
    )
    chance = Random(7)
    for name, usual in _USUAL_SCORE.items():
        release = demo.releases[name]
        evaluation = Evaluation(project=demo.simulated, release=release, own_model=model, targets=_TARGETS)
        evaluation.description = "The ratings are simulated."
        services.start_evaluation(
            evaluation, demo.people["process-lead"], map(demo.people.__getitem__, _OPINIONS)
        )
        if not evaluation.bindings.exists():
            _bind_measures(evaluation)
        for role in list(_OPINIONS)[: 2 if name == _STILL_OPEN else None]:
            _rate(evaluation.scorecards.get(rater=demo.people[role]), role, usual, chance)
        if name != _STILL_OPEN:
            services.finalise(evaluation)
        if release.released_on:
            shipped = datetime.combine(release.released_on, time(9), demo.simulated.zone)
            Evaluation.objects.filter(pk=evaluation.pk).update(finalised_at=shipped)


def _bind_measures(evaluation: Evaluation) -> None:
    for criterion, slug, worst, target in _MEASURED:
        measure = evaluation.project.tracked_measures.get(measure=slug, severities="all")
        services.save_binding(
            Binding(evaluation=evaluation, criterion=criterion, measure=measure, worst=worst, target=target)
        )


def _rate(card: Scorecard, role: str, usual: float, chance: Random) -> None:
    ratings = {
        key: (min(10, round(usual + _STANDING_OUT.get(key, 0) + chance.uniform(-1, 1))), "")
        for key in (criterion.key for criterion in card.evaluation.model.hierarchy.criteria)
        if key != _NOBODY_CAN_JUDGE
    } | _OPINIONS[role]
    services.rate(
        card, {key: {"score": score, "note": note} for key, (score, note) in ratings.items()}, submit=True
    )
