"""Forms and filters whose choices are narrowed to one project without being asked."""

from typing import Any, TypeVar

import django_filters
from django import forms
from django.db.models import BLANK_CHOICE_DASH

from apps.projects.access import choices_in
from apps.projects.models import Project, Scoped

S = TypeVar("S", bound=Scoped)


def narrow_choices(form: forms.BaseForm, project: Project) -> None:
    for name, field in form.fields.items():
        if isinstance(field, forms.ModelChoiceField) and field.queryset is not None:
            present = getattr(getattr(form, "instance", None), f"{name}_id", None)
            field.queryset = choices_in(project, field.queryset, present)
            if field.empty_label == BLANK_CHOICE_DASH[0][1]:
                field.empty_label = "Choose…" if field.required else "Not set"


def obvious_release(project: Project) -> int | None:
    """The release that a new entry starts with: the one under way, if there is just one."""
    unshipped = list(project.releases.under_way().values_list("pk", flat=True)[:2])
    return unshipped[0] if len(unshipped) == 1 else None


class ScopedForm(forms.Form):
    def __init__(self, *args: Any, project: Project, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.project = project
        narrow_choices(self, project)


class ScopedModelForm(forms.ModelForm[S]):
    def __init__(self, *args: Any, project: Project, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.project = project
        if self.instance.project_path == "project":
            self.instance.project = project  # type: ignore[attr-defined]
        narrow_choices(self, project)

    def _get_validation_exclusions(self) -> set[str]:
        # Django skips a constraint that involves a field outside the form, as "unique in the project" does.
        excluded: set[str] = super()._get_validation_exclusions()  # type: ignore[misc]
        return excluded - {"project"}


class ScopedFilterSet(django_filters.FilterSet):
    """Shared by a list page and its API route. The view leaves the open project on the request."""

    def __init__(self, *args: Any, project: Project | None = None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.project = project or getattr(self.request, "project", None)
        if self.project:
            narrow_choices(self.form, self.project)
