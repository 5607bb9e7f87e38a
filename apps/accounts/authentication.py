from datetime import timedelta
from typing import Any

from django.utils import timezone
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework.authentication import TokenAuthentication
from rest_framework.exceptions import AuthenticationFailed, PermissionDenied
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request

from apps.accounts.models import ApiToken, User

_REPORTS_ROUTE = "api:testrun-reports"
_LAST_USE_PRECISION = timedelta(minutes=10)  # reading through the API should not write every time


class BearerTokenAuthentication(TokenAuthentication):
    keyword = "Bearer"

    def authenticate(self, request: Request) -> tuple[User, ApiToken] | None:
        if found := super().authenticate(request):
            _keep_within_limits(found[1], request)
        return found

    def authenticate_credentials(self, key: str) -> tuple[User, ApiToken]:
        tokens = ApiToken.objects.filter(digest=ApiToken.digest_of(key))
        token = tokens.filter(user__is_active=True).select_related("user", "project").first()
        if token is None:
            raise AuthenticationFailed("This token is unknown or has been revoked.")
        if token.has_expired:
            raise AuthenticationFailed(f"This token's last day was {token.expires_on}.")
        now = timezone.now()
        if token.last_used_at is None or now - token.last_used_at > _LAST_USE_PRECISION:
            tokens.update(last_used_at=now)
        return token.user, token


def _keep_within_limits(token: ApiToken, request: Request) -> None:
    route = request.resolver_match
    if token.project and not (route and route.kwargs.get("project") == token.project.slug):
        raise PermissionDenied(f"This token is only for the project {token.project.slug}.")
    if token.scope == ApiToken.Scope.READ and request.method not in SAFE_METHODS:
        raise PermissionDenied("This token can only read.")
    if token.scope == ApiToken.Scope.REPORTS and not (route and route.view_name == _REPORTS_ROUTE):
        raise PermissionDenied("This token can only post test reports.")


class BearerTokenScheme(OpenApiAuthenticationExtension):
    target_class = BearerTokenAuthentication
    name = "token"
    priority = 1

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}
