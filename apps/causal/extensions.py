from typing import Any

from django.http import HttpRequest

from apps.actions.models import Action
from apps.causal.models import CauseTag, PreventiveAction
from apps.causal.tables import AnalysisTable, with_action_counts
from apps.causal.views.organisation import prevention_context, shared_pareto_context
from apps.core.registry import Section, add_link, panel
from apps.defects.models import Defect
from apps.projects.models import Project

SHOWN_IN_OVERVIEW = 5

add_link(Section.IMPROVE, "Pareto chart", "causal:pareto", 10)
add_link(Section.IMPROVE, "Causal analyses", "causal:analyses", 11)
panel("shared_pareto", "causal/shared_pareto.html")(shared_pareto_context)
panel("prevention", "causal/prevention.html")(prevention_context)


@panel("project", "causal/project_panel.html", order=60)
def recent_analyses(request: HttpRequest, project: Project) -> dict[str, Any] | None:
    analyses = list(with_action_counts(project.causal_analyses.all())[:SHOWN_IN_OVERVIEW])
    return {"table": AnalysisTable(analyses, orderable=False)} if analyses else None


@panel("defect", "causal/defect_panel.html")
def causes_of_defect(request: HttpRequest, defect: Defect, **slot: Any) -> dict[str, Any] | None:
    tags = CauseTag.objects.filter(defect=defect, cause__removed_at=None)
    causes = [tag.cause for tag in tags.select_related("cause__analysis__project")]
    return {"causes": causes} if causes else None


@panel("action", "causal/action_panel.html")
def causes_of_action(request: HttpRequest, action: Action) -> dict[str, Any] | None:
    preventive = PreventiveAction.objects.filter(pk=action.pk).first()
    return {"causes": preventive.causes.all()} if preventive else None
