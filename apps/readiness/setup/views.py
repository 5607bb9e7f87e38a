from functools import cached_property
from typing import Any

from django.contrib import messages

from apps.core.formatting import counted
from apps.projects.models import Role
from apps.projects.scoped_views import ProjectFormView
from apps.readiness.setup.forms import SetupForm
from apps.readiness.setup.services import set_up
from apps.readiness.setup.suggestions import Suggestions

_VERSIONS_NAMED = 10


class SetupView(ProjectFormView):
    form_class = SetupForm
    template_name = "readiness/setup.html"
    write_role = Role.MANAGER
    title = "Set up releases and gates"
    introduction = "SRel has filled this in from the project's defects. Check it and save; all of it can be changed later."

    @cached_property
    def suggestions(self) -> Suggestions:
        return Suggestions(self.project)

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"suggestions": self.suggestions}

    def save(self, form: SetupForm) -> str:
        outcome = set_up(self.suggestions, form.choices(), self.user)
        sentences = [f"{counted(outcome.under_way, 'release is', 'releases are')} under way."]
        if outcome.shipped:
            sentences.append(
                f"{outcome.shipped:,} got a ship date, of which {outcome.estimated:,} are estimated."
            )
        if outcome.remapped:
            sentences.append(f"{counted(outcome.remapped, 'defect')} got another severity.")
        messages.success(self.request, " ".join(sentences))
        if unknown := outcome.unknown_versions:
            more = f" and {len(unknown) - _VERSIONS_NAMED:,} more" if len(unknown) > _VERSIONS_NAMED else ""
            messages.info(
                self.request,
                f"The file also names {', '.join(unknown[:_VERSIONS_NAMED])}{more}, which the project does not have.",
            )
        return self.url("readiness:releases")
