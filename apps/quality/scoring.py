"""Rolls the scores of criteria up a hierarchy."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

from apps.quality.hierarchy import ROOT, Hierarchy

BEST = 10


@dataclass(frozen=True)
class Score:
    value: float | None  # None where nothing below it is scored
    coverage: float  # the share of its weight that rests on scored criteria


def roll_up(hierarchy: Hierarchy, criteria: Mapping[str, float]) -> dict[str, Score]:
    """An attribute's score is the weighted mean of those of its parts that have one."""
    scores: dict[str, Score] = {}

    def score(key: str) -> Score:
        if key in scores:
            return scores[key]
        if weights := hierarchy[key].parts:
            coverage = sum(weight * score(part).coverage for part, weight in weights.items())
            shares = _shares(weights, scores)
            mean = sum(share * (scores[part].value or 0) for part, share in shares.items())
            scores[key] = Score(mean if shares else None, coverage / sum(weights.values()))
        else:
            scores[key] = Score(criteria.get(key), float(key in criteria))
        return scores[key]

    score(ROOT)
    return scores


def influences(hierarchy: Hierarchy, scores: Mapping[str, Score]) -> dict[str, float]:
    """By how much the overall score rises for one more point on each scored attribute."""
    influence: defaultdict[str, float] = defaultdict(float)

    def hand_down(key: str, share: float) -> None:
        influence[key] += share
        for part, own_share in _shares(hierarchy[key].parts, scores).items():
            hand_down(part, share * own_share)

    hand_down(ROOT, 1)
    return dict(influence)


def score_of_measure(value: float, worst: float, target: float) -> float:
    """0 at the worst value or beyond it, 10 at the target or beyond it, and a straight line between."""
    share = (Fraction(value) - Fraction(worst)) / (Fraction(target) - Fraction(worst))  # cannot overflow
    return float(BEST * min(Fraction(1), max(Fraction(0), share)))


def _shares(weights: Mapping[str, float], scores: Mapping[str, Score]) -> dict[str, float]:
    scored = {part: weight for part, weight in weights.items() if weight and scores[part].value is not None}
    total = sum(scored.values())
    return {part: weight / total for part, weight in scored.items()}
