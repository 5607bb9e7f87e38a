"""Releases at a glance, from the recorded verdicts, in a few queries however many there are."""

from collections import Counter
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from functools import cached_property
from typing import Any

from django.db.models import Exists, OuterRef
from django.utils import timezone

from apps.planning.models import Objective
from apps.projects.models import Project, Release, ReleaseQuerySet
from apps.readiness.figures import BADGES
from apps.readiness.gates import Status
from apps.readiness.models import GateSettings, SignOff, Spell, Verdict
from apps.readiness.queries import brief_report
from apps.readiness.results import ReleaseDate, Report
from apps.readiness.sparklines import DateBar, Sparkline, date_bar, sparkline
from apps.readiness.summary import FORMAT, FailureRate, OpenBlockers, Summary
from apps.readiness.watching import awaiting_check

MOST_UNPLANNED_SHOWN = 3
MAX_CHECK_AGE = timedelta(hours=2)  # a worker checks every hour


@dataclass(frozen=True)
class Glance:
    release: Release
    verdict: Verdict | None = None  # None until it has been checked
    summary: Summary | None = None
    checked_at: datetime | None = None
    is_behind: bool = False
    is_planned: bool = True
    is_signed: bool = False

    @property
    def trusted_verdict(self) -> Verdict | None:
        """A pass that may be out of date is not shown as one."""
        return None if self.is_behind and self.verdict == Verdict.READY else self.verdict

    @property
    def badge(self) -> tuple[str, str]:
        verdict = self.trusted_verdict
        return (verdict.tone, verdict.label) if verdict else ("neutral", "Being checked")

    @property
    def forecast(self) -> ReleaseDate | None:
        return self.summary["release_date"] if self.summary else None

    @property
    def days_left(self) -> int | None:
        planned = self.release.planned_on
        return (planned - self.release.project.today()).days if planned else None

    @cached_property
    def open_blockers(self) -> OpenBlockers | None:
        blockers = self.summary["open_blockers"] if self.summary else None
        if blockers and self.is_behind and blockers["status"] == Status.PASS:
            unknown = [row | {"open": None} for row in blockers["severities"]]
            return OpenBlockers(
                status=Status.UNKNOWN.value, open=None, is_doubtful=True, severities=unknown, weekly=[]
            )
        return blockers

    @cached_property
    def failure_rate(self) -> FailureRate | None:
        rate = self.summary["failure_rate"] if self.summary else None
        if rate and self.is_behind and rate["tone"] == "good":
            return rate | {"tone": "neutral", "label": "Being checked"}
        return rate

    @property
    def gates(self) -> list[str]:
        """The status of each, the worst first. None are known while the summary may be out of date."""
        statuses = self.summary["gates"] if self.summary and not self.is_behind else []
        return sorted(statuses, key=list(BADGES).index)

    @property
    def gates_passed(self) -> int:
        return self.gates.count(Status.PASS)

    @property
    def held_by(self) -> list[str]:
        return self.summary["blocking"] if self.summary else []

    @property
    def date_bar(self) -> DateBar | None:
        return date_bar(self.release.project.today(), self.release.planned_on, self.forecast)

    @property
    def blockers_line(self) -> Sparkline | None:
        if (blockers := self.open_blockers) is None:
            return None
        limits = [row["allowed"] for row in blockers["severities"]]
        # A sum of limits is no limit: two critical defects fail, however many major ones are allowed.
        return sparkline(blockers["weekly"], sum(limits) if len(limits) == 1 or not any(limits) else None)

    @property
    def rate_line(self) -> Sparkline | None:
        rate = self.failure_rate
        return sparkline(rate["past"], rate["objective"], log=True) if rate else None

    @property
    def rank(self) -> tuple[bool, int, float, date, int]:
        """The worst verdict first, then the least chance of making its date, then the one due first."""
        chance = self.forecast["probability"] if self.forecast else None
        return (
            not self.is_planned,
            list(Verdict).index(self.verdict or Verdict.INSUFFICIENT),
            1 if chance is None else chance,
            self.release.planned_on or date.max,
            self.release.position,
        )


def glances(releases: ReleaseQuerySet) -> list[Glance]:
    signed = Exists(SignOff.objects.filter(release=OuterRef("pk")))
    rows: list[Any] = list(releases.under_way().select_related("project").annotate(is_signed=signed))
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
        _recorded(
            Glance(row, is_planned=bool(row.planned_on) or row.pk in aimed_at, is_signed=row.is_signed),
            spells.get(row.pk),
            is_awaited=row.project_id in behind,
        )
        for row in rows
    )
    return sorted(found, key=lambda glance: glance.rank)


def _recorded(glance: Glance, spell: Spell | None, *, is_awaited: bool) -> Glance:
    """Evidence ages from one day to the next, and a worker may have stopped."""
    if spell is None:
        return replace(glance, is_behind=True)
    project, summary = (
        glance.release.project,
        spell.summary if spell.summary.get("format") == FORMAT else None,
    )
    is_old = (
        spell.checked_at.astimezone(project.zone).date() < project.today()
        or timezone.now() - spell.checked_at > MAX_CHECK_AGE
    )
    is_behind = is_awaited or is_old or summary is None
    return replace(
        glance,
        verdict=Verdict(spell.verdict),
        summary=summary,
        checked_at=spell.checked_at,
        is_behind=is_behind,
    )


def present_glance(glance: Glance) -> tuple[Glance, Report]:
    """As the readiness page has it now, whatever is on record."""
    report, summary = brief_report(glance.release)
    checked_at = datetime.fromisoformat(report["checked_at"])
    verdict = Verdict(report["verdict"])
    return replace(glance, verdict=verdict, summary=summary, checked_at=checked_at, is_behind=False), report


def without_old_versions(found: list[Glance]) -> tuple[list[Glance], list[tuple[Project, int]]]:
    """An import brings a tracker's old versions along, and those must not bury the rest. So where a project
    has many releases with no date, objective or gates of their own, they are only counted."""
    unplanned = Counter(glance.release.project for glance in found if not glance.is_planned)
    counted = {project: number for project, number in unplanned.items() if number > MOST_UNPLANNED_SHOWN}
    kept = [glance for glance in found if glance.is_planned or glance.release.project not in counted]
    return kept, list(counted.items())
