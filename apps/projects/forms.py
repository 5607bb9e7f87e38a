from datetime import date
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.text import slugify

from apps.accounts.models import User
from apps.core.forms import time_zone_select
from apps.projects.inviting import MAX_LIST_LENGTH
from apps.projects.models import Component, Membership, Phase, Project, Release, ReleasePhase, Role
from apps.projects.scoped_forms import S, ScopedForm, ScopedModelForm


class NewProjectForm(forms.ModelForm[Project]):
    class Meta:
        model = Project
        fields = ["name", "slug", "description", "time_zone"]
        widgets = {"time_zone": time_zone_select(), "name": forms.TextInput({"autofocus": True})}
        help_texts = {
            "slug": "Used in addresses and commands, and fixed. Leave empty to have it made from the name."
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["slug"].required = False

    def clean_slug(self) -> str:
        slug: str = self.cleaned_data["slug"] or slugify(self.cleaned_data.get("name", ""))[:50]
        if not slug and "name" in self.cleaned_data:
            raise forms.ValidationError("Enter a short name in Latin letters and digits.")
        return slug


class ProjectForm(ScopedModelForm[Project]):
    class Meta:
        model = Project
        fields = ["name", "description", "time_zone", "size_unit", "ci_time_counts"]
        widgets = {"time_zone": time_zone_select()}


class DeleteProjectForm(ScopedForm):
    slug = forms.CharField(label="Type the project's short name to confirm")

    def clean_slug(self) -> str:
        if self.cleaned_data["slug"] != self.project.slug:
            raise forms.ValidationError(f"The short name is {self.project.slug}.")
        return self.project.slug


class MembershipForm(ScopedModelForm[Membership]):
    user = forms.ModelChoiceField(
        User.objects.all(), label="Person", help_text="Someone who already has an account."
    )

    class Meta:
        model = Membership
        fields = ["user", "role"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        person: Any = self.fields["user"]
        person.label_from_instance = lambda user: (
            f"{user} ({user.username})" if user.get_full_name() else user
        )
        if self.instance.pk:
            person.disabled = True
        else:  # the one choice that is about people outside the project
            person.queryset = User.objects.filter(is_active=True).exclude(memberships__project=self.project)


class InvitationForm(ScopedForm):
    people = forms.CharField(
        max_length=MAX_LIST_LENGTH,
        widget=forms.Textarea({"rows": 8, "spellcheck": "false"}),
        help_text="Paste mail addresses or usernames from a mail, a spreadsheet or a chat. "
        "Commas, semicolons or lines part them, and “Name <address>” keeps the name.",
    )
    role = forms.ChoiceField(
        choices=Role.choices, initial=Role.MEMBER, help_text=Membership._meta.get_field("role").help_text
    )


class SizedForm(ScopedModelForm[S]):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["size"].label = f"Size ({self.project.size_unit})"
        self.fields["size"].help_text = ""


class ReleaseForm(SizedForm[Release]):
    class Meta:
        model = Release
        fields = [
            "name",
            "description",
            "starts_on",
            "planned_on",
            "released_on",
            "abandoned_on",
            "size",
            "changed_size",
            "effort",
        ]


class ShippingDatesForm(ScopedForm):
    """A date for each release that may yet have shipped."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.releases = {
            f"release-{row.pk}": row
            for row in self.project.releases.filter(released_on=None, abandoned_on=None)
        }
        for name, release in self.releases.items():
            self.fields[name] = forms.DateField(label=f"Release {release}", required=False)

    def clean(self) -> None:
        for name, release in self.releases.items():
            release.released_on = self.cleaned_data.get(name)
            try:
                release.clean()
            except ValidationError as error:
                self.add_error(name, error.messages)

    def dates(self) -> dict[Release, date]:
        return {release: release.released_on for release in self.releases.values() if release.released_on}


class ComponentForm(SizedForm[Component]):
    class Meta:
        model = Component
        fields = ["name", "description", "size", "acquired"]


class PhaseForm(ScopedModelForm[Phase]):
    class Meta:
        model = Phase
        fields = ["name", "position", "stage"]


class ReleasePhaseForm(SizedForm[ReleasePhase]):
    class Meta:
        model = ReleasePhase
        fields = ["starts_on", "ends_on", "size"]
