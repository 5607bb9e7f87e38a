"""Labels as people type them: between commas, and in double quotes where one holds a comma."""

import csv
import io
import json
from collections.abc import Iterable
from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from apps.defects.custom.kinds import one_line
from apps.defects.models import Label
from apps.defects.services import MAX_LABELS
from apps.projects.models import Project

MAX_LABEL_LENGTH = Label._meta.get_field("name").max_length or 0
MAX_SUGGESTIONS = 1000


def as_typed(labels: Iterable[object]) -> str:
    def quoted(name: str) -> str:
        csv.writer(text := io.StringIO()).writerow([name])
        return text.getvalue().rstrip("\r\n")

    return ", ".join(quoted(str(label)) for label in labels)


class LabelsInput(forms.TextInput):
    """static/js/labels.js suggests the project's labels."""

    project: Project

    def get_context(self, name: str, value: Any, attrs: dict[str, Any] | None) -> dict[str, Any]:
        names = list(self.project.labels.values_list("name", flat=True)[:MAX_SUGGESTIONS])
        return super().get_context(name, value, {**(attrs or {}), "data-labels": json.dumps(names)})


class LabelsField(forms.Field):
    """Cleans to names, which the project may lack."""

    def __init__(self, *, project: Project, label: str = "Labels", **kwargs: Any) -> None:
        widget = LabelsInput({"autocomplete": "off", "placeholder": "Between commas"})
        widget.project = project
        super().__init__(label=label, required=False, widget=widget, **kwargs)

    def prepare_value(self, value: Any) -> str:
        return value if isinstance(value, str) else as_typed(value or ())

    def to_python(self, value: Any) -> list[str]:
        text = one_line(self.prepare_value(value))
        if "\0" in text or len(text) > MAX_LABELS * (MAX_LABEL_LENGTH + 4):
            raise ValidationError("This is too long, or holds a character that cannot be stored.")
        names = [name.strip() for name in next(csv.reader([text], skipinitialspace=True), []) if name.strip()]
        if len(names) > MAX_LABELS:
            raise ValidationError(f"A defect can have {MAX_LABELS} labels at most.")
        if any(len(name) > MAX_LABEL_LENGTH for name in names):
            raise ValidationError(f"A label may have {MAX_LABEL_LENGTH} characters at most.")
        return names

    def has_changed(self, initial: Any, data: Any) -> bool:
        try:
            before, after = ({name.casefold() for name in self.to_python(given)} for given in (initial, data))
        except ValidationError:
            return True
        return before != after
