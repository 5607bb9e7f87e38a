"""The bases of every API route inside a project."""

from functools import partial
from typing import Any, TypeVar

from django.db.models import QuerySet
from rest_framework import generics, serializers, viewsets
from rest_framework.request import Request
from rest_framework.routers import SimpleRouter

from apps.accounts.models import User, signed_in
from apps.core.api import ValidatedModelSerializer
from apps.projects import services
from apps.projects.access import READING_METHODS, choices_in, open_project
from apps.projects.models import Project, Role, Scoped

S = TypeVar("S", bound=Scoped)


class ProjectRouter(SimpleRouter):
    def __init__(self) -> None:
        super().__init__(use_regex_path=False)

    def register(self, prefix: str, viewset: Any, basename: str | None = None, base_name: Any = None) -> None:
        super().register(f"projects/<slug:project>/{prefix}", viewset, basename)


class ProjectAPIView(generics.GenericAPIView[S]):
    """Opens the project for the user, or refuses. An `@action` can pass its own `write_role`."""

    read_role = Role.VIEWER
    write_role = Role.MEMBER
    lookup_value_converter = "int"
    project: Project
    user: User

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        self.user = signed_in(request)
        role = self.read_role if request.method in READING_METHODS else self.write_role
        self.project = open_project(self.user, kwargs["project"], role)
        request.project = self.project  # type: ignore[attr-defined]

    def get_queryset(self) -> QuerySet[S]:
        rows: Any = super().get_queryset()
        scoped: QuerySet[S] = rows.in_project(self.project) if hasattr(self, "project") else rows.none()
        return scoped

    def get_serializer_context(self) -> dict[str, Any]:
        # There is no project while the schema is being drawn up.
        return {**super().get_serializer_context(), "project": getattr(self, "project", None)}


class ProjectViewSet(ProjectAPIView[S], viewsets.ModelViewSet[S]):
    def perform_destroy(self, instance: S) -> None:
        services.delete_row(instance)


def narrow_relations(serializer: serializers.Serializer[Any], fields: dict[str, Any]) -> dict[str, Any]:
    if project := serializer.context.get("project"):
        for name, field in fields.items():
            relation = getattr(field, "child_relation", field)
            if getattr(relation, "queryset", None) is not None:
                present = getattr(serializer.instance, f"{field.source or name}_id", None)
                # Built when asked for: a request sends few of the relations, and reading needs none.
                relation.get_queryset = partial(_choices, project, relation, present)
    return fields


def _choices(project: Project, relation: Any, present: object) -> QuerySet[Any]:
    return choices_in(project, relation.queryset.all(), present)


class ScopedSerializer(serializers.Serializer[Any]):
    """Accepts only related rows of the open project."""

    def get_fields(self) -> dict[str, Any]:
        return narrow_relations(self, super().get_fields())


class ScopedModelSerializer(ValidatedModelSerializer[S]):
    """Puts a new row in the open project and accepts only related rows of it."""

    def get_fields(self) -> dict[str, Any]:
        return narrow_relations(self, super().get_fields())

    def blank_instance(self) -> S:
        instance = super().blank_instance()
        if instance.project_path == "project":
            instance.project = self.context["project"]  # type: ignore[attr-defined]
        return instance

    def store(self, instance: S) -> None:
        services.save_row(instance)


class UsernameField(serializers.SlugRelatedField[User]):
    def __init__(self, **kwargs: Any) -> None:
        if not kwargs.get("read_only"):
            kwargs.setdefault("queryset", User.objects.all())
        super().__init__(slug_field="username", **kwargs)

    def to_internal_value(self, data: Any) -> User:
        # Checked as text first, since PostgreSQL cannot even look up a name with a null character.
        return super().to_internal_value(serializers.CharField().run_validation(data))
