"""The one defect filter, for the list, the API, exports, metrics, Pareto charts and saved filters."""

from collections import OrderedDict
from collections.abc import Mapping
from datetime import date, datetime, time, timedelta
from typing import Any

import django_filters
from django import forms
from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db.models import Q, QuerySet
from django.http import QueryDict
from django.urls import reverse
from django_filters.fields import ModelMultipleChoiceField
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema_field

from apps.accounts.models import User
from apps.core.errors import InputError
from apps.defects import history
from apps.defects.blocking import ReleaseScope
from apps.defects.custom.filters import CustomFilter
from apps.defects.models import Cause, Defect, DefectQuerySet, DefectType, Label, Severity
from apps.defects.models.defect import EARLIEST
from apps.defects.regression_filters import FailedAgainFilter, RegressionFilter
from apps.defects.search import search
from apps.projects.models import Component, Phase, Project, Release
from apps.projects.scoped_forms import ScopedFilterSet

NOT_SET = "null"  # the value that asks for defects without a category
MOST_VALUES = 500
ALWAYS_SHOWN = ("q", "status", "severity", "assignee", "release", "component")
# These two have no field on the page. They show as the statuses and severities that they stand for.
SHORTHANDS = ("state", "level")


class Checklist(forms.SelectMultiple):
    """Tick boxes in a drop-down, which take one line where a multiple select takes several."""

    template_name = "defects/checklist.html"

    def get_context(self, name: str, value: Any, attrs: dict[str, Any] | None) -> dict[str, Any]:
        context = forms.Widget.get_context(self, name, value, attrs)  # Select's own options are slow to build
        chosen = set(context["widget"]["value"])
        options = [
            {"value": str(key), "label": str(label), "selected": str(key) in chosen}
            for key, label in self.choices
        ]
        ticked = [option["label"] for option in options if option["selected"]]
        return context | {"options": options, "chosen": ticked, "none": self.attrs.get("data-none", "Any")}


class RowsField(ModelMultipleChoiceField):
    def clean(self, value: Any) -> Any:
        chosen = [str(item) for item in value or [] if item != ""]
        if len(chosen) > MOST_VALUES:
            raise ValidationError(f"Choose at most {MOST_VALUES} values.")
        for item in chosen:
            if not self.to_field_name and len(item) > 18:  # SQLite cannot even compare so large an id
                raise ValidationError(self.error_messages["invalid_choice"], params={"value": item})
        return super().clean(chosen) if chosen else []  # even an empty queryset is compiled when it is read


class RowsFilter(django_filters.ModelMultipleChoiceFilter):
    """Any of several related rows, or none."""

    field_class = RowsField

    def __init__(self, label: str, queryset: QuerySet[Any], **kwargs: Any) -> None:
        super().__init__(
            label=label,
            queryset=queryset,
            null_label="Not set",
            distinct=False,
            widget=Checklist,
            **kwargs,
        )

    def filter(self, qs: QuerySet[Any], value: Any) -> QuerySet[Any]:
        if not value:
            return qs
        wanted = Q(**{f"{self.field_name}__in": [row for row in value if row != NOT_SET]})
        if NOT_SET in list(value):
            wanted |= Q((str(self.field_name), None))
        if self.field_name in history.LISTS:  # a join would give a defect once for each of its labels
            wanted = Q(pk__in=qs.filter(wanted).values("pk"))
        return qs.filter(wanted)


@extend_schema_field(OpenApiTypes.INT)
class RowFilter(django_filters.ModelChoiceFilter):
    """One row by its id, for a filter with a method of its own."""


class ChoicesFilter(django_filters.MultipleChoiceFilter):
    def __init__(self, label: str, choices: Any, **kwargs: Any) -> None:
        super().__init__(label=label, choices=choices, distinct=False, widget=Checklist, **kwargs)

    def filter(self, qs: QuerySet[Any], value: Any) -> QuerySet[Any]:
        values = {"" if item == NOT_SET else item for item in value or []}
        return qs.filter(**{f"{self.field_name}__in": sorted(values)}) if values else qs


