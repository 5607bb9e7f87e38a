from typing import Any

from django.db.models import QuerySet
from rest_framework import mixins, serializers, viewsets
from rest_framework.request import Request

from apps.accounts.models import User, signed_in
from apps.actions import services
from apps.actions.forms import ActionFilter, completion_problem
from apps.actions.models import Action
from apps.actions.views import require_editing, visible_actions
from apps.core.api import ValidatedModelSerializer
from apps.projects.access import READING_METHODS
from apps.projects.scoped_api import UsernameField


class OwnerField(UsernameField):
    def get_queryset(self) -> QuerySet[User]:
        serializer: Any = self.parent
        owners: QuerySet[User] = serializer.possible_owners()
        return owners


class ActionSerializer(ValidatedModelSerializer[Action]):
    """To create actions, override `blank_instance` to give the project and origin, and `possible_owners`
    if there is no project."""

    project: Any = serializers.SlugRelatedField(slug_field="slug", read_only=True, allow_null=True)
    owner = OwnerField(required=False, allow_null=True)
    overdue = serializers.BooleanField(source="is_overdue", read_only=True)

    class Meta:
        model = Action
        fields = [
            *("id", "project", "title", "description", "owner", "due_on", "effort_hours", "status"),
            *("completed_on", "overdue", "origin_label", "origin_url", "created_at"),
        ]

    def possible_owners(self) -> QuerySet[User]:
        return (self.instance or self.blank_instance()).possible_owners()

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        present = self.instance or self.blank_instance()
        is_new_date = attrs.get("completed_on") not in (None, present.completed_on)
        if problem := completion_problem(attrs.get("status", present.status), is_new_date):
            raise serializers.ValidationError({"completed_on": problem})
        return super().validate(attrs)

    def store(self, instance: Action) -> None:
        services.save_action(instance, signed_in(self.context["request"]))


class ActionViewSet(mixins.UpdateModelMixin, mixins.DestroyModelMixin, viewsets.ReadOnlyModelViewSet[Action]):
    """The actions that you can see, in every project and outside them; those still to do come first.
    New ones are added to a causal analysis or an assessment."""

    queryset = Action.objects.none()
    serializer_class = ActionSerializer
    filterset_class = ActionFilter
    lookup_value_converter = "int"

    def get_queryset(self) -> QuerySet[Action]:
        if getattr(self, "swagger_fake_view", False):
            return Action.objects.none()
        return visible_actions(signed_in(self.request))

    def check_object_permissions(self, request: Request, obj: Action) -> None:
        if request.method not in READING_METHODS:
            require_editing(obj)

    def perform_destroy(self, instance: Action) -> None:
        services.delete_action(instance)
