"""A project's severities, types, causes and labels."""

from collections.abc import Callable
from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import Count
from django.http import HttpResponseBase

from apps.core.formatting import counted
from apps.defects.bulk import remove_category
from apps.defects.models import Category, Cause, DefectType, Label, Severity
from apps.projects.models import Role
from apps.projects.scoped_forms import ScopedForm, ScopedModelForm
from apps.projects.scoped_views import ProjectEditView, ProjectFormView, ProjectPage

KINDS: dict[str, type[Category]] = {"severity": Severity, "type": DefectType, "cause": Cause, "label": Label}


class CategoriesView(ProjectPage):
    template_name = "defects/categories.html"
    title = "Defect categories"
    introduction = "The lists from which people choose when they classify a defect."

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        lists = []
        for kind, model in KINDS.items():
            field = "labels" if model is Label else kind
            counts = dict(self.project.defects.order_by().values_list(field).annotate(count=Count("*")))
            rows = model._default_manager.filter(project=self.project)  # type: ignore[misc]
            lists.append(
                {
                    "kind": kind,
                    "title": model._meta.verbose_name_plural,
                    "rows": [(row, counts.get(row.pk, 0)) for row in rows],
                }
            )
        return super().get_context_data(lists=lists, **kwargs)


class CategoryEditView(ProjectEditView):
    write_role = Role.MANAGER
    list_route = "defects:categories"

    def get_form_class(self) -> type[forms.ModelForm[Any]]:
        return forms.modelform_factory(
            self.model, ScopedModelForm, exclude=["project"], labels={"level": "Counts as"}
        )


class RemovalForm(ScopedForm):
    replacement: "forms.ModelChoiceField[Any]" = forms.ModelChoiceField(
        None, label="Move its defects to", required=False, empty_label="Nothing: leave them unclassified"
    )


class CategoryDeleteView(ProjectFormView):
    write_role = Role.MANAGER
    form_class = RemovalForm
    submit_label = "Delete"
    destroys = True

    def get_form(self, form_class: Any = None) -> Any:
        self.category = self.get_object()
        self.title = f"Delete the {self.model._meta.verbose_name} “{self.category}”?"
        self.introduction = (
            f"{counted(count, 'defect has', 'defects have')} it. No defect is deleted with it."
            if (count := self.category.defects.count())
            else "No defect has it."
        )
        form = super().get_form(form_class)
        form.fields["replacement"].queryset = self.get_queryset().exclude(pk=self.category.pk)
        return form

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(cancel_url=self.url("defects:categories"), **kwargs)

    def save(self, form: RemovalForm) -> str:
        remove_category(self.category, self.user, form.cleaned_data["replacement"])
        messages.success(self.request, f"“{self.category}” is deleted.")
        return self.url("defects:categories")


def views_of(kind: str) -> tuple[Callable[..., HttpResponseBase], Callable[..., HttpResponseBase]]:
    """The page that adds or edits one kind of category, and the page that removes one."""

    class Edit(CategoryEditView):
        model = KINDS[kind]
        delete_route = f"defects:{kind}_delete"

    class Delete(CategoryDeleteView):
        model = KINDS[kind]

    return Edit.as_view(), Delete.as_view()
