"""What the answers add up to: their spread, the disagreements, and who has finished."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Self

from django.db.models import Count

from apps.accounts.models import User
from apps.assessments.frameworks.structure import Area, Framework, Question
from apps.assessments.models import Assessment, Choice, Participant, Role


@dataclass(frozen=True)
class Spread:
    yes: int = 0
    no: int = 0
    does_not_apply: int = 0
    dont_know: int = 0

    def __add__(self, other: Self) -> "Spread":
        return Spread(**{name: count + getattr(other, name) for name, count in vars(self).items()})

    @property
    def total(self) -> int:
        return sum(vars(self).values())

    @property
    def yes_share(self) -> float | None:
        """Among yes and no. The other two answers say nothing about the practice."""
        return self.yes / (self.yes + self.no) if self.yes or self.no else None

    @property
    def disagreement(self) -> bool:
        """Not knowing contradicts nobody."""
        return sum(map(bool, (self.yes, self.no, self.does_not_apply))) > 1

    def to_json(self) -> dict[str, Any]:
        return vars(self) | {"yes_share": self.yes_share}


class Tally:
    """The spread of the answers to each question."""

    def __init__(self, assessment: Assessment) -> None:
        counts: defaultdict[str, dict[str, int]] = defaultdict(dict)
        given = assessment.counted_answers().exclude(choice="").order_by()
        for question, choice, count in given.values_list("question", "choice").annotate(count=Count("id")):
            counts[question][Choice(choice).name.lower()] = count
        self._spreads = {question: Spread(**choices) for question, choices in counts.items()}

    def __getitem__(self, question: Question) -> Spread:
        return self._spreads.get(question.code, Spread())

    def over(self, questions: Iterable[Question]) -> Spread:
        return sum((self[question] for question in questions), Spread())

    def disagreements(self, area: Area) -> int:
        return sum(self[question].disagreement for question in area.questions)


def heat_map(framework: Framework, tally: Tally) -> list[dict[str, Any]]:
    """For each area, the answers under each common feature and, with `feature` None, all of them."""

    def cell(area: Area, feature: str | None) -> dict[str, Any]:
        asked = [question for question in area.questions if feature in (None, question.feature)]
        return {"feature": feature, "questions": len(asked)} | tally.over(asked).to_json()

    columns = [*(feature.code for feature in framework.features), None]
    return [{"area": area.code, "cells": [cell(area, code) for code in columns]} for area in framework.areas]


@dataclass(frozen=True)
class Progress:
    user: User
    role: str
    answered: int
    questions: int
    areas: list[Area]

    @property
    def finished(self) -> bool:
        return self.answered == self.questions


def progress(assessment: Assessment) -> list[Progress]:
    """Of every respondent, and of those on the team who have chosen to answer, in the areas asked of them."""
    answered: defaultdict[int, set[str]] = defaultdict(set)
    for user, question in assessment.counted_answers().exclude(choice="").values_list("user", "question"):
        answered[user].add(question)

    def of(person: Participant) -> Progress:
        areas = assessment.areas_of(person.user)
        asked = {question.code for area in areas for question in area.questions}
        return Progress(person.user, person.role, len(asked & answered[person.user_id]), len(asked), areas)

    people = assessment.participants.all()
    return [of(person) for person in people if person.role == Role.RESPONDENT or person.user_id in answered]


def unassigned_areas(assessment: Assessment) -> list[Area]:
    """Those that no respondent who can sign in is asked about."""
    respondents = [user for user in assessment.respondents if user.is_active]
    asked = {area.code for user in respondents for area in assessment.areas_of(user)}
    return [area for area in assessment.scope.areas if area.code not in asked] if respondents else []


def own_progress(assessment: Assessment, user: User) -> list[tuple[Area, int]]:
    """Each area that is asked of the user, with how many of its questions they have answered."""
    own = assessment.answers.filter(user=user).exclude(choice="")
    answered = Counter(own.values_list("question", flat=True))
    return [(area, sum(answered[q.code] for q in area.questions)) for area in assessment.areas_of(user)]