class DayFilter(django_filters.DateFilter):
    """The first or last day of a range, in the project's time zone."""

    def __init__(self, label: str, field_name: str, *, last: bool = False) -> None:
        limits = [MinValueValidator(EARLIEST.date()), MaxValueValidator(date(2999, 12, 31))]
        super().__init__(field_name, label=label, validators=limits)
        self.last = last

    def filter(self, qs: QuerySet[Any], value: Any) -> QuerySet[Any]:
        if not value:
            return qs
        zone = self.parent.project.zone  # type: ignore[attr-defined]
        edge = datetime.combine(value + timedelta(days=self.last), time.min, zone)
        return qs.filter(**{f"{self.field_name}__{'lt' if self.last else 'gte'}": edge})


class WholeNumberFilter(django_filters.NumberFilter):
    field_class = forms.IntegerField  # type: ignore[assignment]


class DefectFilter(ScopedFilterSet):
    """With nothing set it passes every report. An analysis gives it `Defect.objects.counted()` to start from."""

    q = django_filters.CharFilter(label="Search", method="by_words", max_length=200)
    state = django_filters.ChoiceFilter(
        label="Status",
        method="by_state",
        choices=[("open", "Open or In progress"), ("closed", "Resolved or Closed")],
        empty_label="Any",
    )
    status = ChoicesFilter("Status", Defect.Status.choices)
    resolution = ChoicesFilter("Resolution", [(NOT_SET, "Not set"), *Defect.Resolution.choices])
    counted = django_filters.ChoiceFilter(
        label="Counted in analyses",
        method="by_counted",
        choices=[("true", "Yes"), ("false", "No")],
        empty_label="Any",
    )
    untriaged = django_filters.ChoiceFilter(
        label="Untriaged", method="by_triage", choices=[("true", "Yes"), ("false", "No")], empty_label="Any"
    )
    severity = RowsFilter("Severity", Severity.objects.all())
    level = ChoicesFilter("Severity", Severity.Level.choices, field_name="severity__level")
    type = RowsFilter("Type", DefectType.objects.all())
    cause = RowsFilter("Cause", Cause.objects.all())
    label = RowsFilter("Label", Label.objects.all(), field_name="labels", to_field_name="name")
    component = RowsFilter("Component", Component.objects.all())
    release = RowsFilter("Release", Release.objects.all())
    target_release = RowsFilter("Target release", Release.objects.all())
    affects = RowFilter(
        label="May be in release", method="by_presence", queryset=Release.objects.all(), empty_label="Any"
    )
    blocks = RowFilter(
        label="Blocks release", method="by_blocking", queryset=Release.objects.all(), empty_label="Any"
    )
    phase_injected = RowsFilter("Phase injected", Phase.objects.all())
    phase_found = RowsFilter("Phase found", Phase.objects.all())
    from_phase = django_filters.ModelChoiceFilter(
        field_name="phase_found",
        label="Found in or after",
        method="by_first_phase",
        queryset=Phase.objects.all(),
        empty_label="Any phase",
    )
    how_found = ChoicesFilter("How found", [(NOT_SET, "Not set"), *Defect.HowFound.choices])
    assignee = RowsFilter("Assignee", User.objects.all(), to_field_name="username")
    reporter = RowsFilter("Reporter", User.objects.all(), to_field_name="username")
    found_from = DayFilter("Found from", "found_at")
    found_to = DayFilter("Found until", "found_at", last=True)
    closed_from = DayFilter("Resolved from", "closed_at")
    closed_to = DayFilter("Resolved until", "closed_at", last=True)
    regression = RegressionFilter()
    failed_again = FailedAgainFilter()
    custom = CustomFilter()
    number = WholeNumberFilter(label="Number")
    external_key = django_filters.CharFilter(label="External key", max_length=200)

    class Meta:
        model = Defect
        fields: list[str] = []

    def __init__(self, data: Any = None, *args: Any, whole: bool = False, **kwargs: Any) -> None:
        """Building the rarer filters takes longer than most queries, so only those asked for are built."""
        if not whole:
            wanted = {*ALWAYS_SHOWN, *(data or ())}
            self.base_filters = OrderedDict(item for item in self.base_filters.items() if item[0] in wanted)
        super().__init__(data, *args, **kwargs)

    def by_words(self, defects: DefectQuerySet, name: str, text: str) -> DefectQuerySet:
        return search(defects, text)

    def by_state(self, defects: DefectQuerySet, name: str, state: str) -> DefectQuerySet:
        return defects.open() if state == "open" else defects.closed()

    def by_counted(self, defects: DefectQuerySet, name: str, counted: str) -> DefectQuerySet:
        return defects.counted() if counted == "true" else defects.filter(resolution__in=Defect.NOT_COUNTED)

    def by_triage(self, defects: DefectQuerySet, name: str, untriaged: str) -> DefectQuerySet:
        waiting = Q(status__in=Defect.OPEN_STATUSES) & (Q(severity=None) | Q(assignee=None, assignee_name=""))
        return defects.filter(waiting if untriaged == "true" else ~waiting)

    def by_first_phase(self, defects: DefectQuerySet, name: str, phase: Phase) -> DefectQuerySet:
        return defects.filter(phase_found__position__gte=phase.position)

    def by_presence(self, defects: DefectQuerySet, name: str, release: Release) -> DefectQuerySet:
        return defects.filter(ReleaseScope(release).present)

    def by_blocking(self, defects: DefectQuerySet, name: str, release: Release) -> DefectQuerySet:
        return defects.filter(ReleaseScope(release).blocking)

    def more_fields(self) -> list[forms.BoundField]:
        rare = (field for field in self.form if field.name not in (*ALWAYS_SHOWN, *SHORTHANDS))
        return [field for field in rare if getattr(field.field, "has_fields", True) or field.data]

    def words_by_name(self) -> dict[str, str]:
        """Each filter that is set and holds, as "Severity: Critical or Major"."""
        parts = {}
        for name in self.form.changed_data:
            if name in self.errors:
                continue
            field, value = self.form.fields[name], self.form.cleaned_data[name]
            labels = (
                {NOT_SET: "Not set"}
                if isinstance(field, forms.ModelChoiceField)
                else dict(getattr(field, "choices", []))
            )
            labels = {str(key): label for key, label in labels.items()}
            values = value if isinstance(value, list | QuerySet) else [value]
            if words := [str(labels.get(item, item) if isinstance(item, str) else item) for item in values]:
                parts[name] = f"{field.label}: {' or '.join(words)}"
        return parts

    def in_words(self) -> str:
        """What is set, as "Release: 2.0; Severity: Critical or Major"."""
        return "; ".join(self.words_by_name().values()) if self.is_valid() else ""

    def matching(self) -> DefectQuerySet:
        """As `qs`, which passes over a bad value in silence; this refuses it."""
        for name, problems in self.errors.items():
            raise InputError(f"{self.form[name].label}: {problems[0]}", field=name)
        defects: DefectQuerySet = self.qs  # type: ignore[assignment]
        return defects

    def chosen(self, name: str) -> list[Any]:
        """The rows that a field names, without "not set"."""
        return (
            [row for row in self.form.cleaned_data.get(name) or [] if row != NOT_SET]
            if self.is_valid()
            else []
        )

    def chosen_release(self) -> Release | None:
        """The release, where the filter names just one."""
        releases: list[Release] = self.chosen("release")
        return releases[0] if len(releases) == 1 else None


