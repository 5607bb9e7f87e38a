from typing import Any

from django.db import transaction
from django.urls import reverse

from apps.accounts.models import User
from apps.actions.models import Status
from apps.actions.services import save_action
from apps.causal import services
from apps.causal.forms import PreventiveActionForm
from apps.causal.models import CausalAnalysis, PreventiveAction
from apps.causal.organisation import worked_elsewhere
from apps.causal.tables import PreventiveActionTable
from apps.causal.targets import target_names
from apps.causal.tree import Fishbone
from apps.causal.views.analyses import StepView
from apps.projects.project_choice import chosen_projects
from apps.projects.scoped_views import ProjectEditView, ProjectFormView


def actions_context(analysis: CausalAnalysis, user: User) -> dict[str, Any]:
    """The actions, and the ranked root causes with the actions that work on each or on a cause above it."""
    listed: Any = analysis.actions.all()
    actions = list(listed.for_listing(user).prefetch_related("causes"))
    fishbone = Fishbone(analysis)
    tied = [
        {cause.pk for cause in action.causes.all()} for action in actions if action.status != Status.DROPPED
    ]
    lineages: dict[Any, set[Any]] = {None: set()}
    for node in fishbone.causes:
        lineages[node.id] = lineages[node.parent] | {node.id}
    efforts = [action.effort_hours for action in actions if action.effort_hours is not None]
    return {
        "fishbone": fishbone,
        "ranking": [
            (node, sum(bool(lineages[node.id] & ids) for ids in tied)) for node in fishbone.root_causes
        ],
        "actions": actions,
        "table": PreventiveActionTable(actions),
        "pending": sum(action.is_pending for action in actions),
        "overdue": sum(action.is_overdue for action in actions),
        "effort_hours": sum(efforts) if efforts else None,
        "without_effort": len(actions) - len(efforts),
    }


class ActionsView(StepView):
    template_name = "causal/actions.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        others = [project for project in chosen_projects(self.user) if project != self.project]
        elsewhere = worked_elsewhere(others, self.object.by, target_names(self.object))
        return super().get_context_data(
            **actions_context(self.object, self.user), elsewhere=elsewhere, **kwargs
        )


class ActionAddView(ProjectFormView):
    model = CausalAnalysis
    form_class = PreventiveActionForm
    title = "New preventive action"

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {
            "instance": services.blank_action(self.get_object()),
            "initial": {"causes": self.request.GET.getlist("cause")},
        }

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(cancel_url=self.url("causal:actions", self.kwargs["pk"]), **kwargs)

    @transaction.atomic
    def save(self, form: PreventiveActionForm) -> str:
        action = save_action(form.save(commit=False), self.user)
        form.save_m2m()
        return action.origin_url


class ActionEditView(ProjectEditView):
    model = PreventiveAction
    form_class = PreventiveActionForm

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(**kwargs) | {
            "delete_url": reverse("actions:delete", args=[self.object.pk])
        }

    def store(self, instance: PreventiveAction) -> None:
        save_action(instance, self.user)

    def next_url(self, instance: PreventiveAction) -> str:
        return instance.origin_url
