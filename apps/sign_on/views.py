from typing import Any

from django.conf import settings
from django.contrib import messages
from django.contrib.auth import login
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import RedirectURLMixin
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.decorators import method_decorator
from django.views import View
from django.views.decorators.cache import never_cache

from apps.accounts.models import User, signed_in
from apps.accounts.services import SESSION_BACKEND
from apps.core.errors import InputError
from apps.sign_on import services


@method_decorator(never_cache, name="dispatch")
class SignOnView(View):
    """Its subclasses import `oidc` as they need it, since allauth is installed only while sign-on is on."""

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        if not settings.OIDC_ISSUER:
            raise Http404
        from apps.sign_on.oidc import ProviderError

        try:
            return super().dispatch(request, *args, **kwargs)
        except InputError as error:
            is_outage = isinstance(error, ProviderError)
            context = {"problem": error.message, "is_outage": is_outage}
            return render(request, "sign_on/failed.html", context, status=502 if is_outage else 403)

    def go_to_provider(self, next_url: str, linking_user_id: int | None = None) -> HttpResponse:
        """By a page and not a redirect. Browsers hold a form's redirects to the policy's `form-action`,
        which would then have to name every host that the provider passes people on to."""
        from apps.sign_on import oidc

        address = oidc.begin(self.request, next_url, linking_user_id)
        return render(self.request, "sign_on/leaving.html", {"address": address})


@method_decorator(login_not_required, name="dispatch")
class StartView(RedirectURLMixin, SignOnView):
    def post(self, request: HttpRequest) -> HttpResponse:
        return self.go_to_provider(self.get_redirect_url())


class LinkView(SignOnView):
    def post(self, request: HttpRequest) -> HttpResponse:
        return self.go_to_provider(reverse("accounts:profile"), request.user.pk)


@method_decorator(login_not_required, name="dispatch")
class CallbackView(SignOnView):
    def get(self, request: HttpRequest) -> HttpResponse:
        from apps.sign_on import oidc

        claims, next_url, linking_user_id = oidc.finish(request)
        if linking_user_id is None:
            login(request, services.user_for(claims), SESSION_BACKEND)
        elif linking_user_id == request.user.pk:
            services.link(signed_in(request), claims)
            messages.success(request, f"You can now sign in as {claims.label} with {settings.OIDC_NAME}.")
        else:
            raise InputError("You are no longer signed in to the account that was to be linked.")
        return redirect(next_url or reverse(settings.LOGIN_REDIRECT_URL))


class UnlinkView(SignOnView):
    model = User

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        user = signed_in(request)
        if pk != user.pk and not user.is_superuser:
            raise PermissionDenied("Only an administrator can unlink someone else.")
        person = get_object_or_404(User, pk=pk)
        services.unlink(person, by=user)
        messages.success(request, f"{person} is unlinked from {settings.OIDC_NAME}.")
        return redirect("accounts:profile") if person == user else redirect("accounts:user_edit", pk)
