"""The exchange with the provider, through allauth. Import this only where sign-on is switched on.

allauth's own views, sign-up and tables are not used: `services` decides whose account a person gets.
"""

import logging
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from allauth.socialaccount.adapter import DefaultSocialAccountAdapter
from allauth.socialaccount.models import SocialAccount, SocialApp, SocialLogin
from allauth.socialaccount.providers.oauth2.client import OAuth2Error
from allauth.socialaccount.providers.openid_connect.provider import OpenIDConnectProvider
from allauth.socialaccount.providers.openid_connect.views import OpenIDConnectOAuth2Adapter
from django.conf import settings
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest
from django.urls import reverse
from requests import HTTPError

from apps.core.errors import InputError
from apps.core.outgoing import OutgoingError, OutgoingSession, origin_of
from apps.sign_on.claims import Claims, read_claims

logger = logging.getLogger(__name__)

TIMEOUT_SECONDS = 10
MAX_REPLY_BYTES = 1_000_000
MAX_QUOTED_LENGTH = 300


class ProviderError(InputError):
    """The provider is down or wrongly set up, which the person signing in cannot put right."""


class Outcome(NamedTuple):
    claims: Claims
    next_url: str
    linking_user_id: int | None


def begin(request: HttpRequest, next_url: str, linking_user_id: int | None) -> str:
    """Returns the address at the provider to which the browser is to go."""
    nonce = secrets.token_urlsafe(24)
    data = {"nonce": nonce, "linking_user_id": linking_user_id}
    with _provider_errors():
        redirect = _Provider(request).redirect(request, "login", next_url, data, auth_params={"nonce": nonce})
        origin_of(redirect.url)  # it becomes a link, so it must be a web address
    return str(redirect.url)


def finish(request: HttpRequest) -> Outcome:
    provider = _Provider(request)
    try:
        state = provider.unstash_redirect_state(request, request.GET.get("state", ""))
    except PermissionDenied:
        raise InputError(
            "This sign-in was begun in another browser, is more than ten minutes old or has been used. Start again."
        ) from None
    if "error" in request.GET or not request.GET.get("code"):
        reason = request.GET.get("error_description") or request.GET.get("error") or "it gave no reason"
        raise InputError(f"The provider did not sign you in: {reason[:MAX_QUOTED_LENGTH].rstrip('.')}.")
    adapter, app = provider.get_oauth2_adapter(request), provider.app
    with _provider_errors():
        client = adapter.get_client(request, app)
        tokens = adapter.get_access_token_data(request, app, client, state["pkce_code_verifier"])
        said = adapter.complete_login(
            request, app, adapter.parse_token(tokens), response=tokens
        ).account.extra_data
        if said["id_token"].get("nonce") != state["data"]["nonce"]:
            raise ProviderError("The provider's answer belongs to another sign-in.")
        claims = read_claims(said["id_token"], said["userinfo"])
    return Outcome(claims, state.get("next", ""), state["data"]["linking_user_id"])


@contextmanager
def _provider_errors() -> Iterator[None]:
    try:
        yield
    except OutgoingError as error:
        raise ProviderError(f"The provider cannot be reached. {error.message}") from None
    except HTTPError as error:
        status = getattr(error.response, "status_code", "an error")
        raise ProviderError(
            f"The provider answered with {status}. It may be down, or SREL_OIDC_ISSUER may be wrong."
        ) from None
    except OAuth2Error as error:
        logger.warning("Sign-on failed: %s (%s)", str(error)[:MAX_QUOTED_LENGTH], error.__cause__)
        raise ProviderError(
            "The provider refused SRel's request, or sent an ID token that is not valid. An administrator "
            "should check the client's ID and secret, and the server's clock. The server's log has the details."
        ) from None
    except (
        AttributeError,
        KeyError,
        TypeError,
        ValueError,
    ) as error:  # allauth trusts the shape of each reply
        logger.warning("Sign-on failed: %r", error)
        raise ProviderError(
            "The provider's answer is not OpenID Connect. An administrator should check SREL_OIDC_ISSUER."
        ) from None


class GuardedAccountAdapter(DefaultSocialAccountAdapter):
    def get_requests_session(self) -> OutgoingSession:
        """allauth trusts an ID token for having come over TLS, and this session insists on that."""
        return OutgoingSession(settings.PRIVATE_HOSTS, seconds=TIMEOUT_SECONDS, max_bytes=MAX_REPLY_BYTES)


class _OAuth2Adapter(OpenIDConnectOAuth2Adapter):
    def get_provider(self) -> "_Provider":
        return _Provider(self.request)

    def get_callback_url(self, request: HttpRequest, app: SocialApp) -> str:
        return request.build_absolute_uri(reverse("sign_on:callback"))

    @property
    def openid_config(self) -> dict[str, Any]:
        config: dict[str, Any] = super().openid_config
        if (issuer := config["issuer"].rstrip("/")) != settings.OIDC_ISSUER:
            raise ProviderError(
                f"The provider calls itself {issuer[:MAX_QUOTED_LENGTH]}, which is not what SREL_OIDC_ISSUER says."
            )
        return config

    def _fetch_user_info(self, access_token: str) -> Any:
        """The endpoint is optional."""
        return super()._fetch_user_info(access_token) if "userinfo_endpoint" in self.openid_config else {}


class _Provider(OpenIDConnectProvider):
    oauth2_adapter_class = _OAuth2Adapter
    pkce_enabled_default = True

    def __init__(self, request: HttpRequest) -> None:
        app = SocialApp(
            provider=self.id,
            provider_id="company",
            client_id=settings.OIDC_CLIENT_ID,
            secret=settings.OIDC_CLIENT_SECRET,
            settings={"server_url": settings.OIDC_ISSUER},
        )
        super().__init__(request, app)

    def sociallogin_from_response(self, request: HttpRequest, response: dict[str, Any]) -> SocialLogin:
        return SocialLogin(account=SocialAccount(extra_data=response), provider=self)
