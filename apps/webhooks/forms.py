from typing import Any

from django import forms

from apps.projects.scoped_forms import ScopedModelForm
from apps.webhooks.models import Event, Webhook, all_events
from apps.webhooks.validators import validate_secret, validate_url


class WebhookForm(ScopedModelForm[Webhook]):
    url = forms.CharField(
        label="Address",
        required=False,
        validators=[validate_url],
        widget=forms.URLInput({"autocomplete": "off", "data-no-draft": True}),
        help_text="Of an incoming webhook in Slack or Mattermost, a workflow in Teams, or your own program. "
        "It is stored encrypted, and not shown again.",
    )
    events = forms.MultipleChoiceField(
        label="Send a message when",
        choices=Event.subscribable(),
        initial=all_events(),
        widget=forms.CheckboxSelectMultiple,
        error_messages={"required": "Choose at least one event."},
    )
    secret = forms.CharField(
        label="Signing secret",
        required=False,
        validators=[validate_secret],
        widget=forms.PasswordInput({"autocomplete": "new-password"}),  # or a browser fills in the user's own
        help_text="For signed JSON only. If you leave it empty, SRel keeps the present one or makes one.",
    )

    class Meta:
        model = Webhook
        fields = ["name", "format", "url", "events", "secret", "active"]
        labels = {"active": "Switched on"}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["url"].required = self.instance.pk is None
        if not self.instance.needs_url:
            self.fields[
                "url"
            ].help_text = f"Leave it empty to keep the present address, at {self.instance.host}."
