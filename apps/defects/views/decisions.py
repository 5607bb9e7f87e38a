"""Deferring or accepting many defects at once, and withdrawing an acceptance."""

from typing import Any

from django.contrib import messages

from apps.core.formatting import counted
from apps.defects import decisions
from apps.defects.forms import DecisionForm
from apps.defects.models import Decision
from apps.defects.views.bulk import ChosenDefectsView
from apps.projects.models import Role
from apps.projects.scoped_forms import obvious_release
from apps.projects.scoped_views import ProjectDeleteView


class DecideView(ChosenDefectsView):
    form_class: Any = DecisionForm
    template_name = "defects/decide.html"
    title = "Defer or accept defects"
    write_role = Role.MANAGER

    def get_initial(self) -> dict[str, Any]:
        return super().get_initial() | {
            "release": self.request.GET.get("blocks") or obvious_release(self.project)
        }

    def save(self, form: Any) -> str:
        values = form.cleaned_data
        release, ids = values["release"], values["ids"]
        decided = decisions.decide(
            values["kind"], release, ids, self.user, values["reason"], values["target_release"]
        )
        others = (
            f" The other {len(ids) - decided:,} did not block it, and stay as they were."
            if decided < len(ids)
            else ""
        )
        messages.success(
            self.request,
            f"{counted(decided, 'defect')} no longer block{'s' * (decided == 1)} release {release}.{others}",
        )
        return self.url("readiness:release", release.pk)


class WithdrawView(ProjectDeleteView):
    model = Decision
    verb, outcome = "Withdraw", "withdrawn"
    write_role = Role.MANAGER
    consequence = (
        "The defect blocks releases again while it is open. Its history keeps the reason that was given."
    )

    def get_object(self, queryset: Any = None) -> Decision:
        decision: Decision = super().get_object()
        self.defect = decision.defect
        return decision

    def remove(self, instance: Decision) -> None:
        decisions.withdraw(instance, self.user)

    def next_url(self) -> str:
        return self.defect.get_absolute_url()
