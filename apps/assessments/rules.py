"""How goal ratings become area ratings, a maturity level and the state of an ISO 9001 clause.

Answers play no part here: they inform the team, and the team rates.
"""

from collections.abc import Iterable, Mapping
from enum import StrEnum
from itertools import groupby

from apps.assessments.frameworks.structure import Area, Framework, Scale


class Rating(StrEnum):
    SATISFIED = "satisfied"
    UNSATISFIED = "not-satisfied"
    FULLY = "fully-achieved"
    LARGELY = "largely-achieved"
    PARTLY = "partly-achieved"
    NOT_ACHIEVED = "not-achieved"
    NOT_APPLICABLE = "not-applicable"
    UNRATED = "unrated"

    @property
    def is_met(self) -> bool:
        return self in _MET

    @property
    def is_unmet(self) -> bool:
        return self in _UNMET

    @property
    def is_judged(self) -> bool:
        return self.is_met or self.is_unmet

    @property
    def rank(self) -> int:
        """Higher is better, among the judged ratings of one scale."""
        return (*_UNMET, *_MET).index(self)


# Each from worst to best.
_UNMET = (Rating.UNSATISFIED, Rating.NOT_ACHIEVED, Rating.PARTLY)
_MET = (Rating.LARGELY, Rating.FULLY, Rating.SATISFIED)
_GRADES = {
    Scale.SATISFIED: (Rating.SATISFIED, Rating.UNSATISFIED),
    Scale.ACHIEVED: (Rating.FULLY, Rating.LARGELY, Rating.PARTLY, Rating.NOT_ACHIEVED),
}


def ratings_of(framework: Framework) -> list[Rating]:
    return [*_GRADES[Scale(framework.scale)], Rating.NOT_APPLICABLE, Rating.UNRATED]


class ClauseState(StrEnum):
    SUPPORTED = "supported"
    PARTLY_SUPPORTED = "partly-supported"
    GAP = "gap"
    NOT_ASSESSED = "not-assessed"
    INDIRECT = "indirect"
    NOT_COVERED = "not-covered"


def combined(ratings: Iterable[Rating]) -> Rating:
    """The worst failure decides; short of that, one missing rating does; then the lowest pass."""
    present = set(ratings) or {Rating.UNRATED}
    precedence = (*_UNMET, Rating.UNRATED, *_MET, Rating.NOT_APPLICABLE)
    return next(rating for rating in precedence if rating in present)


def barred_exclusions(area: Area, goals: Mapping[str, Rating]) -> list[str]:
    """The goals that are ruled out although the framework does not allow it."""
    ruled_out = (goal.code for goal in area.goals if goals.get(goal.code) is Rating.NOT_APPLICABLE)
    return [code for code in ruled_out if code not in area.excludable_goals]


def area_ratings(framework: Framework, goals: Mapping[str, Rating]) -> dict[str, Rating]:
    def rate(area: Area) -> Rating:
        rating = combined(goals.get(goal.code, Rating.UNRATED) for goal in area.goals)
        # Otherwise an area could be met by ruling out the goals that it fails.
        return Rating.UNRATED if rating.is_met and barred_exclusions(area, goals) else rating

    return {area.code: rate(area) for area in framework.areas}


def is_excused(area: Area, rating: Rating) -> bool:
    return rating is Rating.NOT_APPLICABLE and area.is_excludable


def blocking_areas(framework: Framework, areas: Mapping[str, Rating]) -> list[Area]:
    """What stands before the next level or, in a framework without levels, before meeting all of it.
    An area missing from `areas` is unrated."""
    by_level = sorted(framework.areas, key=lambda area: area.level or 0)
    for _, group in groupby(by_level, key=lambda area: area.level):
        rated = [(area, areas.get(area.code, Rating.UNRATED)) for area in group]
        if blocking := [area for area, rating in rated if not (rating.is_met or is_excused(area, rating))]:
            return blocking
        if not any(rating.is_met for _, rating in rated):
            return [area for area, _ in rated]
    return []


def is_determined(scope: Framework, areas: Mapping[str, Rating]) -> bool:
    """Whether the result would stay as it is, however the open and wrongly excluded goals were rated."""
    failed = [areas.get(area.code, Rating.UNRATED).is_unmet for area in blocking_areas(scope, areas)]
    return not failed or (any(failed) if scope.levels else all(failed))


def level_reached(scope: Framework, areas: Mapping[str, Rating]) -> int | None:
    """The highest level at which no area, there or below, blocks. The true level is no lower."""
    if not scope.levels:
        return None
    blocking = blocking_areas(scope, areas)
    return (blocking[0].level or 0) - 1 if blocking else max(area.level or 0 for area in scope.areas)


def maturity_level(scope: Framework, areas: Mapping[str, Rating]) -> int | None:
    return level_reached(scope, areas) if is_determined(scope, areas) else None


def clause_state(clause: Area, areas: Mapping[str, Rating]) -> ClauseState:
    """What the ratings of SW-CMM areas say about an ISO 9001 clause."""
    if clause.cmm_coverage == "none":
        return ClauseState.NOT_COVERED
    ratings = [areas.get(code, Rating.UNRATED) for code in clause.cmm_areas]
    rating = combined(ratings)
    if rating is Rating.UNSATISFIED:
        return ClauseState.GAP
    if clause.cmm_coverage == "spread":
        return ClauseState.INDIRECT
    # A clause can apply where its area does not: a unit with no subcontractors still buys things.
    if rating is not Rating.SATISFIED:
        return ClauseState.NOT_ASSESSED
    whole = clause.cmm_coverage == "full" and Rating.NOT_APPLICABLE not in ratings
    return ClauseState.SUPPORTED if whole else ClauseState.PARTLY_SUPPORTED
