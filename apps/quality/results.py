"""An evaluation's result: the JSON that its pages, exports and API share, and that finalising stores."""

from collections import defaultdict
from statistics import fmean
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet

from apps.accounts.models import User
from apps.quality.hierarchy import ROOT, Hierarchy
from apps.quality.measured import measured_criteria
from apps.quality.models import Evaluation, Scorecard
from apps.quality.scoring import BEST, influences, roll_up

FORMAT = 1
MOST_EARLIER_RELEASES = 5


def must_rate_first(evaluation: Evaluation, user: User) -> bool:
    """A rater sees nothing of the others' ratings before submitting their own."""
    unsubmitted = evaluation.scorecards.filter(rater=user, submitted_at=None)
    return not evaluation.finalised_at and unsubmitted.exists()


def result_for(evaluation: Evaluation, user: User) -> dict[str, Any]:
    if must_rate_first(evaluation, user):
        raise PermissionDenied("Submit your own ratings before you see the others'.")
    return result_of(evaluation)


def result_of(evaluation: Evaluation) -> dict[str, Any]:
    if evaluation.finalised_at:
        return dict(evaluation.frozen_result)
    hierarchy = evaluation.model.hierarchy
    cards = list(evaluation.scorecards.select_related("rater"))
    measured = measured_criteria(evaluation)
    rated = {criterion.key for criterion in hierarchy.criteria} - set(measured)
    ratings = _ratings_by_criterion(cards, rated)
    given = {key: [r["score"] for r in ratings[key] if r["score"] is not None] for key in rated}
    criteria = {key: fmean(scores) for key, scores in given.items() if scores}
    criteria |= {key: entry["score"] for key, entry in measured.items() if entry["score"] is not None}
    scores = roll_up(hierarchy, criteria)
    influence = influences(hierarchy, scores)

    def details(key: str) -> dict[str, Any]:
        own = given.get(key, [])
        return {
            "score": scores[key].value,
            "coverage": scores[key].coverage,
            "target": evaluation.targets.get(key),
            "ratings": ratings.get(key, []),
            "spread": max(own) - min(own) if len(own) > 1 else None,
            "measure": measured.get(key),
            "possible_gain": influence.get(key, 0) * (BEST - criteria[key]) if key in criteria else None,
        }

    return {
        "format": FORMAT,
        "release": evaluation.release.name,
        "model": evaluation.model.name,
        "score": scores[ROOT].value,
        "coverage": scores[ROOT].coverage,
        "raters": [_rater(card, hierarchy, criteria, rated) for card in cards],
        "attributes": [entry | details(entry["key"]) for entry in hierarchy.to_json()],
        "earlier": _earlier_releases(evaluation, hierarchy),
    }


def _ratings_by_criterion(cards: list[Scorecard], rated: set[str]) -> dict[str, list[dict[str, Any]]]:
    ratings = defaultdict(list)
    for card in cards:
        for key in rated.intersection(card.ratings if card.submitted_at else ()):
            ratings[key].append({"rater": str(card.rater), **card.ratings[key]})
    return ratings


def _rater(
    card: Scorecard, hierarchy: Hierarchy, criteria: dict[str, float], rated: set[str]
) -> dict[str, Any]:
    own = {key: r["score"] for key, r in card.ratings.items() if key in rated and r["score"] is not None}
    return {
        "name": str(card.rater),
        "submitted": bool(card.submitted_at),
        "revised": bool(card.revised_at),
        # What the overall score would be if this rater's word counted wherever they gave it.
        "score": roll_up(hierarchy, criteria | own)[ROOT].value if card.submitted_at and own else None,
    }


def _earlier_releases(evaluation: Evaluation, hierarchy: Hierarchy) -> list[dict[str, Any]]:
    """The last finalised evaluation by the same model of each release before this one, the newest first."""
    releases = list(evaluation.project.releases.values_list("pk", flat=True))
    earlier = releases[releases.index(evaluation.release_id) + 1 :]
    finalised = by_same_model(evaluation).filter(release__in=earlier, finalised_at__isnull=False)
    latest = dict(finalised.order_by("finalised_at").values_list("release", "pk"))
    chosen = [latest[release] for release in earlier if release in latest][:MOST_EARLIER_RELEASES]
    results = dict(finalised.filter(pk__in=chosen).values_list("pk", "frozen_result"))
    weights = {attribute.key: attribute.parts for attribute in hierarchy}
    return [
        {
            "evaluation": pk,
            **{name: results[pk][name] for name in ("release", "score", "coverage")},
            "scores": {entry["key"]: entry["score"] for entry in results[pk]["attributes"]},
            "model_changed": weights
            != {a.key: a.parts for a in Hierarchy.from_json(results[pk]["attributes"])},
        }
        for pk in chosen
    ]


def by_same_model(evaluation: Evaluation) -> QuerySet[Evaluation]:
    others = evaluation.project.quality_evaluations.exclude(pk=evaluation.pk)
    return others.filter(standard_model=evaluation.standard_model, own_model=evaluation.own_model)
