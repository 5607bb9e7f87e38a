from collections.abc import Collection, Sequence
from datetime import datetime
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect
from django.utils.text import Truncator

from apps.core.errors import InputError
from apps.core.formatting import counted
from apps.defects.forms import ChosenDefectsForm
from apps.defects.locking import MAX_AT_ONCE
from apps.defects.models import TrashedDefect
from apps.defects.trash import services
from apps.defects.views.bulk import ChosenDefectsView, whole_numbers
from apps.defects.views.entry import ByNumber
from apps.defects.views.undo_messages import tell_with_undo
from apps.projects.models import Role
from apps.projects.scoped_views import ProjectPage, ProjectView

PAGE_SIZE = 50
MAX_NOTES_SHOWN = 20


def _named(rows: Sequence[object]) -> str:
    return f"“{Truncator(str(rows[0])).chars(100)}”" if len(rows) == 1 else counted(len(rows), "defect")


class Deleting(ProjectView):
    read_role = write_role = Role.MANAGER
    template_name: Any = "defects/trash/delete.html"

    def warnings(self, ids: Collection[int]) -> dict[str, Any]:
        chosen = self.project.defects.filter(pk__in=ids)
        return {
            "blocked": [release for release, found in services.blocked_by(self.project, ids) if found],
            "duplicates": self.project.defects.filter(duplicate_of__in=chosen).exclude(pk__in=ids).count(),
        }

    def move_to_trash(self, ids: Collection[int]) -> None:
        entries = services.delete_defects(self.project, ids, self.user)
        together = {"deleted_at": entries[0].deleted_at.isoformat()}
        tell_with_undo(
            self.request, f"Moved {_named(entries)} to the trash.", self.url("defects:restore"), together
        )


class DeleteDefectView(Deleting, ByNumber, ProjectPage):
    title = "Delete a defect"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        defect = self.get_object()
        shown = {"first": [defect], "count": 1, "cancel_url": defect.get_absolute_url()}
        return super().get_context_data(**shown, **self.warnings([defect.pk]), **kwargs)

    def post(self, request: HttpRequest, defect_number: int) -> HttpResponse:
        try:
            self.move_to_trash([self.get_object().pk])
        except InputError as error:
            messages.error(request, error.message)
        return redirect(self.url("defects:list"))


class DeleteDefectsView(Deleting, ChosenDefectsView):
    form_class = ChosenDefectsForm
    title = "Delete several defects"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        context = super().get_context_data(**kwargs)
        return context | self.warnings(context["ids"])

    def save(self, form: ChosenDefectsForm) -> str:
        self.move_to_trash(form.cleaned_data["ids"])
        return self.list_url()


class InTrash(ProjectView):
    read_role = write_role = Role.MANAGER

    def get_queryset(self) -> Any:
        return TrashedDefect.objects.in_project(self.project).restorable().defer("snapshot")

    def chosen(self, sent: QueryDict) -> list[TrashedDefect]:
        """By their ids, or all that were deleted at one moment, or all up to one."""
        entries = self.get_queryset()
        try:
            if "deleted_at" in sent:
                entries = entries.filter(deleted_at=datetime.fromisoformat(str(sent["deleted_at"])))
            elif "until" in sent:
                entries = entries.filter(deleted_at__lte=datetime.fromisoformat(str(sent["until"])))
            else:
                entries = entries.filter(
                    pk__in=whole_numbers(sent.getlist("only") or sent.getlist("selected"))
                )
        except ValueError:
            entries = entries.none()
        if not (found := list(entries[:MAX_AT_ONCE])):
            raise InputError("None of those defects is in the trash.")
        return found

    def back_to_trash(self, error: InputError) -> HttpResponse:
        messages.error(self.request, error.message)
        return redirect(self.url("defects:trash"))


class TrashView(InTrash, ProjectPage):
    template_name = "defects/trash/list.html"
    title = "Trash"
    introduction = (
        "Deleted defects are in no list or analysis. They wait here until you restore or purge them."
    )

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        entries = self.get_queryset().select_related("deleted_by").prefetch_related("blocked")
        page = Paginator(entries, PAGE_SIZE).get_page(self.request.GET.get("page"))
        return super().get_context_data(page=page, latest=self.get_queryset().first(), **kwargs)


class RestoreView(InTrash):
    def post(self, request: HttpRequest) -> HttpResponse:
        try:
            restored = services.restore_defects(self.project, self.chosen(request.POST), self.user)
        except InputError as error:
            return self.back_to_trash(error)
        messages.success(request, f"Restored {_named(restored.defects)}.")
        if notes := restored.notes:
            more = [f"The defects' histories have the other {len(notes) - MAX_NOTES_SHOWN:,} notes."]
            messages.warning(
                request, " ".join(notes[:MAX_NOTES_SHOWN] + more * (len(notes) > MAX_NOTES_SHOWN))
            )
        return redirect(restored.defects[0] if len(restored.defects) == 1 else self.url("defects:list"))


class PurgeView(InTrash, ProjectPage):
    """The address says which, so that the page that asks and the purge mean the same defects."""

    template_name = "defects/trash/purge.html"
    title = "Purge deleted defects"

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        try:
            entries = self.chosen(request.GET)
        except InputError as error:
            return self.back_to_trash(error)
        return self.render_to_response(self.get_context_data(first=entries[:10], count=len(entries)))

    def post(self, request: HttpRequest) -> HttpResponse:
        try:
            purged = services.purge(self.project, self.chosen(request.GET))
        except InputError as error:
            return self.back_to_trash(error)
        messages.success(request, f"Purged {counted(purged, 'defect')}.")
        return redirect(self.url("defects:trash"))
