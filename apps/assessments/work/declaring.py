"""How a source of evidence is declared."""

from collections.abc import Callable
from dataclasses import dataclass
from urllib.parse import urlencode

from django.urls import reverse

from apps.assessments.frameworks.structure import Area
from apps.projects.models import Project


@dataclass(frozen=True)
class Fact:
    label: str
    text: str


Facts = Callable[[Project], list[Fact]]
PooledFacts = Callable[[list[Project]], list[Fact]]


@dataclass(frozen=True)
class Source:
    slug: str
    title: str
    areas: frozenset[str]
    route: str
    facts: PooledFacts
    is_pooled: bool = False

    def groups(self, projects: list[Project]) -> list[list[Project]]:
        """The projects behind each entry."""
        return [projects] if self.is_pooled and projects else [[project] for project in projects]

    def url(self, group: list[Project]) -> str:
        if self.is_pooled:
            return f"{reverse(self.route)}?{urlencode([('project', project.slug) for project in group])}"
        return reverse(self.route, args=[group[0].slug])

    def bears_on(self, area: Area) -> bool:
        return self.slug in area.evidence or bool(self.areas & set(area.cmm_areas))


SOURCES: list[Source] = []


def source(title: str, *, areas: str = "", route: str) -> Callable[[Facts], Facts]:
    """Show a function's facts beside these SW-CMM areas and any area that names it as evidence, linked to
    the project's page at `route`. The function returns no facts for a project that has logged nothing of the kind."""

    def declare(facts: Facts) -> Facts:
        SOURCES.append(
            Source(_slug(facts), title, frozenset(areas.split()), route, lambda group: facts(group[0]))
        )
        return facts

    return declare


def pooled_source(title: str, *, areas: str, route: str) -> Callable[[PooledFacts], PooledFacts]:
    """As `source`, for facts about the assessed projects together, linked to a page across projects."""

    def declare(facts: PooledFacts) -> PooledFacts:
        SOURCES.append(Source(_slug(facts), title, frozenset(areas.split()), route, facts, is_pooled=True))
        return facts

    return declare


def _slug(facts: Facts | PooledFacts) -> str:
    return facts.__name__.replace("_", "-")
