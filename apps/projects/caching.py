"""Keeps figures that take long to work out until their project changes.

A revision is renewed just after a write's commit, and a crash can come between the two. So nothing that decides a
verdict may be kept here."""

from collections.abc import Callable
from typing import TypeVar

from django.core.cache import cache

from apps.projects.models import Project

T = TypeVar("T")
MAX_AGE_SECONDS = 600
_revision_sources: list[Callable[[Project], str | None]] = []


def follow_revisions(source: Callable[[Project], str | None]) -> None:
    """`source` gives a text that changes with every write to the project, or None if it has none."""
    _revision_sources[:] = [source]


def cached(project: Project, name: tuple[object, ...], compute: Callable[[], T]) -> T:
    """`name` holds all that the result depends on, other than the project's rows and the day."""
    # Read first, so that what a write overtakes is stored under a revision that nobody asks for again.
    revision = _revision_sources[0](project) if _revision_sources else None
    if revision is None:
        return compute()
    key = ":".join(map(str, ("project", project.pk, *name)))
    stamp, kept = (revision, project.today()), cache.get(key)
    if kept is None or kept[0] != stamp:
        kept = stamp, compute()
        cache.set(key, kept, MAX_AGE_SECONDS)
    result: T = kept[1]
    return result
