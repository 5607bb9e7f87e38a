from typing import Any

from django.db.models import Count

from apps.defects.custom import services
from apps.defects.custom.forms import CustomFieldForm
from apps.defects.models import CustomField
from apps.projects.models import Role
from apps.projects.scoped_views import ProjectDeleteView, ProjectEditView, ProjectPage


class CustomFieldListView(ProjectPage):
    model = CustomField
    template_name = "defects/custom/list.html"
    title = "Custom fields"
    introduction = "What this project records of a defect, beyond the fields that every project has."

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        fields = self.get_queryset().annotate(used=Count("values")).order_by("archived", "pk")
        return super().get_context_data(fields=fields, **kwargs)


class CustomFieldEditView(ProjectEditView):
    model = CustomField
    form_class = CustomFieldForm
    template_name = "defects/custom/edit.html"
    write_role = Role.MANAGER
    list_route, delete_route = "defects:custom_fields", "defects:custom_field_delete"

    def save(self, form: CustomFieldForm) -> str:
        self.renamed = form.renamed()
        return super().save(form)

    def store(self, instance: CustomField) -> None:
        services.save_field(instance, self.user, self.renamed)


class CustomFieldDeleteView(ProjectDeleteView):
    model = CustomField
    write_role = Role.MANAGER
    list_route = "defects:custom_fields"
    consequence = (
        "Only a field that no defect uses can be deleted. Archive any other, which keeps its values."
    )

    def remove(self, instance: CustomField) -> None:
        services.delete_field(instance)