def analysis_filter(project: Project, parameters: Mapping[str, Any] | str) -> DefectFilter:
    """Reports that are not counted stay out unless the filter asks for them by `counted` or `resolution`."""
    data = as_query(parameters)
    defects = Defect.objects.in_project(project)
    if not (data.get("counted") or data.get("resolution")):
        defects = defects.counted()
    return DefectFilter(data, defects, project=project)


def filtered_defects(project: Project, parameters: Mapping[str, Any] | str) -> DefectQuerySet:
    """The defects that an analysis should use under a filter, given as a query string or a mapping.

    A filter that no longer holds, as when its component has been removed, raises InputError.
    """
    return analysis_filter(project, parameters).matching()


def list_url(project: Project, parameters: Mapping[str, Any] | str = "", **narrower: Any) -> str:
    """The list of the defects behind an analysis's figure."""
    given = as_query(parameters)
    data = as_query(
        {name: given.getlist(name) for name in DefectFilter.base_filters if any(given.getlist(name))}
        | narrower
    )
    if not (data.get("counted") or data.get("resolution")):
        data["counted"] = "true"
    return f"{reverse('defects:list', args=[project.slug])}?{data.urlencode()}"


def as_query(parameters: Mapping[str, Any] | str) -> QueryDict:
    if isinstance(parameters, QueryDict):
        return parameters
    if isinstance(parameters, str):
        return QueryDict(parameters)
    data = QueryDict(mutable=True)
    for name, value in parameters.items():
        values = value if isinstance(value, list | tuple) else [value]
        data.setlist(name, [str(item) for item in values if item is not None])
    return data
