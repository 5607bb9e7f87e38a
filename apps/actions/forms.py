from typing import Any

import django_filters
from django import forms
from django.db.models import Q, QuerySet

from apps.accounts.models import User, signed_in
from apps.actions.models import Action, ActionQuerySet, Status
from apps.projects.models import Project


class ActionForm(forms.ModelForm[Any]):
    """Give it an `instance` that has its project or, for a new action without one, the possible `owners`."""

    class Meta:
        model = Action
        fields = ["title", "description", "owner", "due_on", "effort_hours", "status", "completed_on"]

    def __init__(self, *args: Any, owners: QuerySet[User] | None = None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        owner: Any = self.fields["owner"]
        owner.queryset = self.instance.possible_owners() if owners is None else owners
        owner.empty_label = "Nobody yet"
        self.fields["title"].widget.attrs["autofocus"] = True

    def clean(self) -> None:
        super().clean()
        new_date = "completed_on" in self.changed_data and self.cleaned_data.get("completed_on")
        if problem := completion_problem(self.cleaned_data.get("status", Status.DONE), new_date):
            self.add_error("completed_on", problem)


def completion_problem(status: str, newly_given_date: object) -> str | None:
    """Reopening clears the date, but one that has just been typed must not vanish without a word."""
    if newly_given_date and status != Status.DONE:
        return "Only an action that is done has a completion date. Change the status, or leave this empty."
    return None


def _own_projects(request: Any) -> QuerySet[Project]:
    return Project.objects.for_user(signed_in(request)) if request else Project.objects.none()


def _known_owners(request: Any) -> QuerySet[User]:
    if not request:
        return User.objects.none()
    user = signed_in(request)
    return User.objects.filter(Q(pk__in=Action.objects.for_user(user).values("owner")) | Q(pk=user.pk))


class ActionFilter(django_filters.FilterSet):
    q = django_filters.CharFilter(label="Search", method="search", max_length=200)
    project = django_filters.ModelChoiceFilter(
        queryset=_own_projects,  # type: ignore[arg-type]
        to_field_name="slug",
        empty_label="All",
    )
    owner = django_filters.ModelChoiceFilter(
        queryset=_known_owners,  # type: ignore[arg-type]
        to_field_name="username",
        empty_label="Anyone",
    )
    status = django_filters.ChoiceFilter(
        method="with_status",
        choices=[("pending", "Still to do"), ("overdue", "Overdue"), *Status.choices],
        empty_label="Any",
    )

    class Meta:
        model = Action
        fields = ["q", "project", "owner", "status"]

    def search(self, actions: ActionQuerySet[Action], name: str, text: str) -> ActionQuerySet[Action]:
        return actions.filter(
            Q(title__icontains=text) | Q(description__icontains=text) | Q(origin_label__icontains=text)
        )

    def with_status(self, actions: ActionQuerySet[Action], name: str, status: str) -> ActionQuerySet[Action]:
        if status == "overdue":
            return actions.overdue()
        return actions.pending() if status == "pending" else actions.filter(status=status)
