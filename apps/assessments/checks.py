"""Ratings that deserve a second look before finalising: against the answers, or with no finding behind them."""

from collections.abc import Iterator, Mapping, Sequence
from enum import StrEnum
from typing import Any

from apps.assessments.frameworks.structure import Area, Framework, Goal
from apps.assessments.models import Finding
from apps.assessments.rules import Rating
from apps.assessments.spread import Spread, Tally

# One real weakness can fail a goal, so a bare majority of yes does not contradict a failure.
MIN_YES_SHARE_AGAINST_FAILURE = 0.8


class Problem(StrEnum):
    CONTRADICTS_ANSWERS = "contradicts-answers"
    NO_FINDING = "no-finding"


def rating_checks(
    scope: Framework, ratings: Mapping[str, Rating], tally: Tally, findings: Sequence[Finding]
) -> list[dict[str, Any]]:
    return [
        {"area": area.code, "goal": goal.code, "rating": rating.value, "problem": problem.value, "text": text}
        for area in scope.areas
        for goal in area.goals
        if (rating := ratings.get(goal.code))
        for problem, text in _problems(area, goal, rating, tally, findings)
    ]


def _problems(
    area: Area, goal: Goal, rating: Rating, tally: Tally, findings: Sequence[Finding]
) -> Iterator[tuple[Problem, str]]:
    own = tally.over(q for q in area.questions if q.goal == goal.code)
    general = tally.over(q for q in area.questions if q.goal is None)
    if contradiction := _contradiction(rating, own, own + general):
        yield Problem.CONTRADICTS_ANSWERS, contradiction
    kinds = {f.kind for f in findings if f.area == area.code and f.goal in ("", goal.code)}
    needed = Finding.Kind.STRENGTH if rating.is_met else Finding.Kind.WEAKNESS
    if rating.is_judged and needed not in kinds:
        yield Problem.NO_FINDING, f"No {needed} is recorded for the goal or its area."


def _contradiction(rating: Rating, own: Spread, bearing: Spread) -> str | None:
    """`own` holds the goal's questions, and `bearing` those about its whole area as well."""
    if rating.is_met:
        for spread, questions in ((bearing, "that bear on it"), (own, "to its own questions")):
            if spread.no > spread.yes:
                return f"{spread.no} of {spread.yes + spread.no} answers {questions} say no."
    given = bearing.yes + bearing.no
    shares = [spread.yes_share for spread in (own, bearing) if spread.yes_share is not None]
    if rating.is_unmet and shares and min(shares) >= MIN_YES_SHARE_AGAINST_FAILURE:
        return f"{bearing.yes} of {given} answers that bear on it say yes."
    if rating is Rating.NOT_APPLICABLE:
        spread = own if own.total else bearing
        if (applying := spread.yes + spread.no) > spread.does_not_apply:
            return (
                f"{applying} of {applying + spread.does_not_apply} answers say yes or no, as if it applied."
            )
    return None
