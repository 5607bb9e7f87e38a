"""A framework, and the JSON in which it is stored and served."""

from dataclasses import asdict, dataclass, field, replace
from enum import StrEnum
from typing import Any, Self

FORMAT = 1


class Scale(StrEnum):
    SATISFIED = "satisfied"  # or not
    ACHIEVED = "achieved"  # fully, largely, partly or not


@dataclass(frozen=True)
class Level:
    number: int
    name: str = ""
    summary: str = ""

    def __str__(self) -> str:
        return f"level {self.number} ({self.name})" if self.name else f"level {self.number}"


@dataclass(frozen=True)
class Feature:
    code: str
    name: str
    summary: str = ""


@dataclass(frozen=True)
class Goal:
    code: str
    text: str


@dataclass(frozen=True)
class Question:
    code: str
    text: str
    goal: str | None = None  # None where it is about the area as a whole
    feature: str | None = None


@dataclass(frozen=True)
class Area:
    code: str
    name: str
    purpose: str = ""
    level: int | None = None
    goals: list[Goal] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    cmm_areas: list[str] = field(default_factory=list)  # the SW-CMM areas that deal with the same matter
    cmm_features: list[str] = field(default_factory=list)
    cmm_coverage: str | None = None  # full, partial, spread (over all areas) or none
    cmm_note: str = ""
    excludable_goals: list[str] = field(default_factory=list)  # those that may be rated not applicable
    evidence: list[str] = field(default_factory=list)  # sources of evidence, besides those of `cmm_areas`

    def __str__(self) -> str:
        return f"{self.name} ({self.code})"

    @property
    def is_excludable(self) -> bool:
        return all(goal.code in self.excludable_goals for goal in self.goals)

    def add_goal(self, text: str) -> Goal:
        self.goals.append(Goal(f"{self.code}-G{len(self.goals) + 1}", text))
        return self.goals[-1]

    def add_question(self, text: str, goal: Goal | None, feature: str | None) -> None:
        code = f"{self.code}-Q{len(self.questions) + 1}"
        self.questions.append(Question(code, text, goal.code if goal else None, feature))


@dataclass(frozen=True)
class Framework:
    slug: str
    name: str
    edition: str = ""
    description: str = ""
    area_noun: str = "area"
    levels: list[Level] = field(default_factory=list)  # consecutive; the first has no areas
    features: list[Feature] = field(default_factory=list)
    areas: list[Area] = field(default_factory=list)
    scale: str = Scale.SATISFIED.value
    guidance: str = ""  # for the team, on how to rate

    @property
    def goals(self) -> dict[str, Goal]:
        return {goal.code: goal for area in self.areas for goal in area.goals}

    @property
    def questions(self) -> dict[str, Question]:
        return {question.code: question for area in self.areas for question in area.questions}

    def area(self, code: str) -> Area | None:
        return next((area for area in self.areas if area.code == code), None)

    def level(self, number: int | None) -> Level | None:
        return next((level for level in self.levels if level.number == number), None)

    def up_to(self, level: int | None) -> Self:
        """The part that an assessment with this target level looks at."""
        if level is None:
            return self
        return replace(self, areas=[area for area in self.areas if (area.level or 0) <= level])

    def to_json(self) -> dict[str, Any]:
        return {"format": FORMAT} | asdict(self)

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> Self:
        parts: dict[str, Any] = {
            "levels": [Level(**level) for level in stored["levels"]],
            "features": [Feature(**feature) for feature in stored["features"]],
            "areas": [_area_from_json(area) for area in stored["areas"]],
        }
        return cls(**{name: value for name, value in (stored | parts).items() if name != "format"})


def _area_from_json(stored: dict[str, Any]) -> Area:
    goals = [Goal(**goal) for goal in stored["goals"]]
    questions = [Question(**question) for question in stored["questions"]]
    return replace(Area(**stored), goals=goals, questions=questions)
