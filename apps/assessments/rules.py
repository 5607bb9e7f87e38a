"""How goal ratings become area ratings, a maturity level and the state of an ISO 9001 clause.

Answers play no part here: they inform the team, and the team rates.
"""

from collections.abc import Iterable, Mapping
from enum import StrEnum

from apps.assessments.frameworks.structure import Area, Framework


class Rating(StrEnum):
    SATISFIED = "satisfied"
    UNSATISFIED = "not-satisfied"
    NOT_APPLICABLE = "not-applicable"
    UNRATED = "unrated"

    @property
    def blocks(self) -> bool:
        return self in (Rating.UNSATISFIED, Rating.UNRATED)


class ClauseState(StrEnum):
    SUPPORTED = "supported"
    PARTLY_SUPPORTED = "partly-supported"
    GAP = "gap"
    NOT_ASSESSED = "not-assessed"
    INDIRECT = "indirect"
    NOT_COVERED = "not-covered"


def combined(ratings: Iterable[Rating]) -> Rating:
    """One failure decides; short of that, one missing rating does."""
    present = set(ratings) or {Rating.UNRATED}
    precedence = (Rating.UNSATISFIED, Rating.UNRATED, Rating.SATISFIED, Rating.NOT_APPLICABLE)
    return next(rating for rating in precedence if rating in present)


def area_ratings(framework: Framework, goals: Mapping[str, Rating]) -> dict[str, Rating]:
    return {
        area.code: combined(goals.get(goal.code, Rating.UNRATED) for goal in area.goals)
        for area in framework.areas
    }


def blocking_areas(framework: Framework, areas: Mapping[str, Rating]) -> list[Area]:
    """What stands before the next level or, in a framework without levels, before meeting all of it."""
    blocking = [area for area in framework.areas if areas.get(area.code, Rating.UNRATED).blocks]
    lowest = min((area.level or 0 for area in blocking), default=0)
    return [area for area in blocking if (area.level or 0) == lowest]


def maturity_level(framework: Framework, areas: Mapping[str, Rating]) -> int | None:
    """The highest level at which no area, there or below, blocks. An area missing from `areas` is unrated."""
    if not framework.levels:
        return None
    blocking = blocking_areas(framework, areas)
    return (blocking[0].level or 0) - 1 if blocking else framework.levels[-1].number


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
