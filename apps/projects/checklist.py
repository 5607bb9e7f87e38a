"""The steps from a new project to its first answer. Each app declares its own in `extensions.py`."""

from collections.abc import Callable
from dataclasses import dataclass

from apps.projects.models import Project


@dataclass(frozen=True)
class Step:
    order: int
    title: str
    reason: str
    routes: dict[str, str]  # by the words on their buttons; each takes the project's slug
    is_done: Callable[[Project], bool]


_STEPS: list[Step] = []


def add_step(step: Step) -> None:
    _STEPS.append(step)
    _STEPS.sort(key=lambda entry: entry.order)


def steps_done(project: Project) -> list[tuple[Step, bool]]:
    return [(step, step.is_done(project)) for step in _STEPS]
