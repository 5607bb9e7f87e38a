"""How a source of evidence is declared."""

from collections.abc import Callable
from dataclasses import dataclass

from apps.assessments.frameworks.structure import Area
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

    def bears_on(self, area: Area) -> bool:
        return self.slug in area.evidence or bool(self.areas & set(area.cmm_areas))


SOURCES: list[Source] = []


def source(title: str, *, areas: str = "", route: str) -> Callable[[Facts], Facts]:
    """Show a function's facts beside these SW-CMM areas and any area that names it as evidence, linked to
    the project's page at `route`. The function returns no facts for a project that has logged nothing of the kind."""

    def declare(facts: Facts) -> Facts:
        SOURCES.append(
            Source(facts.__name__.replace("_", "-"), title, frozenset(areas.split()), route, facts)
        )
        return facts

    return declare
