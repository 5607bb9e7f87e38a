"""Editing many defects at once, and undoing that."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from apps.core.errors import InputError
from apps.core.formatting import counted
from apps.defects import bulk_edits
from apps.defects.bulk_forms import BulkForm
from apps.defects.locking import MAX_AT_ONCE, check_size
from apps.defects.models import BulkEdit
from apps.defects.views.log import FilteredView
from apps.defects.views.undo_messages import tell_with_undo
from apps.projects.models import Project
from apps.projects.scoped_views import ProjectFormView, ProjectPage, ProjectView


class ChosenDefectsView(FilteredView, ProjectFormView):
    """Fixes its defects when it opens, so that one logged meanwhile is not changed unseen."""

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        try:
            self.initial = {"ids": " ".join(map(str, self.chosen()))}
        except InputError as error:
            return self.back_to_list(error.message)
        return super().get(request, *args, **kwargs)

    def chosen(self) -> list[int]:
        if "selected" in self.request.GET:
            defects = self.get_queryset().filter(pk__in=whole_numbers(self.request.GET.getlist("selected")))
        else:
            defects = self.matching()
        check_size(count := defects.count())
        if not count:
            raise InputError("Tick the defects that you want to change first.")
        return list(defects.values_list("pk", flat=True))

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        context = super().get_context_data(cancel_url=self.list_url(), **kwargs)
        ids = whole_numbers(str(context["form"]["ids"].value() or "").split())[:MAX_AT_ONCE]
        return context | {"ids": ids, "count": len(ids), "first": self.get_queryset().filter(pk__in=ids[:10])}


def whole_numbers(texts: list[str]) -> list[int]:
    return [int(text) for text in texts if text.isdecimal() and len(text) < 19]


class BulkEditView(ChosenDefectsView):
    form_class = BulkForm
    template_name = "defects/bulk.html"
    title = "Edit several defects"

    def save(self, form: BulkForm) -> str:
        edit = bulk_edits.edit(self.project, form.cleaned_data["ids"], self.user, form.changes())
        tell_of_edit(self.request, self.project, edit)
        return self.list_url()


def tell_of_edit(request: HttpRequest, project: Project, edit: BulkEdit | None) -> None:
    if edit is None:
        messages.info(request, "Nothing changed: the defects were so already.")
        return
    url = reverse("defects:bulk_undo", args=[project.slug, edit.pk])
    tell_with_undo(request, f"Changed {counted(edit.changed, 'defect')}.", url, {"back": "list"})


class BulkEditListView(ProjectPage):
    template_name = "defects/bulk_edits.html"
    title = "Bulk edits"
    introduction = (
        "The latest edits of several defects at once. Undoing one leaves alone what has been changed since."
    )

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        edits = self.project.bulk_edits.defer("record").select_related("author", "undone_by")
        rows = [(edit, bulk_edits.may_undo(edit, self.user, self.project)) for edit in edits]
        return super().get_context_data(rows=rows, **kwargs)


class UndoView(ProjectView):
    model = BulkEdit

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        edits = self.url("defects:bulk_edits")
        try:
            edit = bulk_edits.undo(self.get_object(), self.user, self.project)
        except InputError as error:
            messages.error(request, error.message)
            return redirect(edits)
        if left := len({entry["number"] for entry in edit.left_alone}):
            messages.warning(
                request, f"The bulk edit is undone, except in {counted(left, 'defect')}, named below."
            )
            return redirect(edits)
        messages.success(request, f"The bulk edit of {counted(edit.changed, 'defect')} is undone.")
        return redirect(self.url("defects:list") if "back" in request.POST else edits)
