"""Defects for each unit of size, and what releases cost."""

import math
from collections.abc import Collection
from dataclasses import dataclass

from django.db.models import Count, Sum

from apps.defects.models import DefectQuerySet
from apps.projects.models import Component, Project, Release


@dataclass(frozen=True)
class ComponentDensity:
    component: int
    name: str
    defects: int
    size: float | None
    density: float | None


@dataclass(frozen=True)
class Density:
    size_unit: str
    components: list[ComponentDensity]  # densest first
    overall: float | None  # of the components that have a size
    without_component: int


@dataclass(frozen=True)
class ReleaseProductivity:
    release: int
    name: str
    shipped: bool
    size_written: float | None
    person_months: float | None
    productivity: float | None
    defects: int
    density: float | None
    fix_hours: float | None
    defects_with_fix_hours: int


@dataclass(frozen=True)
class Productivity:
    size_unit: str
    releases: list[ReleaseProductivity]  # oldest first
    without_release: int


def density(project: Project, defects: DefectQuerySet, only: Collection[Component] = ()) -> Density:
    """Give `only` where the defects are those of some components, or the others would seem to have none."""
    counts = dict(defects.order_by().values_list("component").annotate(count=Count("*")))
    # Where no defect names a component, the components' counts are unknown and not zero.
    classified = bool(counts.keys() - {None})
    rows = [
        ComponentDensity(
            pk, name, counts.get(pk, 0), size, _ratio(counts.get(pk, 0), size) if classified else None
        )
        for pk, name, size in project.components.values_list("pk", "name", "size")
        if not only or pk in {component.pk for component in only}
    ]
    rows.sort(key=lambda row: (row.density is None, -(row.density or 0), -row.defects))
    sized = [row for row in rows if row.density is not None]
    overall = _ratio(sum(row.defects for row in sized), sum(row.size or 0 for row in sized))
    return Density(project.size_unit, rows, overall, counts.get(None, 0))


def productivity(project: Project, defects: DefectQuerySet, only: Collection[Release] = ()) -> Productivity:
    groups = (
        defects.order_by()
        .values_list("release")
        .annotate(n=Count("*"), hours=Sum("fix_hours"), timed=Count("fix_hours"))
    )
    totals = {release: (count, hours, timed) for release, count, hours, timed in groups}
    rows = []
    for release in project.releases.reverse():
        if only and release not in only:
            continue
        count, hours, timed = totals.get(release.pk, (0, None, 0))
        written = release.changed_size or release.size
        rows.append(
            ReleaseProductivity(
                release=release.pk,
                name=release.name,
                shipped=release.released_on is not None,
                size_written=written,
                person_months=release.effort,
                productivity=_ratio(written, release.effort),
                defects=count,
                density=_ratio(count or None, written),
                fix_hours=hours,
                defects_with_fix_hours=timed,
            )
        )
    return Productivity(project.size_unit, rows, totals[None][0] if None in totals else 0)


def _ratio(amount: float | None, base: float | None) -> float | None:
    ratio = amount / base if amount is not None and base else None
    return ratio if ratio is not None and math.isfinite(ratio) else None
