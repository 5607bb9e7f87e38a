from typing import Any

from django.db.models import QuerySet
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import generics, mixins, permissions, serializers, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts import links, services
from apps.accounts.models import ApiToken, User, signed_in
from apps.core.api import ValidatedModelSerializer


class IsAdministrator(permissions.BasePermission):
    def has_permission(self, request: Request, view: Any) -> bool:
        return request.user.is_authenticated and request.user.is_superuser


class ProfileSerializer(ValidatedModelSerializer[User]):
    administrator = serializers.BooleanField(source="is_superuser", read_only=True)

    class Meta:
        model = User
        fields = [
            "id",
            "username",
            "first_name",
            "last_name",
            "email",
            "time_zone",
            "administrator",
            "pending_email",
        ]
        read_only_fields = ["username"]

    def update(self, instance: User, validated_data: dict[str, Any]) -> User:
        """A stolen token must not be able to have a password link sent elsewhere."""
        by_token = self.context["request"].auth is not None
        if by_token and validated_data.get("email") and validated_data["email"] != instance.email:
            validated_data["pending_email"] = validated_data.pop("email")
        return super().update(instance, validated_data)


class UserSerializer(ValidatedModelSerializer[User]):
    administrator = serializers.BooleanField(source="is_superuser", required=False)
    active = serializers.BooleanField(source="is_active", default=True)
    email_confirmed = serializers.BooleanField(
        required=False,
        help_text="Whether single sign-on may find the user by `email`. Giving a new address sets it.",
    )

    class Meta:
        model = User
        fields = [*ProfileSerializer.Meta.fields, "active", "email_confirmed"]

    def update(self, instance: User, validated_data: dict[str, Any]) -> User:
        address = validated_data.get("email", instance.email)
        if address != instance.email or "email_confirmed" in validated_data:
            instance.confirmed_email = address if validated_data.get("email_confirmed", True) else ""
        return super().update(instance, validated_data)

    def store(self, instance: User) -> None:
        services.save_user(instance)


class PasswordLinkSerializer(serializers.Serializer[Any]):
    link = serializers.URLField()


@extend_schema_field(OpenApiTypes.STR)
class OwnProjectField(serializers.SlugRelatedField[Any]):
    def get_queryset(self) -> QuerySet[Any]:
        return services.projects_of(signed_in(self.context["request"]))


class TokenSerializer(serializers.ModelSerializer[ApiToken]):
    project = OwnProjectField(
        "slug", required=False, allow_null=True, help_text="The only one that it opens."
    )

    class Meta:
        model = ApiToken
        fields = ["id", "name", "hint", "scope", "project", "expires_on", "created_at", "last_used_at"]


class NewTokenSerializer(TokenSerializer):
    token = serializers.CharField(help_text="Shown once.")

    class Meta(TokenSerializer.Meta):
        fields = [*TokenSerializer.Meta.fields, "token"]


class ProfileView(generics.RetrieveUpdateAPIView[User]):
    """The user whom the token belongs to."""

    serializer_class = ProfileSerializer

    def get_object(self) -> User:
        return signed_in(self.request)


class UserViewSet(mixins.CreateModelMixin, mixins.UpdateModelMixin, viewsets.ReadOnlyModelViewSet[User]):
    """Users, for administrators. Set `active` to false to remove someone."""

    queryset = User.objects.all()
    serializer_class = UserSerializer
    permission_classes = [IsAdministrator]

    @extend_schema(request=None, responses=PasswordLinkSerializer)
    @action(detail=True, methods=["post"], url_path="password-link")
    def password_link(self, request: Request, pk: str) -> Response:
        """A link at which the user sets a password. It works once, for three days.

        Where passwords are switched off, it signs them in instead.
        """
        return Response({"link": request.build_absolute_uri(links.password_link(self.get_object()))})


class TokenViewSet(mixins.ListModelMixin, mixins.DestroyModelMixin, viewsets.GenericViewSet[ApiToken]):
    """Your own API tokens. Deleting one revokes it."""

    queryset = ApiToken.objects.none()
    serializer_class = TokenSerializer

    def get_queryset(self) -> QuerySet[ApiToken]:
        return ApiToken.objects.filter(user_id=self.request.user.pk or 0).select_related("project")

    @extend_schema(responses={201: NewTokenSerializer})
    def create(self, request: Request) -> Response:
        serializer = self.get_serializer(data=request.data)
        serializer.is_valid(raise_exception=True)
        values = dict(serializer.validated_data)
        if isinstance(request.auth, ApiToken) and (last := request.auth.expires_on):
            values["expires_on"] = min(values.get("expires_on") or last, last)  # none outlives its maker
        new = services.create_token(signed_in(request), **values)
        return Response({**TokenSerializer(new.token).data, "token": new.secret}, status=201)
