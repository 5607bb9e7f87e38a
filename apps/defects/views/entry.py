"""Logging and editing one defect."""

from typing import Any

from django.contrib import messages
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase, QueryDict
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.html import format_html

from apps.core.errors import InputError
from apps.core.forms import errors_shown_on
from apps.defects import activity, history, regressions, services
from apps.defects.fields import LONGEST_TITLE
from apps.defects.forms import EditDefectForm, NewDefectForm
from apps.defects.models import Defect, Occurrence
from apps.defects.proposals import Proposal, proposed_release
from apps.defects.search import similar_defects
from apps.projects.scoped_views import ProjectFormView, ProjectView

KEPT_FOR_THE_NEXT = ("release", "component", "phase_found", "how_found")


class ByNumber(ProjectView):
    model = Defect

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        """Mails and other defects' texts go on linking to one that has been deleted."""
        try:
            return super().dispatch(request, *args, **kwargs)
        except Http404:
            if not hasattr(self, "project") or request.method != "GET":
                raise
            if not (
                entry := self.project.trashed_defects.defer("snapshot")
                .filter(number=kwargs["defect_number"])
                .first()
            ):
                raise
            return render(
                request, "defects/trash/gone.html", {"project": self.project, "entry": entry}, status=404
            )

    def get_object(self, queryset: Any = None) -> Defect:
        related = [name for name, field in history.FIELDS.items() if field.many_to_one]
        defects = self.get_queryset().select_related(*related)
        defect: Defect = get_object_or_404(defects, number=self.kwargs["defect_number"])
        defect.project = self.project
        return defect


class NewDefectView(ProjectFormView):
    form_class = NewDefectForm
    template_name = "defects/new.html"
    title = "New defect"
    proposal = Proposal(None)

    def get_initial(self) -> dict[str, Any]:
        given = {name: self.request.GET[name] for name in KEPT_FOR_THE_NEXT if name in self.request.GET}
        if "release" not in given:
            self.proposal = proposed_release(self.project, self.user)
        return {"release": self.proposal.release, **given}

    def get_form(self, form_class: Any = None) -> Any:
        form = super().get_form(form_class)
        form.fields["release"].help_text = "" if form.is_bound else self.proposal.reason
        return form

    @transaction.atomic
    def save(self, form: NewDefectForm) -> str:
        if known := form.cleaned_data["same_as"]:
            return self.add_to(known.duplicate_of or known, form.cleaned_data)
        defect = services.fill(form.save(commit=False), {"labels": form.typed_labels()})
        services.create_defect(defect, self.user)
        activity.attach(defect, self.user, form.cleaned_data["file"])
        link = format_html('Logged <a href="{}">{}</a>.', defect.get_absolute_url(), defect)
        messages.success(self.request, link)
        if "another" not in self.request.POST:
            return defect.get_absolute_url()
        kept = QueryDict(mutable=True)
        kept.update({name: form.data.get(name, "") for name in KEPT_FOR_THE_NEXT})
        return f"{self.url('defects:add')}?{kept.urlencode()}"

    def add_to(self, defect: Defect, report: dict[str, Any]) -> str:
        """The report is a further failure of a known defect, which gains what was typed and attached."""
        occurrence = Occurrence(
            defect=defect, note=report["title"], occurred_at=report["found_at"] or timezone.now()
        )
        activity.add_occurrence(occurrence, self.user, report["release"])
        if report["description"]:
            activity.add_comment(defect, self.user, report["description"])
        activity.attach(defect, self.user, report["file"])
        messages.success(self.request, f"Your report is added to #{defect.number} as a further failure.")
        return defect.get_absolute_url()


class KeepClosedView(ByNumber):
    def post(self, request: HttpRequest, defect_number: int) -> HttpResponse:
        defect = self.get_object()
        try:
            regressions.keep_closed(defect, self.user)
        except InputError as error:
            messages.error(request, error.message)
        return redirect(defect)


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
                with transaction.atomic():
                    changes, version = form.changes(), form.cleaned_data["version"]
                    return redirect(
                        services.change_defect(form.instance, self.user, changes, version=version)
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
