from typing import Any
from uuid import UUID

from django import forms
from django.db.models import Q
from django.http import HttpRequest, HttpResponse, HttpResponseBase, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render

from apps.core.downloads import uploaded_file
from apps.core.forms import errors_shown_on
from apps.defects.discussion import queries, services
from apps.defects.discussion.forms import EditCommentForm, ImageForm, PreviewForm
from apps.defects.discussion.models import PastedImage
from apps.defects.models import Comment
from apps.defects.views.entry import ByNumber
from apps.projects.models import Role
from apps.projects.scoped_views import ProjectFormView, ProjectView


def _refusal(form: forms.BaseForm) -> JsonResponse:
    return JsonResponse(
        {"problem": " ".join(str(e) for errors in form.errors.values() for e in errors)}, status=400
    )


class EditCommentView(ProjectFormView):
    """The defect's page takes the form from this one, and shows it in the comment's place."""

    model = Comment
    form_class = EditCommentForm
    template_name = "discussion/edit_comment.html"
    title = "Edit comment"

    def get_form_kwargs(self) -> dict[str, Any]:
        self.comment = comment = self.get_object()
        services.check_may_edit(comment, self.user)
        return super().get_form_kwargs() | {
            "initial": {"text": comment.text, "edits_seen": comment.revisions.count()},
            "text_format": comment.text_format,
            "auto_id": f"comment-{comment.pk}-%s",
        }

    def save(self, form: EditCommentForm) -> str:
        try:
            return services.edit_comment(self.comment, self.user, **form.cleaned_data).get_absolute_url()
        except services.CommentConflictError as conflict:
            self.extra_context = {"newer": conflict.current}
            form.data = {**form.cleaned_data, "edits_seen": conflict.current.revisions.count()}
            raise


class WatchView(ByNumber):
    write_role = Role.VIEWER

    def post(self, request: HttpRequest, defect_number: int) -> HttpResponse:
        defect = self.get_object()
        services.set_watching(defect, self.user, "stop" not in request.POST)
        if "HX-Request" not in request.headers:
            return redirect(defect)
        context = self.get_context_data(defect=defect, watchers=queries.watchers_of(defect))
        return render(request, "discussion/watchers.html", context)


class PreviewView(ProjectView):
    def post(self, request: HttpRequest) -> HttpResponse:
        if not (form := PreviewForm(request.POST)).is_valid():
            return _refusal(form)
        document = queries.document(**form.cleaned_data)
        return JsonResponse({"html": document.html(queries.targets_of(self.project, [document]))})


class PeopleView(ProjectView):
    """Whom `@` can name."""

    def get(self, request: HttpRequest) -> HttpResponse:
        people = [{"username": user.username, "name": user.get_full_name()} for user in self.project.people()]
        return JsonResponse({"people": people})


class PasteImageView(ProjectView):
    def post(self, request: HttpRequest) -> HttpResponse:
        if (form := ImageForm(request.POST, request.FILES)).is_valid():
            with errors_shown_on(form):
                image = services.paste_image(self.project, self.user, form.cleaned_data["file"])
                return JsonResponse({"url": image.get_absolute_url()}, status=201)
        return _refusal(form)


class ImageView(ProjectView):
    model = PastedImage

    def get(self, request: HttpRequest, image_key: UUID) -> HttpResponseBase:
        """Until its text is saved, only its author sees it."""
        visible = self.get_queryset().filter(Q(attachment__isnull=False) | Q(author=self.user))
        image = get_object_or_404(visible.select_related("attachment"), key=image_key)
        return uploaded_file((image.attachment or image).file, image.name, image.image_type)
