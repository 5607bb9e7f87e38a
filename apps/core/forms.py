"""Every form's look, and fields that several apps share."""

import json
import zoneinfo
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.forms.renderers import TemplatesSetting

from apps.core.errors import InputError


class StyledBoundField(forms.BoundField):
    def build_widget_attrs(self, attrs: dict[str, Any], widget: forms.Widget | None = None) -> dict[str, Any]:
        widget = widget or self.field.widget
        attrs = super().build_widget_attrs(attrs, widget)
        if isinstance(widget, forms.RadioSelect):
            return attrs
        if isinstance(widget, forms.CheckboxInput):
            style = "form-check-input"
        else:
            style = "form-select" if isinstance(widget, forms.Select) else "form-control"
        classes = [style, widget.attrs.get("class", ""), "is-invalid" if self.errors else ""]
        attrs["class"] = " ".join(filter(None, classes))
        if isinstance(widget, forms.DateInput):
            widget.input_type = "date"
        elif isinstance(widget, forms.DateTimeInput):
            widget.input_type = "datetime-local"
        elif isinstance(widget, forms.Textarea) and widget.attrs.get("rows") == "10":
            attrs["rows"] = "4"
        return attrs


class FormRenderer(TemplatesSetting):
    form_template_name = "core/form_fields.html"
    field_template_name = "core/field.html"
    bound_field_class = StyledBoundField


class GridWidget(forms.Textarea):
    """Tab-separated rows, edited as a table that takes a paste from a spreadsheet (static/js/grid.js).

    Without `columns` the grid is a square matrix. `options` offers values for the columns at those
    places.
    """

    def __init__(
        self, columns: Sequence[str] = (), options: Mapping[int, Sequence[str]] | None = None
    ) -> None:
        super().__init__({"data-grid": "\t".join(columns), "rows": 12, "class": "font-monospace"})
        if options:
            self.attrs["data-options"] = json.dumps(options)


@cache
def time_zone_names() -> list[str]:
    regional = (name for name in zoneinfo.available_timezones() if "/" in name and not name.startswith("Etc"))
    return ["UTC", *sorted(regional)]


def validate_time_zone(name: str) -> None:
    if name not in time_zone_names():
        raise ValidationError("Use a time zone's name, such as UTC or Europe/Paris.")


def time_zone_select() -> forms.Select:
    return forms.Select(choices=[(name, name.replace("_", " ")) for name in time_zone_names()])


@contextmanager
def errors_shown_on(form: forms.BaseForm) -> Iterator[None]:
    """Turn an InputError into an error of the form, beside the field that it names."""
    try:
        yield
    except InputError as error:
        name = error.field or error.option
        form.add_error(name if name in form.fields else None, error.message)


class MultipleFileInput(forms.FileInput):
    allow_multiple_selected = True


class MultipleFileField(forms.FileField):
    """Cleans to a list of files."""

    widget = MultipleFileInput

    def clean(self, data: Any, initial: Any = None) -> list[Any]:
        clean_one = super().clean
        return list(filter(None, (clean_one(file, initial) for file in data or [None])))
