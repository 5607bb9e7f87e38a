"""A defect's page, and what is done from it."""

from typing import Any

from django import forms
from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.utils import timezone

from apps.core.downloads import uploaded_file
from apps.core.errors import InputError
from apps.core.forms import errors_shown_on
from apps.defects import activity, services
from apps.defects.forms import CommentForm, OccurrenceForm, ResolveForm
from apps.defects.models import Attachment, Comment, Defect, Occurrence
from apps.defects.views.entry import ByNumber
from apps.projects.scoped_views import ProjectDeleteView, ProjectPage, ProjectView

STEPS = {"start": Defect.Status.IN_PROGRESS, "close": Defect.Status.CLOSED, "reopen": Defect.Status.OPEN}
MOST_LISTED = 100


class DefectView(ByNumber, ProjectPage):
    """Each of the page's forms posts here with its own `action`, so that an error shows in place."""

    template_name = "defects/detail.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        defect = self.get_object()
        blank = {
            "comment_form": CommentForm(project=self.project),
            "occurrence_form": OccurrenceForm(project=self.project),
            "resolve_form": ResolveForm(project=self.project, initial={"fix_hours": defect.fix_hours}),
        }
        return super().get_context_data(
            defect=defect,
            timeline=activity.timeline(defect),
            occurrences=defect.occurrences.select_related("author").reverse()[:MOST_LISTED],
            occurrence_count=defect.occurrences.count(),
            duplicates=defect.duplicates.select_related("project")[:MOST_LISTED],
            **blank | kwargs,
        )

    def post(self, request: HttpRequest, defect_number: int) -> HttpResponse:
        defect, action = self.get_object(), request.POST.get("action", "")
        form: forms.BaseForm
        if action == "comment":
            form, write = CommentForm(request.POST, request.FILES, project=self.project), self.comment
        elif action == "occurrence":
            form, write = OccurrenceForm(request.POST, project=self.project), self.occurrence
        elif action == "resolve":
            form, write = ResolveForm(request.POST, project=self.project), self.resolve
        else:
            return self.step(defect, action)
        if form.is_valid():
            with errors_shown_on(form), transaction.atomic():
                write(defect, form.cleaned_data)
                return redirect(defect)
        return self.render_to_response(self.get_context_data(**{f"{action}_form": form}))

    def comment(self, defect: Defect, values: dict[str, Any]) -> None:
        if values["text"]:
            activity.add_comment(defect, self.user, values["text"])
        activity.attach(defect, self.user, values["file"])

    def occurrence(self, defect: Defect, values: dict[str, Any]) -> None:
        when = values["occurred_at"] or timezone.now()
        activity.add_occurrence(Occurrence(defect=defect, occurred_at=when, note=values["note"]), self.user)

    def resolve(self, defect: Defect, values: dict[str, Any]) -> None:
        given = {name: value for name, value in values.items() if value not in (None, "")}
        if values["duplicate_of"]:
            given["resolution"] = Defect.Resolution.DUPLICATE
        self.move(defect, given | {"status": Defect.Status.RESOLVED})

    def step(self, defect: Defect, action: str) -> HttpResponse:
        try:
            if action == "take":
                self.move(defect, {"assignee": self.user})
            elif action in STEPS:
                self.move(defect, {"status": STEPS[action]})
            else:
                raise InputError("The page sent an action that SRel does not know.")
        except InputError as error:
            messages.error(self.request, error.message)
        return redirect(defect)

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
