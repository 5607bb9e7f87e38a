"""Defects and their prevention across projects. Categories are the same where their names are."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from apps.actions.models import Status
from apps.causal.dimensions import UNCLASSIFIED, Dimension
from apps.causal.models import PreventiveAction
from apps.causal.pareto import Bar, Pareto, Weight, pareto, ranked
from apps.causal.statistics.verdict import Verdict
from apps.causal.summaries import AnalysisSummary, analysis_summaries
from apps.causal.targets import target_names
from apps.defects.models import Defect
from apps.projects.models import Project


def shared_name(name: str) -> str:
    """So that "User interface" and "user-interface" are one category."""
    return " ".join(name.casefold().replace("-", " ").replace("_", " ").split())


@dataclass(frozen=True)
class ProjectPart:
    project: Project
    category: int | str | None
    count: int


@dataclass
class SharedBar(Bar):
    parts: list[ProjectPart] = field(default_factory=list)  # largest first


def shared_pareto(projects: Sequence[Project], by: Dimension) -> Pareto:
    """By count, since each project weighs its severities in its own way."""
    bars: dict[str | None, SharedBar] = defaultdict(SharedBar)
    for project in projects:
        for own in pareto(project, Defect.objects.in_project(project).counted(), by, Weight.COUNT).results:
            bar = bars[None if own.id is None else shared_name(own.label)]
            if not bar.parts:
                bar.id, bar.label = own.id, own.label or UNCLASSIFIED
            bar.add(own.count, own.count, own.count)
            bar.parts.append(ProjectPart(project, own.id, own.count))
    for bar in bars.values():
        bar.parts.sort(key=lambda part: -part.count)
    return Pareto(by, Weight.COUNT, ranked(bars.values()))


@dataclass(frozen=True)
class Attempt:
    """An analysis whose actions have been measured."""

    summary: AnalysisSummary
    targets: list[str]

    @property
    def worked(self) -> bool:
        return self.summary.effect.verdict is Verdict.IMPROVED

    @property
    def actions(self) -> list[PreventiveAction]:
        """Those that the verdict is about."""
        later = self.summary.effect.follow_ups
        return [
            action for action in self.summary.actions if action.status == Status.DONE and action not in later
        ]


def attempts(projects: Sequence[Project], category: str = "") -> list[Attempt]:
    """The largest assured fall first. Those that did not work are kept, or one lucky success would hide them."""
    found = [
        Attempt(summary, target_names(summary.analysis))
        for project in projects
        for summary in analysis_summaries(project)
        if summary.effect.verdict is not Verdict.TOO_EARLY
    ]
    if category:
        found = [one for one in found if shared_name(category) in map(shared_name, one.targets)]

    def order(attempt: Attempt) -> tuple[bool, float]:
        ratio = attempt.summary.effect.rate_ratio
        return not attempt.worked, ratio.high if ratio else 1

    return sorted(found, key=order)


def worked_elsewhere(projects: Sequence[Project], by: str, categories: Sequence[str]) -> list[Attempt]:
    wanted = set(map(shared_name, categories))
    return [
        attempt
        for attempt in attempts(projects)
        if attempt.worked
        and attempt.summary.analysis.by == by
        and wanted.intersection(map(shared_name, attempt.targets))
    ]
