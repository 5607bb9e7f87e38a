"""A project's causal analyses, for the apps above."""

from dataclasses import dataclass

from apps.actions.models import Status
from apps.causal.effect import Effect, measure_effect
from apps.causal.models import CausalAnalysis, PreventiveAction
from apps.causal.wording import Answer, effect_answer
from apps.projects.models import Project


@dataclass(frozen=True)
class AnalysisSummary:
    analysis: CausalAnalysis
    actions: list[PreventiveAction]
    effect: Effect

    @property
    def actions_done(self) -> int:
        return sum(action.status == Status.DONE for action in self.actions)

    @property
    def answer(self) -> Answer:
        """The verdict's tone, label and headline."""
        return effect_answer(self.effect)


def analysis_summaries(project: Project) -> list[AnalysisSummary]:
    """Newest first. Only an analysis whose actions are all finished costs queries of its own."""
    summaries = []
    for analysis in project.causal_analyses.prefetch_related("actions"):
        actions = list(analysis.actions.all())
        summaries.append(AnalysisSummary(analysis, actions, measure_effect(analysis, actions=actions)))
    return summaries
