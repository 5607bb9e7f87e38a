"""Logging, editing and deleting one defect."""

from typing import Any

from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.html import format_html

from apps.core.forms import errors_shown_on
from apps.defects import activity, history, services
from apps.defects.fields import LONGEST_TITLE
from apps.defects.forms import EditDefectForm, NewDefectForm
from apps.defects.models import Defect
from apps.defects.search import similar_defects
from apps.projects.models import Role
from apps.projects.scoped_forms import obvious_release
from apps.projects.scoped_views import ProjectDeleteView, ProjectFormView, ProjectView

KEPT_FOR_THE_NEXT = ("release", "component", "phase_found", "how_found")


class ByNumber(ProjectView):
    model = Defect

    def get_object(self, queryset: Any = None) -> Defect:
        related = [name for name, field in history.FIELDS.items() if field.many_to_one]
        defects = self.get_queryset().select_related(*related)
        defect: Defect = get_object_or_404(defects, number=self.kwargs["defect_number"])
        defect.project = self.project
        return defect


class NewDefectView(ProjectFormView):
    form_class = NewDefectForm
    template_name = "defects/new.html"
    title = "Log a defect"

    def get_initial(self) -> dict[str, Any]:
        given = {name: self.request.GET[name] for name in KEPT_FOR_THE_NEXT if name in self.request.GET}
        return {"release": obvious_release(self.project), **given}

    @transaction.atomic
    def save(self, form: NewDefectForm) -> str:
        defect = services.create_defect(form.save(commit=False), self.user)
        activity.attach(defect, self.user, form.cleaned_data["file"])
        link = format_html('Logged <a href="{}">{}</a>.', defect.get_absolute_url(), defect)
        messages.success(self.request, link)
        if "another" not in self.request.POST:
            return defect.get_absolute_url()
        kept = QueryDict(mutable=True)
        kept.update({name: form.data.get(name, "") for name in KEPT_FOR_THE_NEXT})
        return f"{self.url('defects:add')}?{kept.urlencode()}"


class SimilarView(ProjectView):
    def get(self, request: HttpRequest) -> HttpResponse:
        similar = similar_defects(self.project, request.GET.get("title", "")[:LONGEST_TITLE])
        return render(request, "defects/similar.html", {"similar": similar})


class EditDefectView(ByNumber, ProjectFormView):
    form_class = EditDefectForm
    template_name = "defects/edit.html"

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"instance": self.get_object()}

    def form_valid(self, form: EditDefectForm) -> HttpResponse:
        with errors_shown_on(form):
            try:
                version = form.cleaned_data["version"]
                return redirect(
                    services.change_defect(form.instance, self.user, form.changes(), version=version)
                )
            except services.ConflictError as conflict:
                return self.show_conflict(form, conflict.current)
        return self.form_invalid(form)

    def show_conflict(self, form: EditDefectForm, current: Defect) -> HttpResponse:
        clashes = [
            {"label": form[name].label, "theirs": history.in_words(current, name)}
            for name in form.clashes_with(current)
        ]
        latest = current.changes.select_related("author").last()
        context = self.get_context_data(
            form=form.carried_over_to(current), conflict=True, clashes=clashes, latest=latest
        )
        return self.render_to_response(context, status=409)


class DeleteDefectView(ByNumber, ProjectDeleteView):
    write_role = Role.MANAGER
    list_route = "defects:list"
    consequence = (
        "Its comments, attachments and history go with it, for good. "
        "To keep the report but leave it out of every analysis, resolve it as invalid."
    )

    def remove(self, instance: Defect) -> None:
        services.delete_defect(instance)
