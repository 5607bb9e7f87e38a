from django import forms

from apps.accounts.models import ApiToken, User
from apps.core.forms import time_zone_select


class ProfileForm(forms.ModelForm[User]):
    class Meta:
        model = User
        fields = ["first_name", "last_name", "email", "time_zone"]
        widgets = {"time_zone": time_zone_select()}


class UserForm(forms.ModelForm[User]):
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


class TokenForm(forms.ModelForm[ApiToken]):
    class Meta:
        model = ApiToken
        fields = ["name"]
