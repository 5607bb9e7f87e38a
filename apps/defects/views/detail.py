"""A defect's page, and what is done from it."""

from typing import Any

from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.utils import timezone

from apps.core.downloads import uploaded_file
from apps.core.errors import InputError
from apps.defects import activity, services
from apps.defects.discussion.forms import CommentForm, OccurrenceForm, ResolveForm
from apps.defects.discussion.queries import watchers_of
from apps.defects.discussion.thread import thread_of
from apps.defects.models import Attachment, Comment, Defect, Occurrence
from apps.defects.views.entry import ByNumber
from apps.inbox.services import mark_page_read
from apps.projects.scoped_views import ProjectDeleteView, ProjectPage, ProjectView

STEPS = {"start": Defect.Status.IN_PROGRESS, "close": Defect.Status.CLOSED, "reopen": Defect.Status.OPEN}
FORMS: dict[str, Any] = {"occurrence": OccurrenceForm, "resolve": ResolveForm}
MOST_LISTED = 100


class DefectView(ByNumber, ProjectPage):
    """Each of the page's buttons posts here with its own `action`, so that an error shows in place.

    A comment that comes with any action is saved with it: both or neither.
    """

    template_name = "defects/detail.html"

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        response = super().get(request, *args, **kwargs)
        mark_page_read(self.user, request.path)
        return response

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        defect = self.get_object()
        blank = {
            "comment_form": CommentForm(project=self.project),
            "occurrence_form": OccurrenceForm(project=self.project),
            "resolve_form": ResolveForm(project=self.project, initial={"fix_hours": defect.fix_hours}),
        }
        return super().get_context_data(
            defect=defect,
            thread=thread_of(defect),
            watchers=watchers_of(defect),
            occurrences=defect.occurrences.select_related("author").reverse()[:MOST_LISTED],
            occurrence_count=defect.occurrences.count(),
            duplicates=defect.duplicates.select_related("project")[:MOST_LISTED],
            **blank | kwargs,
        )

    def post(self, request: HttpRequest, defect_number: int) -> HttpResponse:
        defect, action = self.get_object(), request.POST.get("action", "")
        comment = CommentForm(request.POST, request.FILES, project=self.project, required=action == "comment")
        form = FORMS[action](request.POST, project=self.project) if action in FORMS else comment
        context: dict[str, Any] = {f"{action}_form": form, "comment_form": comment}
        if comment.is_valid() and form.is_valid():
            try:
                with transaction.atomic():
                    self.act(defect, action, form.cleaned_data)
                    return redirect(self.add_comment(defect, comment.cleaned_data, action))
            except InputError as error:
                if holder := next((f for f in (form, comment) if error.field in f.fields), None):
                    holder.add_error(error.field, error.message)
                else:
                    messages.error(request, error.message)
        if comment.errors and action != "comment":
            messages.error(request, "Nothing was saved, because of the comment. See the note beside it.")
        return self.render_to_response(self.get_context_data(**context))

    def add_comment(self, defect: Defect, values: dict[str, Any], action: str) -> Comment | Defect:
        """Returns where to go next."""
        comment = activity.add_comment(defect, self.user, values["text"]) if values["text"] else None
        activity.attach(defect, self.user, values["file"])
        return comment if comment and action == "comment" else defect

    def act(self, defect: Defect, action: str, values: dict[str, Any]) -> None:
        if action == "occurrence":
            when = values["occurred_at"] or timezone.now()
            activity.add_occurrence(
                Occurrence(defect=defect, occurred_at=when, note=values["note"]), self.user
            )
        elif action == "resolve":
            given = {name: value for name, value in values.items() if value not in (None, "")}
            if values["duplicate_of"]:
                given["resolution"] = Defect.Resolution.DUPLICATE
            self.move(defect, given | {"status": Defect.Status.RESOLVED})
        elif action == "take":
            self.move(defect, {"assignee": self.user})
        elif action in STEPS:
            self.move(defect, {"status": STEPS[action]})
        elif action != "comment":
            raise InputError("The page sent an action that SRel does not know.")

    def move(self, defect: Defect, values: dict[str, Any]) -> None:
        """A button acts on what the page showed: closing must not bury a defect that was reopened meanwhile."""
        if self.request.POST.get("seen") != defect.status:
            raise InputError(f"Someone else has made this defect {defect.standing.lower()} meanwhile.")
        services.change_defect(defect, self.user, values, version=defect.version)


class AttachmentView(ProjectView):
    model = Attachment

    def get(self, request: HttpRequest, pk: int) -> HttpResponseBase:
        attachment = self.get_object()
        return uploaded_file(attachment.file, attachment.name, attachment.image_type)


class RemoveEntryView(ProjectDeleteView):
    def remove(self, instance: activity.Entry) -> None:
        activity.remove_entry(instance, self.user, self.project)

    def get_object(self, queryset: Any = None) -> activity.Entry:
        entry: activity.Entry = super().get_object()
        self.defect = entry.defect
        return entry

    def next_url(self) -> str:
        return self.defect.get_absolute_url()


class RemoveAttachmentView(RemoveEntryView):
    model = Attachment


class RemoveCommentView(RemoveEntryView):
    model = Comment


class RemoveOccurrenceView(RemoveEntryView):
    model = Occurrence
