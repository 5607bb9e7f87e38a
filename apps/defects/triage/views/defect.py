"""Triage of one defect: changing a field in place, and going on to the next."""

from dataclasses import asdict

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect

from apps.core.errors import InputError
from apps.defects.models import Defect
from apps.defects.tables import EditableDefectTable, for_table
from apps.defects.triage import editing
from apps.defects.triage.forms import FieldChangeForm
from apps.defects.triage.visits import ListVisit
from apps.projects.models import Role
from apps.projects.scoped_views import ProjectView


class FieldView(ProjectView):
    """Serves static/js/field-menu.js."""

    read_role = Role.MEMBER

    def defect(self, number: int, field: str) -> Defect:
        if field not in editing.EDITABLE:
            raise Http404
        return get_object_or_404(self.project.defects.all(), number=number)

    def get(self, request: HttpRequest, defect_number: int, field_name: str) -> HttpResponse:
        options = editing.options(self.defect(defect_number, field_name), field_name, self.user)
        return JsonResponse({"heading": editing.heading(field_name), "options": list(map(asdict, options))})

    def post(self, request: HttpRequest, defect_number: int, field_name: str) -> HttpResponse:
        defect, form = self.defect(defect_number, field_name), FieldChangeForm(request.POST)
        try:
            if not form.is_valid():
                raise InputError("A value cannot hold a null character.")
            defect = editing.change_field(defect, self.user, field_name, **form.cleaned_data)
            message, status = f"#{defect.number} saved. {editing.in_words(defect, field_name)}", 200
        except InputError as error:
            message, status = error.message, 409 if isinstance(error, editing.StaleValueError) else 400
        row = EditableDefectTable(list(for_table(self.project.defects.filter(pk=defect.pk)))).body()
        return JsonResponse({"message": message, "row": row}, status=status)


class StepView(ProjectView):
    """The neighbour is looked up only when asked for, so a defect's page pays nothing for the links."""

    backwards = False

    def get(self, request: HttpRequest, defect_number: int) -> HttpResponse:
        get_object_or_404(self.project.defects.only("project"), number=defect_number)
        visit = ListVisit.recall(request, self.project)
        try:
            number = visit.step(self.project, defect_number, backwards=self.backwards)
        except InputError:  # the filter names something that has gone, and the list will say what
            return redirect(visit.list_url(self.project, defect_number))
        if number is None:
            messages.info(
                request, f"#{defect_number} was the {'first' if self.backwards else 'last'} of this list."
            )
            return redirect(visit.list_url(self.project, defect_number))
        response = redirect(self.url("defects:detail", number))
        visit.keep_in(response, self.project, self.user)
        return response
