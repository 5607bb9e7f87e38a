"""The standard models, and a project's own copies."""

from functools import cached_property
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect

from apps.core.forms import errors_shown_on
from apps.projects.scoped_views import ProjectDeleteView, ProjectEditView, ProjectFormView, ProjectPage
from apps.quality import forms, services
from apps.quality.catalogue import standard_models
from apps.quality.hierarchy import ROOT
from apps.quality.models import QualityModel
from apps.quality.report import tree


class ModelListView(ProjectPage):
    template_name = "quality/models.html"
    title = "Quality models"
    introduction = (
        "Evaluate a release by a standard model, or copy one and change its attributes and weights."
    )

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        own = self.project.quality_models.all()
        return super().get_context_data(standard=standard_models().values(), own=own, **kwargs)


class ModelView(ProjectPage):
    model = QualityModel
    template_name = "quality/model.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        model = standard_models().get(kwargs["quality_model"]) if "pk" not in kwargs else self.get_object()
        if model is None:
            raise Http404
        return super().get_context_data(
            model=model,
            title=model.name,
            top=tree(model.hierarchy.to_json()),
            choice=kwargs.get("quality_model") or kwargs["pk"],
            editable="pk" in kwargs and self.project.can_edit,
        )


class ModelEditView(ProjectEditView):
    model = QualityModel
    form_class = forms.QualityModelForm
    list_route = "quality:models"
    delete_route = "quality:model_delete"

    def get_initial(self) -> dict[str, Any]:
        return {"source": self.request.GET.get("source")}


class ModelDeleteView(ProjectDeleteView):
    model = QualityModel
    list_route = "quality:models"
    consequence = "Finalised evaluations keep their own copy of it."

    def remove(self, instance: QualityModel) -> None:
        services.delete_model(instance)


class ReshapeView(ProjectFormView):
    model = QualityModel

    @cached_property
    def object(self) -> Any:
        return self.get_object()

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"hierarchy": self.object.hierarchy}

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(cancel_url=self.object.get_absolute_url(), **kwargs)

    def save(self, form: Any) -> str:
        services.reshape_model(self.object, form.applied_to)
        messages.success(self.request, f"“{self.object}” is saved.")
        return str(self.object.get_absolute_url())


class WeightsView(ReshapeView):
    form_class = forms.WeightsForm
    template_name = "quality/grouped_form.html"
    title = "Weights"
    introduction = "Only the proportions within each group matter. A weight of 0 leaves a part out."


class AttributeView(ReshapeView):
    form_class = forms.AttributeForm
    template_name = "quality/attribute.html"

    def get_form_kwargs(self) -> dict[str, Any]:
        key = self.kwargs.get("attribute")
        if key and (key == ROOT or key not in self.object.hierarchy):
            raise Http404
        self.title = "Edit attribute" if key else "New attribute"
        initial = {"parents": [self.request.GET.get("parent", ROOT)]}
        return super().get_form_kwargs() | {"key": key, "initial": initial}

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if "remove" not in request.POST:
            return super().post(request, *args, **kwargs)
        form = self.get_form()
        with errors_shown_on(form):
            services.reshape_model(self.object, lambda hierarchy: hierarchy.without(form.key))
            messages.success(request, "The attribute is deleted.")
            return redirect(self.object)
        return self.form_invalid(form)
