"""The defect filter's parameter `custom`, which serves all of a project's custom fields.

    browser:Firefox    due:2025-01-01..2025-01-31    votes:10..    build~nightly    browser:null

It is one parameter whatever the project, so saved filters and links carry it like any other."""

import re
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property, reduce
from operator import or_
from typing import Any

import django_filters
from django import forms
from django.core.exceptions import ValidationError
from django.db.models import Case, FloatField, Q, QuerySet, When
from django.db.models.functions import Cast
from drf_spectacular.utils import extend_schema_field

from apps.defects.custom.kinds import PREFIX, CustomKind
from apps.defects.models import CustomField, CustomValue, custom_fields_of
from apps.projects.models import Project

MAX_CONDITIONS = 100
_NOT_SET = "null"
_CONDITION = re.compile(r"([a-z0-9_]+)([:~])([^\0]+)")
_ORDERED = (CustomKind.NUMBER, CustomKind.DATE)


def condition_for(field: CustomField, text: str | None) -> str:
    """The parameter's value that finds the defects with this stored value, or with none."""
    return f"{field.key}:{_NOT_SET if text is None else '=' * (text == _NOT_SET or text[0] == '=') + text}"


@dataclass(frozen=True)
class Condition:
    words: str
    on_values: Q | None  # None asks for defects without a value


@dataclass(frozen=True)
class Conditions:
    """A defect must meet one of each field's."""

    by_field: dict[CustomField, list[Condition]]

    def __bool__(self) -> bool:
        return bool(self.by_field)

    def __str__(self) -> str:
        return ", ".join(
            f"{field} {' or '.join(c.words for c in own)}" for field, own in self.by_field.items()
        )


def _condition(field: CustomField, operator: str, text: str) -> Condition:
    stored = field.definition.stored
    if operator == "~":
        return Condition(f"contains “{text}”", Q(text__icontains=text))
    if text == _NOT_SET:
        return Condition("is not set", None)
    if field.kind in _ORDERED and ".." in text:
        low, high = map(stored, text.split("..", 1))
        column, read = ("number", float) if field.kind == CustomKind.NUMBER else ("text", str)
        limits = {f"{column}__{lookup}": read(edge) for lookup, edge in (("gte", low), ("lte", high)) if edge}
        words = " ".join(f"{word} {edge}" for word, edge in (("from", low), ("up to", high)) if edge)
        return Condition(words or "is set", Q(pk__isnull=False, **limits))
    text = stored(text.removeprefix("="))  # which lets a value be the word "null"
    if field.kind == CustomKind.CHOICE and text not in field.choices:
        raise ValueError(f"{field} has no choice “{text[:40]}”.")
    return Condition(f"is {text}", Q(text=text))


class ConditionsWidget(forms.SelectMultiple):
    template_name = "defects/custom/conditions.html"
    project: Project | None = None

    def get_context(self, name: str, value: Any, attrs: dict[str, Any] | None) -> dict[str, Any]:
        context = forms.Widget.get_context(self, name, value, attrs)
        given = list(filter(None, context["widget"]["value"]))
        count = len(given)
        fields = custom_fields_of(self.project).values() if self.project else ()
        controls = [self._control(field, given) for field in fields if not field.archived]
        return context | {"controls": controls, "others": given, "count": count}

    @staticmethod
    def _control(field: CustomField, given: list[str]) -> dict[str, Any]:
        """Takes from `given` the conditions that it shows."""
        options = [
            {
                "value": (value := condition_for(field, choice)),
                "label": choice or "Not set",
                "on": value in given,
            }
            for choice in (*field.choices, None)
        ]
        start = f"{field.key}{':' if field.kind in _ORDERED else '~'}"
        fitting = (
            text for text in given if text.startswith(start) and (field.kind not in _ORDERED or ".." in text)
        )
        typed = "" if field.kind == CustomKind.CHOICE else next(fitting, "")
        shown = {typed, *(option["value"] for option in options)}
        given[:] = [text for text in given if text not in shown]
        text = typed.removeprefix(start)
        low, _, high = text.partition("..")
        return {
            "field": field,
            "options": options,
            "start": start,
            "typed": typed,
            "text": text,
            "low": low,
            "high": high,
        }


class ConditionsField(forms.Field):
    widget = ConditionsWidget

    def __init__(self, *, project: Project | None, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.project = self.widget.project = project

    @property
    def has_fields(self) -> bool:
        return bool(self.project) and any(not f.archived for f in custom_fields_of(self.project).values())  # type: ignore[arg-type]

    def has_changed(self, initial: Any, data: Any) -> bool:
        return any(data or ())

    def clean(self, value: Any) -> Conditions:
        texts = list(filter(None, value or ()))
        if len(texts) > MAX_CONDITIONS:
            raise ValidationError(f"Give at most {MAX_CONDITIONS} conditions.")
        by_field = defaultdict(list)
        for text in texts:
            if not (parts := _CONDITION.fullmatch(text)):
                raise ValidationError("Write a field's key, a colon and a value, such as browser:Firefox.")
            if not (self.project and (field := custom_fields_of(self.project).get(PREFIX + parts[1]))):
                raise ValidationError(f"This project has no custom field with the key “{parts[1][:40]}”.")
            try:
                by_field[field].append(_condition(field, parts[2], parts[3]))
            except ValueError as error:
                raise ValidationError(str(error)) from None
        return Conditions(by_field)


@extend_schema_field({"type": "array", "items": {"type": "string"}})
class CustomFilter(django_filters.Filter):
    def __init__(self) -> None:
        super().__init__(label="Custom fields")

    @cached_property
    def field(self) -> ConditionsField:
        project = getattr(getattr(self, "parent", None), "project", None)
        return ConditionsField(project=project, label=self.label, required=False)

    def filter(self, qs: QuerySet[Any], value: Any) -> QuerySet[Any]:
        for field, conditions in value.by_field.items() if value else ():
            # The database may look at other fields' rows first, and must not try to read those as numbers.
            number = Case(When(field=field, then=Cast("text", FloatField())))
            values = CustomValue.objects.filter(field=field).alias(number=number)
            wanted = [
                Q(pk__in=values.filter(c.on_values).values("defect")) for c in conditions if c.on_values
            ]
            if any(condition.on_values is None for condition in conditions):
                wanted.append(~Q(pk__in=values.values("defect")))
            qs = qs.filter(reduce(or_, wanted))
        return qs
