"""The report's first page: as much of a result as an executive needs, and no more than fits on a page."""

from dataclasses import dataclass
from datetime import date
from itertools import groupby

from apps.actions.models import Action
from apps.assessments.frameworks.structure import Framework, Level
from apps.assessments.results import Result
from apps.assessments.rules import Rating

MAX_POINTS = 3


@dataclass(frozen=True)
class LevelCount:
    level: Level | None
    met: int
    unmet: int
    ruled_out: int
    unrated: int


@dataclass(frozen=True)
class Points:
    """The first few lines of a list, each a heading and a text."""

    shown: list[tuple[str, str]]
    more: int


@dataclass(frozen=True)
class ExecutiveSummary:
    levels: list[LevelCount]
    obstacles: Points
    strengths: Points
    actions: list[Action]
    pending: int
    overdue: int
    gaps_without_action: int


def summarise(scope: Framework, result: Result, actions: list[Action]) -> ExecutiveSummary:
    areas = result["areas"]
    gaps = [area for area in areas if area["code"] in result["gaps"]]
    gaps.sort(key=lambda area: not Rating(area["rating"]).is_unmet)
    failed = {area["code"] for area in gaps if Rating(area["rating"]).is_unmet}
    met = [area for area in areas if Rating(area["rating"]).is_met]
    pending = sorted((a for a in actions if a.is_pending), key=lambda action: action.due_on or date.max)
    return ExecutiveSummary(
        levels=[
            _count(scope.level(level), [Rating(area["rating"]) for area in group])
            for level, group in groupby(areas, key=lambda area: area["level"])
        ],
        obstacles=_first([(area["name"], _obstacle(area)) for area in gaps]),
        strengths=_first([(area["name"], area["strengths"][0]) for area in met if area["strengths"]]),
        actions=pending[:MAX_POINTS],
        pending=len(pending),
        overdue=sum(action.is_overdue for action in pending),
        gaps_without_action=len(failed - {action.improvement.area for action in actions}),
    )


def _count(level: Level | None, ratings: list[Rating]) -> LevelCount:
    met, unmet = sum(r.is_met for r in ratings), sum(r.is_unmet for r in ratings)
    return LevelCount(level, met, unmet, ratings.count(Rating.NOT_APPLICABLE), ratings.count(Rating.UNRATED))


def _first(points: list[tuple[str, str]]) -> Points:
    return Points(points[:MAX_POINTS], len(points[MAX_POINTS:]))


def _obstacle(area: Result) -> str:
    if unmet := [goal for goal in area["goals"] if Rating(goal["rating"]).is_unmet]:
        reasons = [*area["weaknesses"], *(goal["reason"] for goal in unmet)]
        return next(filter(None, reasons), f"This goal is not met: {unmet[0]['text']}")
    ruled_out = any(goal["rating"] == Rating.NOT_APPLICABLE for goal in area["goals"])
    return "Ruled out, wholly or in part." if ruled_out else "Not rated."
