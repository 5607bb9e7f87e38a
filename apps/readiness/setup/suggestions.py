"""What SRel would choose for a project, from its logs."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property

from django.db.models import Count, Max

from apps.core.formatting import counted
from apps.defects.importing.queries import chosen_severities
from apps.defects.importing.reading.fields import name_key
from apps.defects.models import Defect, Severity
from apps.planning.models import Objective
from apps.projects.models import Project, Release
from apps.projects.ship_dates import VersionActivity, estimate_ship_dates
from apps.readiness.choosing import stored_thresholds
from apps.readiness.gates import GATES
from apps.readiness.gates.defects import REPORT_RATE_GATE
from apps.readiness.gates.reliability import CHANCE_GATE, RATIO_GATE
from apps.readiness.models import GateSettings
from apps.testruns.queries import clock_exposure, testing

DEFAULT_SHARE = 0.5  # a priority that most defects have is what the tracker fills in, not a judgement
_FEWEST_FOR_A_DEFAULT = 30
MAX_PRIORITIES = 30
_NEED_EXPOSURE = (RATIO_GATE, CHANCE_GATE, "trend")


@dataclass(frozen=True)
class ReleaseSuggestion:
    release: Release
    is_under_way: bool
    shipped_on: date | None  # offered also for one that seems to be under way
    basis: str


@dataclass(frozen=True)
class PrioritySuggestion:
    priority: str
    defects: int
    share: float
    open_defects: int
    present: Severity | None
    suggested: Severity | None

    @property
    def is_default(self) -> bool:
        return self.suggested != self.present


@dataclass(frozen=True)
class GateSuggestion:
    key: str
    title: str
    is_on: bool
    remark: str


class Suggestions:
    def __init__(self, project: Project) -> None:
        self.project = project
        self.defects = Defect.objects.in_project(project).order_by()

    @cached_property
    def log_ends(self) -> date | None:
        moments = self.defects.aggregate(Max("found_at"), Max("closed_at")).values()
        return max(map(self._day, filter(None, moments)), default=None)

    def _day(self, moment: datetime) -> date:
        return moment.astimezone(self.project.zone).date()

    @cached_property
    def releases(self) -> list[ReleaseSuggestion]:
        """For those that are not known to have shipped or been given up, the newest first."""
        releases = list(self.project.releases.all())
        activity = self._activity(releases)
        estimates = estimate_ship_dates(list(activity.values()), self.log_ends or self.project.today())
        cared_for = {
            *Objective.objects.in_project(self.project).values_list("release", flat=True),
            *GateSettings.objects.in_project(self.project).values_list("release", flat=True),
        }
        suggestions = []
        for release in (row for row in releases if not (row.released_on or row.abandoned_on)):
            own, estimate = activity[release.pk], estimates[release.name]
            is_planned = bool(release.planned_on or release.starts_on or release.pk in cared_for)
            is_under_way = estimate is None or (is_planned and not release.superseded_on)
            day = estimate or own.finished_on
            day = day and min(max(day, release.starts_on or day), self.project.today())
            fixes = len(own.own_fixes) + len(own.shared_fixes)
            basis = f"{counted(fixes, 'fix', 'fixes')}, {own.open_targets:,} still to fix, {len(own.reports):,} found in it"
            suggestions.append(ReleaseSuggestion(release, is_under_way, day, basis))
        return suggestions

    def _activity(self, releases: list[Release]) -> dict[int, VersionActivity]:
        activity = {row.pk: VersionActivity(row.name, day=row.released_on) for row in releases}
        fixed = self.defects.filter(resolution=Defect.Resolution.FIXED)
        for defects, field, moment, into in (
            (fixed, "target_release", "closed_at", "own_fixes"),
            (fixed, "also_fixed_in", "closed_at", "shared_fixes"),
            (self.defects, "release", "found_at", "reports"),
            (self.defects, "also_affects", "found_at", "reports"),
        ):
            for release, when in defects.filter(**{f"{field}__isnull": False}).values_list(field, moment):
                if when:
                    getattr(activity[release], into).append(self._day(when))
        for field in ("target_release", "also_fixed_in"):
            for release, count in self.defects.open().values_list(field).annotate(Count("pk")):
                if release:
                    activity[release].open_targets += count
        return activity

    @cached_property
    def priorities(self) -> list[PrioritySuggestion]:
        """The tracker's commonest words, the gravest first."""
        severities = {row.pk: row for row in self.project.severities.all()}
        given: dict[str, Counter[int | None]] = defaultdict(Counter)
        still_open: Counter[str] = Counter()
        rows = self.defects.exclude(tracker_priority="").values_list("tracker_priority", "severity", "status")
        for priority, severity, status, count in rows.annotate(Count("pk")):
            given[priority][severity] += count
            still_open[priority] += count * (status in Defect.OPEN_STATUSES)
        total, settled = sum(counts.total() for counts in given.values()), chosen_severities(self.project)
        minor = next((row for row in severities.values() if row.level == Severity.Level.MINOR), None)
        suggestions = []
        for priority in sorted(given, key=lambda word: -given[word].total())[:MAX_PRIORITIES]:
            counts = given[priority]
            present = severities.get(counts.most_common(1)[0][0] or 0)
            is_default = total >= _FEWEST_FOR_A_DEFAULT and counts.total() > DEFAULT_SHARE * total
            # Jira fills in Major. No tracker fills in a critical priority, so that is somebody's judgement.
            lower = (
                is_default
                and present
                and present.level == Severity.Level.MAJOR
                and name_key(priority) not in settled
            )
            suggested = (minor or present) if lower else present
            suggestions.append(
                PrioritySuggestion(
                    priority, counts.total(), counts.total() / total, still_open[priority], present, suggested
                )
            )
        return sorted(
            suggestions,
            key=lambda entry: (
                entry.present.level if entry.present else len(Severity.Level) + 1,
                entry.defects,
            ),
        )

    @cached_property
    def gates(self) -> list[GateSuggestion]:
        """Those that the project's evidence can pass, unless a manager has chosen already."""
        runs = testing(self.project.test_runs.all())
        timed = runs.alias(on_clock=clock_exposure(self.project)).filter(on_clock__gt=0).exists()
        can_judge = timed or Objective.objects.in_project(self.project).exists()
        lacking = dict.fromkeys(
            () if can_judge else _NEED_EXPOSURE, "It needs an objective, and test runs with their time."
        )
        if not runs.filter(cases_run__gt=0).exists():
            lacking["pass-rate"] = "It needs test results, which CI can post."
        under_way = (entry.release for entry in reversed(self.releases) if entry.is_under_way)
        chosen = next(
            (found for release in under_way if (found := stored_thresholds(release)) is not None), None
        )
        suggestions = []
        for gate in sorted(GATES.values(), key=lambda gate: gate.order):
            suits = gate.key not in lacking and (
                not can_judge if gate.key == REPORT_RATE_GATE else gate.by_default(self.project)
            )
            is_on = suits if chosen is None else gate.key in chosen
            suggestions.append(
                GateSuggestion(gate.key, gate.title, is_on, lacking.get(gate.key, gate.explanation))
            )
        return suggestions
