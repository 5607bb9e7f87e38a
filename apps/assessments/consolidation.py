"""What the team has before it when it rates an area."""

from collections import defaultdict
from dataclasses import dataclass

from apps.accounts.models import User
from apps.assessments.access import readable_answers
from apps.assessments.comparison import earlier_assessments
from apps.assessments.frameworks.structure import Area, Goal, Question
from apps.assessments.models import Answer, Assessment, GoalRating
from apps.assessments.spread import Spread, Tally


@dataclass(frozen=True)
class Asked:
    question: Question
    spread: Spread
    answers: list[Answer]

    @property
    def remarks(self) -> int:
        return sum(answer.has_remarks for answer in self.answers)


@dataclass(frozen=True)
class GoalCase:
    goal: Goal | None  # None gathers the questions about the area as a whole
    questions: list[Asked]
    rating: GoalRating | None
    earlier_rating: str | None


def cases(assessment: Assessment, area: Area, user: User) -> list[GoalCase]:
    tally = Tally(assessment)
    answers: defaultdict[str, list[Answer]] = defaultdict(list)
    given = readable_answers(assessment, user).filter(question__in=[q.code for q in area.questions])
    for answer in given.order_by("user__username"):
        answers[answer.question].append(answer)
    ratings = {rating.goal: rating for rating in assessment.ratings.select_related("rated_by")}
    earlier = _earlier_ratings(assessment, user)

    def asked(goal: str | None) -> list[Asked]:
        return [Asked(q, tally[q], answers[q.code]) for q in area.questions if q.goal == goal]

    general = [GoalCase(None, asked(None), None, None)] if asked(None) else []
    return general + [GoalCase(g, asked(g.code), ratings.get(g.code), earlier.get(g)) for g in area.goals]


def _earlier_ratings(assessment: Assessment, user: User) -> dict[Goal, str]:
    """By code and text, so that a reworded goal shows no rating that was given to another."""
    return {
        Goal(goal["code"], goal["text"]): goal["rating"]
        for latest in earlier_assessments(assessment, user)[:1]
        for area in (latest.final_result or {})["areas"]
        for goal in area["goals"]
    }
