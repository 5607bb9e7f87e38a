from collections.abc import Iterable
from typing import Any

from django import forms
from django.conf import settings
from django.contrib.auth.forms import PasswordResetForm
from django.template.loader import render_to_string

from apps.accounts.models import ApiToken, User
from apps.accounts.services import projects_of
from apps.core.forms import time_zone_select
from apps.core.mail import send_after_commit


class ProfileForm(forms.ModelForm[User]):
    class Meta:
        model = User
        fields = ["first_name", "last_name", "email", "time_zone"]
        widgets = {"time_zone": time_zone_select()}


class UserForm(forms.ModelForm[User]):
    email_confirmed = forms.BooleanField(
        label="The mail address is theirs",
        required=False,
        help_text="Whoever has it at the sign-on provider gets this account. One that you enter counts as theirs.",
    )
    field_order = ["username", "first_name", "last_name", "email", "email_confirmed"]

    class Meta:
        model = User
        fields = ["username", *ProfileForm.Meta.fields, "is_superuser", "is_active"]
        widgets = ProfileForm.Meta.widgets
        labels = {"is_superuser": "Administrator"}
        help_texts = {
            "username": "Letters, digits and @ . + - _",
            "is_superuser": "Adds users and can manage every project.",
            "is_active": "Untick to end this person's access and tokens. Their work stays.",
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["email"].show_hidden_initial = True  # its owner may change it while this page is open
        self.initial["email_confirmed"] = self.instance.email_confirmed
        if not (settings.OIDC_ISSUER and self.instance.email):
            del self.fields["email_confirmed"]

    def clean(self) -> None:
        """Saving a user for another reason must not vouch for an address that they typed themselves."""
        super().clean()
        address = self.cleaned_data.get("email", "")
        was_entered = "email" in self.changed_data and address != self.instance.email
        if was_entered or self.cleaned_data.get("email_confirmed"):
            self.instance.confirmed_email = address
        elif "email_confirmed" in self.fields:
            self.instance.confirmed_email = ""


class TokenForm(forms.ModelForm[ApiToken]):
    class Meta:
        model = ApiToken
        fields = ["name", "scope", "project", "expires_on"]

    def __init__(self, *args: Any, user: User, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["scope"].required = False
        self.fields["project"] = forms.ModelChoiceField(
            projects_of(user), required=False, empty_label="All of yours"
        )

    def clean_scope(self) -> str:
        return str(self.cleaned_data["scope"] or ApiToken.Scope.ALL)


class ResetForm(PasswordResetForm):
    def get_users(self, email: str) -> Iterable[User]:
        """Django leaves out those without a password, who here are the newly invited."""
        return User.objects.filter(email__iexact=email, is_active=True)

    def send_mail(  # type: ignore[override]
        self, subject: str, template: str, context: dict[str, Any], sender: str | None, to: str, **kwargs: Any
    ) -> None:
        send_after_commit([to], render_to_string(subject), template, context)
