from typing import Any

from django import forms

from apps.inbox.models import Kind


class MailPreferencesForm(forms.Form):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for kind in Kind:
            self.fields[kind.value] = forms.BooleanField(label=kind.label, required=False)


class MarkAllForm(forms.Form):
    """What arrived after the page was drawn stays unread."""

    up_to = forms.IntegerField(min_value=0, max_value=2**63 - 1)
