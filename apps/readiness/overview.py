"""Releases at a glance, from the recorded verdicts, in a few queries however many there are."""

from collections import Counter
from dataclasses import dataclass
from datetime import date

from django.db.models import Exists, OuterRef

from apps.planning.models import Objective
from apps.projects.models import Project, Release, ReleaseQuerySet
from apps.readiness.models import GateSettings, SignOff, Spell, Verdict
from apps.readiness.results import Dates
from apps.readiness.watching import awaiting_check

MOST_UNPLANNED_SHOWN = 3


@dataclass(frozen=True)
class Glance:
    release: Release
    spell: Spell | None
    is_behind: bool
    is_planned: bool

    @property
    def badge(self) -> tuple[str, str]:
        """A pass that may be out of date is not shown as one."""
        if self.spell is None or (self.is_behind and self.spell.verdict == Verdict.READY):
            return "neutral", "Being checked"
        return self.spell.tone, self.spell.get_verdict_display()

    @property
    def forecast(self) -> Dates | None:
        """For the whole release. A check by an earlier version has only that of the failure intensity."""
        summary = self.spell.summary if self.spell else {}
        return summary.get("release_date", summary.get("forecast"))

    @property
    def rank(self) -> tuple[bool, int, float, date]:
        """The worst verdict first, then the least chance of making its date, then the nearest date."""
        verdict = Verdict(self.spell.verdict) if self.spell else Verdict.INSUFFICIENT
        chance = self.forecast["probability"] if self.forecast else None
        return (
            not self.is_planned,
            list(Verdict).index(verdict),
            1 if chance is None else chance,
            self.release.planned_on or date.max,
        )


def glances(releases: ReleaseQuerySet) -> list[Glance]:
    signed = Exists(SignOff.objects.filter(release=OuterRef("pk")))
    rows = list(releases.under_way().select_related("project").annotate(is_signed=signed))
    current = Spell.objects.filter(release__in=releases.under_way(), is_current=True)
    spells = {spell.release_id: spell for spell in current}
    behind = awaiting_check(release.project_id for release in rows)
    aimed_at = set(
        Objective.objects.filter(release__in=releases.under_way()).values_list("release", flat=True)
    )
    aimed_at |= set(
        GateSettings.objects.filter(release__in=releases.under_way()).values_list("release", flat=True)
    )
    found = (
        Glance(row, spells.get(row.pk), row.project_id in behind, bool(row.planned_on) or row.pk in aimed_at)
        for row in rows
    )
    return sorted(found, key=lambda glance: glance.rank)


def without_old_versions(found: list[Glance]) -> tuple[list[Glance], list[tuple[Project, int]]]:
    """An import brings a tracker's old versions along, and those must not bury the rest. So where a project
    has many releases with no date, objective or gates of their own, they are only counted."""
    unplanned = Counter(glance.release.project for glance in found if not glance.is_planned)
    counted = {project: number for project, number in unplanned.items() if number > MOST_UNPLANNED_SHOWN}
    kept = [glance for glance in found if glance.is_planned or glance.release.project not in counted]
    return kept, list(counted.items())
