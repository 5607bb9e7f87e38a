"""Reading, loading and downloading frameworks."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.views import View, generic

from apps.accounts.models import signed_in
from apps.assessments import library
from apps.assessments.forms import FrameworkForm
from apps.assessments.frameworks.spreadsheet import TEMPLATE, write_framework
from apps.assessments.work.declaring import SOURCES
from apps.core.downloads import table_download
from apps.core.formatting import counted
from apps.core.forms import errors_shown_on


class FrameworkListView(generic.TemplateView):
    template_name = "assessments/frameworks.html"
    title = "Frameworks"
    introduction = "What a unit can be assessed against."

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(frameworks=library.all_frameworks(), **kwargs)


class FrameworkView(generic.TemplateView):
    template_name = "assessments/framework.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        framework = library.open_framework(kwargs["framework"])
        may_remove = library.may_remove(framework.slug, signed_in(self.request))
        return super().get_context_data(framework=framework, title=framework.name, may_remove=may_remove)


class LoadFrameworkView(generic.FormView[FrameworkForm]):
    form_class = FrameworkForm
    template_name = "assessments/framework_load.html"
    title = "Load your own framework"
    introduction = "Everyone who is signed in will be able to read it and assess against it."
    submit_label = "Load"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(
            cancel_url=reverse("assessments:frameworks"), sources=SOURCES, **kwargs
        )

    def form_valid(self, form: FrameworkForm) -> HttpResponse:
        with errors_shown_on(form):
            loaded = library.load_framework(owner=signed_in(self.request), **form.cleaned_data)
            parts = (counted(len(getattr(loaded, f"{noun}s")), noun) for noun in ("area", "goal", "question"))
            messages.success(self.request, f"Loaded: {', '.join(parts)}. Check them below.")
            return redirect("assessments:framework", loaded.slug)
        return self.form_invalid(form)


class RemoveFrameworkView(generic.FormView[forms.Form]):
    form_class = forms.Form
    template_name = "core/form.html"
    introduction = "Assessments that use it keep their own copy."
    submit_label = "Delete"
    destroys = True

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        slug = self.kwargs["framework"]
        library.require_removable(slug, signed_in(self.request))
        return super().get_context_data(
            title=f"Delete the framework “{library.open_framework(slug).name}”?",
            cancel_url=reverse("assessments:framework", args=[slug]),
            **kwargs,
        )

    def form_valid(self, form: forms.Form) -> HttpResponse:
        library.remove_framework(self.kwargs["framework"], signed_in(self.request))
        messages.success(self.request, "The framework is deleted.")
        return redirect("assessments:frameworks")


class FrameworkDownloadView(View):
    def get(self, request: HttpRequest, framework: str | None = None) -> HttpResponse:
        if framework is None:
            return table_download("framework-template", "xlsx", [TEMPLATE])
        return table_download(framework, "xlsx", [write_framework(library.open_framework(framework))])
