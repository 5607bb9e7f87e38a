"""How a source of evidence is declared."""

from collections.abc import Callable
from dataclasses import dataclass

from apps.projects.models import Project


@dataclass(frozen=True)
class Fact:
    label: str
    text: str


Facts = Callable[[Project], list[Fact]]


@dataclass(frozen=True)
class Source:
    slug: str
    title: str
    areas: frozenset[str]
    route: str
    facts: Facts


SOURCES: list[Source] = []


def source(title: str, *, areas: str, route: str) -> Callable[[Facts], Facts]:
    """Show a function's facts beside these SW-CMM areas, linked to the project's page at `route`.
    The function returns no facts for a project that has logged nothing of the kind."""

    def declare(facts: Facts) -> Facts:
        SOURCES.append(
            Source(facts.__name__.replace("_", "-"), title, frozenset(areas.split()), route, facts)
        )
        return facts

    return declare
