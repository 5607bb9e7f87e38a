"""The views of the list that someone can choose from: the ready-made ones, their own and the shared."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from urllib.parse import urlencode

from django.db.models import Q, QuerySet
from django.http import QueryDict
from django.utils.text import Truncator

from apps.accounts.models import User
from apps.defects.filters import DefectFilter
from apps.defects.models import Defect
from apps.defects.triage.models import SavedView
from apps.projects.models import Project, Release

_NOT_PART_OF_A_VIEW = ("page", "per_page", "selected")
MAX_RELEASES_OFFERED = 12


@dataclass(frozen=True)
class ListView:
    name: str
    query: str
    saved: SavedView | None = None


def canonical(query: str, *without: str) -> str:
    """One spelling for all query strings that give the same list."""
    pairs = {(name, value) for name, values in QueryDict(query).lists() for value in values if value}
    if [pair for pair in pairs if pair[0] in ("state", "status")] == [("state", "open")]:
        pairs ^= {("state", "open"), *(("status", status) for status in Defect.OPEN_STATUSES)}
    return urlencode(sorted(pair for pair in pairs if pair[0] not in (*_NOT_PART_OF_A_VIEW, *without)))


def saved_views(project: Project, user: User) -> QuerySet[SavedView]:
    """A private view is hidden from managers too."""
    return project.saved_views.filter(Q(owner=user) | Q(shared=True))


def standard_views(user: User) -> list[ListView]:
    queries = {
        "All": "",
        "Open": "state=open",
        "Mine": f"state=open&{urlencode({'assignee': user.username})}&sort=severity",
        "Untriaged": "untriaged=true",
    }
    return [ListView(name, canonical(query)) for name, query in queries.items()]


def blocking_views(releases: Iterable[Release]) -> list[ListView]:
    """One for each release under way, the first to be due first: by planned date, then by version."""
    under_way = [release for release in releases if not release.ended_on]
    # So many without a date are an import's old versions, not yet marked as shipped.
    direction = -1 if sum(not release.planned_on for release in under_way) > MAX_RELEASES_OFFERED else 1
    under_way.sort(key=lambda release: (release.planned_on or date.max, direction * release.position))
    return [ListView(f"Blocking {row.name}", f"blocks={row.pk}&sort=severity") for row in under_way]


class ViewTabs:
    """What stands above the list with these parameters. `releases` are all of the project's."""

    def __init__(
        self, project: Project, user: User, parameters: QueryDict, releases: Iterable[Release]
    ) -> None:
        self.query = canonical(parameters.urlencode())
        standard, blocking = standard_views(user), blocking_views(releases)
        saved = [ListView(view.name, view.query, view) for view in saved_views(project, user)]
        views, unsorted = [*saved, *standard, *blocking], canonical(self.query, "sort")
        exact = [view for view in views if view.query == self.query]
        alike = exact or [view for view in views if canonical(view.query, "sort") == unsorted]
        self.current = alike[0] if alike else None
        self.can_save = not exact
        self.can_change = bool(self.current and self.current.saved and self.current.saved.may_change(user))
        self.releases = (
            blocking[:MAX_RELEASES_OFFERED] if self.current in blocking and len(blocking) > 1 else []
        )
        self.views = [*standard, *([self.current] if self.current in blocking else blocking[:1]), *saved]

    def title(self, chosen: DefectFilter) -> str:
        if self.current and self.current.query:
            return self.current.name
        return Truncator(chosen.in_words()).chars(80) or "All defects"
