from typing import Any

import django_tables2 as tables
from django.conf import settings
from django.contrib import messages
from django.contrib.auth import login
from django.contrib.auth import views as auth_views
from django.contrib.auth.mixins import UserPassesTestMixin
from django.contrib.messages.views import SuccessMessageMixin
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.http.request import split_domain_port
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse_lazy
from django.utils.decorators import method_decorator
from django.views import View, generic
from django.views.decorators.cache import never_cache

from apps.accounts import links, services
from apps.accounts.forms import ProfileForm, ResetForm, TokenForm, UserForm
from apps.accounts.models import ApiToken, User, signed_in
from apps.core.errors import InputError
from apps.core.forms import errors_shown_on
from apps.core.listing import Table, YesNoColumn
from apps.core.views import refusal


def _refuse_password(request: HttpRequest) -> HttpResponse:
    return refusal(request, 403, "Passwords are switched off", f"Sign in with {settings.OIDC_NAME}.")


class PasswordsOnlyMixin(View):
    """List it last, so that the view's own `dispatch` still says whether it needs a signed-in user."""

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        return (
            super().dispatch(request, *args, **kwargs)
            if settings.ALLOW_PASSWORDS
            else _refuse_password(request)
        )


class SignInView(auth_views.LoginView):
    template_name = "accounts/login.html"

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        return (
            super().post(request, *args, **kwargs) if settings.ALLOW_PASSWORDS else _refuse_password(request)
        )


class ProfileView(SuccessMessageMixin[ProfileForm], generic.UpdateView[User, ProfileForm]):
    form_class = ProfileForm
    template_name = "accounts/profile.html"
    success_url = reverse_lazy("accounts:profile")
    success_message = "Your profile is saved."

    def get_object(self, queryset: Any = None) -> User:
        return User.objects.get(pk=signed_in(self.request).pk)


class ConfirmEmailView(View):
    def post(self, request: HttpRequest) -> HttpResponse:
        address, confirmed = request.POST.get("address", ""), "confirm" in request.POST
        try:
            services.settle_pending_email(signed_in(request), address.replace("\0", ""), confirmed=confirmed)
        except InputError as error:
            messages.error(request, error.message)
        return redirect("accounts:profile")


class PasswordChangeView(SuccessMessageMixin[Any], auth_views.PasswordChangeView, PasswordsOnlyMixin):
    template_name = "core/form.html"
    title = "Change your password"
    success_url = reverse_lazy("accounts:profile")
    success_message = "Your password is changed."


class PasswordResetView(SuccessMessageMixin[Any], auth_views.PasswordResetView, PasswordsOnlyMixin):
    form_class = ResetForm
    token_generator = links.link_tokens
    template_name = "accounts/password_reset.html"
    email_template_name = "accounts/password_reset_mail.txt"
    subject_template_name = "accounts/password_reset_subject.txt"
    success_url = reverse_lazy("accounts:login")
    success_message = "If that address belongs to a user, a link is on its way."

    def form_valid(self, form: Any) -> HttpResponse:
        """The Host header is the sender's to choose, and only its name is checked, so its port is not used."""
        name, _ = split_domain_port(self.request.get_host())
        own = f"{self.request.scheme}://{name}:{self.request.META['SERVER_PORT']}"
        self.extra_email_context = {"site_url": settings.BASE_URL or own}
        return super().form_valid(form)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(mail_enabled=settings.MAIL_ENABLED, **kwargs)


class SetPasswordView(SuccessMessageMixin[Any], auth_views.PasswordResetConfirmView):
    token_generator = links.link_tokens
    template_name = "accounts/set_password.html"
    post_reset_login = True
    post_reset_login_backend = services.SESSION_BACKEND
    success_url = reverse_lazy(settings.LOGIN_REDIRECT_URL)
    success_message = "Your password is set."

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        """Without passwords the link signs in by itself. That serves invitations, and a provider that is down."""
        if settings.ALLOW_PASSWORDS:
            return super().post(request, *args, **kwargs)
        assert self.user  # or the link would have been refused
        links.end_links(self.user.pk)
        login(request, self.user, self.post_reset_login_backend)
        return redirect("accounts:profile")

    def get_user(self, uidb64: str) -> Any:
        user = super().get_user(uidb64)
        return user if user and user.is_active else None


@method_decorator(never_cache, name="dispatch")
class TokensView(generic.FormView[TokenForm]):
    form_class = TokenForm
    template_name = "accounts/tokens.html"

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"user": signed_in(self.request)}

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(
            tokens=signed_in(self.request).tokens.select_related("project"), **kwargs
        )

    def form_valid(self, form: TokenForm) -> HttpResponse:
        user = signed_in(self.request)
        new = services.create_token(user, **form.cleaned_data)
        return self.render_to_response(self.get_context_data(form=TokenForm(user=user), secret=new.secret))


class RevokeTokenView(View):
    model = ApiToken

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        token = get_object_or_404(signed_in(request).tokens, pk=pk)
        token.delete()
        messages.success(request, f"The token “{token}” is revoked.")
        return redirect("accounts:tokens")


class AdministratorView(UserPassesTestMixin, View):
    model = User
    permission_denied_message = "Only an administrator can manage users."

    def test_func(self) -> bool:
        return signed_in(self.request).is_superuser


class UserTable(Table):
    username = tables.Column(linkify=("accounts:user_edit", [tables.A("pk")]))
    name = tables.Column(accessor="get_full_name", order_by=("last_name", "first_name"))
    email = tables.Column()
    is_superuser = YesNoColumn("Administrator")
    is_active = YesNoColumn("Active")
    last_login = tables.DateTimeColumn(verbose_name="Last sign-in")


class UserListView(AdministratorView, tables.SingleTableView):
    table_class = UserTable
    template_name = "accounts/users.html"


@method_decorator(never_cache, name="dispatch")
class UserEditView(AdministratorView, generic.UpdateView[User, UserForm]):
    form_class = UserForm
    template_name = "accounts/user.html"
    context_object_name = "person"  # "user" is the one signed in

    def get_object(self, queryset: Any = None) -> User:
        return super().get_object(queryset) if "pk" in self.kwargs else User()

    def form_valid(self, form: UserForm) -> HttpResponse:
        is_new = form.instance.pk is None
        with errors_shown_on(form):
            user = services.save_user(form.instance)
            if is_new:
                return _show_link(self.request, user)
            messages.success(self.request, f"{user} is saved.")
            return redirect("accounts:users")
        return self.form_invalid(form)


@method_decorator(never_cache, name="dispatch")
class PasswordLinkView(AdministratorView):
    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        return _show_link(request, get_object_or_404(User, pk=pk))


def _show_link(request: HttpRequest, user: User) -> HttpResponse:
    link = request.build_absolute_uri(links.password_link(user))
    return render(request, "accounts/password_link.html", {"person": user, "link": link})
