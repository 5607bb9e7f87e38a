from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.models import ApiToken, User, signed_in
from apps.core.api import ValidatedModelSerializer
from apps.projects import services
from apps.projects.access import READING_METHODS, projects_with_role, require
from apps.projects.inviting import MAX_LIST_LENGTH, Invitation, InvitationStatus, invite_people
from apps.projects.models import Component, Membership, Phase, Project, Release, ReleasePhase, Role
from apps.projects.scoped_api import ProjectViewSet, ScopedModelSerializer, UsernameField


class ProjectSerializer(ValidatedModelSerializer[Project]):
    role = serializers.ChoiceField(Role.choices, read_only=True, help_text="Yours.")

    class Meta:
        model = Project
        fields = [
            *("slug", "name", "description", "time_zone", "size_unit", "ci_time_counts"),
            *("simulated", "role", "created_at"),
        ]

    def validate_slug(self, slug: str) -> str:
        if self.instance and slug != self.instance.slug:
            raise serializers.ValidationError("A project's slug cannot be changed.")
        return slug

    def store(self, instance: Project) -> None:
        if instance.pk:
            services.save_row(instance)
        else:
            services.create_project(instance, signed_in(self.context["request"]))


class ProjectsViewSet(viewsets.ModelViewSet[Project]):
    """The projects that you can open. Whoever creates one is its first manager."""

    queryset = Project.objects.none()
    serializer_class = ProjectSerializer
    lookup_field, lookup_url_kwarg, lookup_value_converter = "slug", "project", "slug"

    def get_queryset(self) -> QuerySet[Project]:
        return projects_with_role(signed_in(self.request))

    def check_object_permissions(self, request: Request, obj: Project) -> None:
        if request.method not in READING_METHODS:
            require(obj, Role.MANAGER)

    def perform_destroy(self, instance: Project) -> None:
        services.delete_project(instance)


class MembershipSerializer(ScopedModelSerializer[Membership]):
    user = UsernameField()

    class Meta:
        model = Membership
        fields = ["id", "user", "role"]

    def get_fields(self) -> dict[str, Any]:
        fields = super().get_fields()
        if self.instance is None:  # the one choice that is about people outside the project
            fields["user"] = UsernameField(queryset=User.objects.filter(is_active=True))
        return fields

    def store(self, instance: Membership) -> None:
        services.save_membership(instance)


class InvitationListSerializer(serializers.Serializer[Any]):
    people = serializers.CharField(
        max_length=MAX_LIST_LENGTH, help_text="Addresses or usernames, parted by commas, semicolons or lines."
    )
    role = serializers.ChoiceField(Role.choices, default=Role.MEMBER)


class InvitationSerializer(serializers.Serializer[Invitation]):
    entry = serializers.CharField()
    status = serializers.ChoiceField(InvitationStatus.choices)
    user = serializers.CharField(source="username", allow_null=True)
    reason = serializers.CharField(allow_blank=True, help_text="Why it was refused.")
    link = serializers.CharField(
        allow_blank=True, help_text="At which a new user signs in for the first time."
    )


class InvitationResultsSerializer(serializers.Serializer[Any]):
    results = InvitationSerializer(many=True)


class ReleaseSerializer(ScopedModelSerializer[Release]):
    state = serializers.ChoiceField(["under-way", "shipped", "superseded", "abandoned"], read_only=True)

    class Meta:
        model = Release
        fields = [
            "id",
            "name",
            "description",
            "starts_on",
            "planned_on",
            "released_on",
            "size",
            "changed_size",
            "effort",
            "released_on_is_estimate",
            "abandoned_on",
            "superseded_on",
            "state",
            "position",
        ]

    def store(self, instance: Release) -> None:
        services.save_release(instance)


class ComponentSerializer(ScopedModelSerializer[Component]):
    class Meta:
        model = Component
        fields = ["id", "name", "description", "size", "acquired"]


class PhaseSerializer(ScopedModelSerializer[Phase]):
    class Meta:
        model = Phase
        fields = ["id", "name", "position", "stage"]


class ReleasePhaseSerializer(ScopedModelSerializer[ReleasePhase]):
    class Meta:
        model = ReleasePhase
        fields = ["id", "release", "phase", "starts_on", "ends_on", "size"]


class MembershipViewSet(ProjectViewSet[Membership]):
    """Who is in the project, and in which role."""

    queryset = Membership.objects.select_related("user")
    serializer_class = MembershipSerializer
    write_role = Role.MANAGER

    def perform_destroy(self, instance: Membership) -> None:
        services.remove_membership(instance)

    @extend_schema(request=InvitationListSerializer, responses=InvitationResultsSerializer)
    @action(detail=False, methods=["post"])
    def invite(self, request: Request, project: str) -> Response:
        """Adds a list of people. An administrator's list also invites those who have no account."""
        given = InvitationListSerializer(data=request.data)
        given.is_valid(raise_exception=True)
        is_confined = isinstance(request.auth, ApiToken) and request.auth.project_id is not None
        invitations = invite_people(
            self.project,
            given.validated_data["people"],
            Role(given.validated_data["role"]),
            self.user,
            may_add_users=self.user.is_superuser and not is_confined,
            absolute_url=request.build_absolute_uri,
        )
        return Response(InvitationResultsSerializer({"results": invitations}).data)


class ReleaseViewSet(ProjectViewSet[Release]):
    """The project's releases, the newest first."""

    queryset = Release.objects.all()
    serializer_class = ReleaseSerializer
    write_role = Role.MANAGER

    def perform_destroy(self, instance: Release) -> None:
        services.delete_release(instance)


class ComponentViewSet(ProjectViewSet[Component]):
    """The parts of the product."""

    queryset = Component.objects.all()
    serializer_class = ComponentSerializer
    write_role = Role.MANAGER


class PhaseViewSet(ProjectViewSet[Phase]):
    """The project's life-cycle phases."""

    queryset = Phase.objects.all()
    serializer_class = PhaseSerializer
    write_role = Role.MANAGER


class ReleasePhaseViewSet(ProjectViewSet[ReleasePhase]):
    """The dates and size of each release in each phase."""

    queryset = ReleasePhase.objects.all()
    serializer_class = ReleasePhaseSerializer
    write_role = Role.MANAGER
