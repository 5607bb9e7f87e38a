from typing import Any, TypeVar

from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from apps.core.errors import InputError
from apps.defects.bulk import remove_category
from apps.defects.models import Category, Cause, DefectType, Label, Severity
from apps.projects.models import Role
from apps.projects.scoped_api import ProjectViewSet, ScopedModelSerializer

C = TypeVar("C", bound=Category)


class SeveritySerializer(ScopedModelSerializer[Severity]):
    class Meta:
        model = Severity
        fields = ["id", "name", "description", "level", "weight"]


class DefectTypeSerializer(ScopedModelSerializer[DefectType]):
    class Meta:
        model = DefectType
        fields = ["id", "name", "description"]


class DefectCauseSerializer(ScopedModelSerializer[Cause]):
    class Meta:
        model = Cause
        fields = ["id", "name", "description"]


class DefectLabelSerializer(ScopedModelSerializer[Label]):
    class Meta:
        model = Label
        fields = ["id", "name", "description"]


class CategoryViewSet(ProjectViewSet[C]):
    write_role = Role.MANAGER

    @extend_schema(
        parameters=[OpenApiParameter("move_to", int, description="The id of one for its defects to take.")]
    )
    def destroy(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        """Its defects stay: unclassified, or with the one in `move_to`."""
        category, wanted = self.get_object(), request.query_params.get("move_to")
        others = {str(row.pk): row for row in self.get_queryset().exclude(pk=category.pk)}
        if wanted and wanted not in others:
            raise InputError(
                f"This project has no other {category._meta.verbose_name} with that id.", field="move_to"
            )
        remove_category(category, self.user, others.get(wanted or ""))
        return Response(status=204)


class SeverityViewSet(CategoryViewSet[Severity]):
    """The project's severities. Each stands on one of four levels, from 1 (critical) to 4 (trivial)."""

    queryset = Severity.objects.all()
    serializer_class = SeveritySerializer


class DefectTypeViewSet(CategoryViewSet[DefectType]):
    """The project's defect types."""

    queryset = DefectType.objects.all()
    serializer_class = DefectTypeSerializer


class CauseViewSet(CategoryViewSet[Cause]):
    """The project's causes of defects."""

    queryset = Cause.objects.all()
    serializer_class = DefectCauseSerializer


class LabelViewSet(CategoryViewSet[Label]):
    """The project's labels. Giving a defect a label that is not among them adds it."""

    queryset = Label.objects.all()
    serializer_class = DefectLabelSerializer
