"""Keeps figures that take long to work out until their project changes.

A revision is renewed just after a write's commit, and a crash can come between the two. So a verdict of
"ready", and anything that could lead to one, must never be kept here."""

import hashlib
from collections.abc import Callable
from typing import TypeVar

from django.core.cache import cache
from django.db import connection

from apps.projects.models import Project

T = TypeVar("T")
MAX_AGE_SECONDS = 600
_revision_sources: list[Callable[[Project], str | None]] = []


def follow_revisions(source: Callable[[Project], str | None]) -> None:
    """`source` gives a text that changes with every write to the project, or None if it has none."""
    _revision_sources[:] = [source]


def cached(
    project: Project,
    name: tuple[object, ...],
    compute: Callable[[], T],
    *,
    version: object = None,
    keep: Callable[[T], bool] = lambda result: True,
) -> T:
    """`name` and `version` hold all that the result depends on, other than the project's rows and the day.
    A new `version` takes the place of the old."""
    # A transaction may have written what no revision shows yet, and may store what it reads.
    is_usable = _revision_sources and not connection.in_atomic_block
    # Read first, so that what a write overtakes is stored under a revision that nobody asks for again.
    if not (revision := is_usable and _revision_sources[0](project)):
        return compute()
    return cached_by_version(project, name, (revision, version), compute, keep=keep)


def cached_by_version(
    project: Project,
    name: tuple[object, ...],
    version: object,
    compute: Callable[[], T],
    *,
    keep: Callable[[T], bool] = lambda result: True,
) -> T:
    """Kept through writes, until `version` or the day changes."""
    if connection.in_atomic_block:
        return compute()
    key = f"project:{project.pk}:{hashlib.sha256(repr(name).encode()).hexdigest()}"
    stamp = project.today(), version
    kept: tuple[object, T] | None = cache.get(key)
    if kept and kept[0] == stamp:
        return kept[1]
    result = compute()
    if keep(result):
        cache.set(key, (stamp, result), MAX_AGE_SECONDS)
    return result
