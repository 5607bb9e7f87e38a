"""What the ratings conclude, in figures and in words."""

from collections import Counter
from collections.abc import Mapping
from enum import StrEnum
from typing import Any

from apps.assessments import rules
from apps.assessments.frameworks.structure import Area, Framework, Scale
from apps.assessments.models import Assessment
from apps.assessments.rules import Rating
from apps.core.formatting import counted


class Status(StrEnum):
    NOT_RATED = "not-rated"
    NOT_DETERMINED = "not-determined"
    DETERMINED = "determined"


def verdict(assessment: Assessment, goals: Mapping[str, Rating]) -> dict[str, Any]:
    scope, areas = assessment.scope, rules.area_ratings(assessment.scope, goals)
    blocking = rules.blocking_areas(scope, areas)
    # With nothing in the way, these are the areas of the level above the target.
    gaps = blocking or rules.blocking_areas(assessment.framework, areas)
    status = Status.DETERMINED if rules.is_determined(scope, areas) else Status.NOT_DETERMINED
    if set(goals.values()) <= {Rating.UNRATED}:
        status, summary, headline = (
            Status.NOT_RATED,
            "Not rated",
            "No goal is rated yet, so there is no result.",
        )
    elif scope.levels:
        summary, headline = _level_in_words(assessment, areas, blocking)
    else:
        summary, headline = _count_in_words(assessment, areas)
    failed = any(rating.is_unmet for rating in areas.values())
    return {
        "status": status.value,
        "summary": summary,
        "headline": headline,
        "next_step": _next_step(scope, goals, blocking, gaps),
        "level": rules.maturity_level(scope, areas),
        "level_at_least": None if status is Status.NOT_RATED else rules.level_reached(scope, areas),
        "target_level": assessment.target_level,
        "target_met": False if failed else None if blocking else True,
        "next_level": gaps[0].level if gaps else None,
        "gaps": [area.code for area in gaps],
    }


def _level_in_words(
    assessment: Assessment, areas: Mapping[str, Rating], blocking: list[Area]
) -> tuple[str, str]:
    scope, unit = assessment.scope, assessment.unit
    reached = rules.level_reached(scope, areas)
    if rules.is_determined(scope, areas):
        short = f"short of its target of level {assessment.target_level}"
        standing = short if blocking else "which meets its target"
        return f"Level {reached}", f"{unit} is at {scope.level(reached)}, {standing}."
    headline = f"The level of {unit} is not determined."
    if reached == scope.levels[0].number:
        return "Not determined", headline
    return f"Not determined (at least level {reached})", f"{headline} It is at least {scope.level(reached)}."


def _count_in_words(assessment: Assessment, areas: Mapping[str, Rating]) -> tuple[str, str]:
    scope = assessment.scope
    applicable = [areas[area.code] for area in scope.areas if not rules.is_excused(area, areas[area.code])]
    if not applicable:
        return "Not determined", f"Every {scope.area_noun} is ruled out, so there is no result."
    total = counted(len(applicable), f"applicable {scope.area_noun}")
    met = "fully or largely achieved" if scope.scale == Scale.ACHIEVED else "satisfied"
    summary = f"{sum(rating.is_met for rating in applicable)} of {total} {met}"
    if undecided := sum(not rating.is_judged for rating in applicable):
        summary += f", {undecided} not determined"
    return summary, f"{assessment.unit} has {summary}."


def _next_step(scope: Framework, goals: Mapping[str, Rating], blocking: list[Area], gaps: list[Area]) -> str:
    level = scope.level(gaps[0].level) if gaps else None
    if not blocking:
        return (
            f"The areas of {level} were outside this assessment." if level else "Nothing stands in the way."
        )
    areas = rules.area_ratings(scope, goals)
    unmet = "only partly or not achieved" if scope.scale == Scale.ACHIEVED else "not satisfied"
    barred = f"ruled out, wholly or in part, which {scope.name} does not allow"
    excused = f"ruled out, and a result needs at least one {scope.area_noun} that is met"

    def obstacle(area: Area) -> str:
        if areas[area.code].is_unmet:
            return unmet
        if rules.barred_exclusions(area, goals):
            return barred
        return excused if areas[area.code] is Rating.NOT_APPLICABLE else "not rated"

    counts = Counter(map(obstacle, blocking))
    parts = [
        f"{counted(count, scope.area_noun)} {'is' if count == 1 else 'are'} {state}"
        for state in (unmet, "not rated", barred, excused)
        if (count := counts[state])
    ]
    return f"{f'At {level}, ' if level else ''}{' and '.join(parts)}."


def exclusions(scope: Framework, rated_areas: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """An entry for each area of a result that is ruled out, or that has a goal which is."""
    excludable = {code for area in scope.areas for code in area.excludable_goals}
    return [
        {
            "area": area["code"],
            "name": area["name"],
            "whole_area": len(goals) == len(area["goals"]),
            "goals": [goal["code"] for goal in goals],
            "reasons": list(dict.fromkeys(goal["reason"] for goal in goals)),
            "allowed": all(goal["code"] in excludable for goal in goals),
        }
        for area in rated_areas
        if (goals := [goal for goal in area["goals"] if goal["rating"] == Rating.NOT_APPLICABLE])
    ]
