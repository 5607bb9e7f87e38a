"""The page that invites a pasted list of people."""

from collections import Counter
from dataclasses import asdict
from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.utils.decorators import method_decorator
from django.views.decorators.cache import never_cache

from apps.projects.forms import InvitationForm
from apps.projects.inviting import Invitation, InvitationStatus, invite_people
from apps.projects.models import Role
from apps.projects.scoped_views import ProjectFormView


@method_decorator(never_cache, name="dispatch")
class InviteView(ProjectFormView):
    """The outcome crosses the redirect in the session, and is shown once."""

    form_class = InvitationForm
    write_role = Role.MANAGER
    template_name = "projects/invite.html"
    title = "Invite people"
    submit_label = "Invite"

    @property
    def session_key(self) -> str:
        return f"invitations-{self.project.pk}"

    def save(self, form: InvitationForm) -> str:
        role = form.cleaned_data["role"]
        invitations = invite_people(
            self.project,
            form.cleaned_data["people"],
            Role(role),
            self.user,
            may_add_users=self.user.is_superuser,
            absolute_url=self.request.build_absolute_uri,
        )
        self.request.session[self.session_key] = [role, [asdict(invitation) for invitation in invitations]]
        return self.request.path

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        role, stored = request.session.pop(self.session_key, (Role.MEMBER, []))
        invitations = [Invitation(**row | {"status": InvitationStatus(row["status"])}) for row in stored]
        # What was refused stays in the form, to be put right and sent again.
        refused = [invitation.entry for invitation in invitations if invitation.username is None]
        counts = Counter(invitation.status for invitation in invitations)
        context = self.get_context_data(
            form=InvitationForm(project=self.project, initial={"people": "\n".join(refused), "role": role}),
            invitations=invitations,
            summary=", ".join(f"{count} {status.label.lower()}" for status, count in counts.items()),
            has_links=any(invitation.link for invitation in invitations),
            mail_enabled=settings.MAIL_ENABLED,
        )
        return self.render_to_response(context)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(cancel_url=self.url("projects:members"), **kwargs)
