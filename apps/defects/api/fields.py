from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from apps.defects.models import Label
from apps.projects.models import Scoped

LARGEST_ID = 2**63 - 1


@extend_schema_field({"oneOf": [{"type": "integer"}, {"type": "string"}]})
class IdOrNameField(serializers.PrimaryKeyRelatedField[Scoped]):
    """Gives a row's id. Takes its id or, where it has one, its name in any letter case."""

    def to_internal_value(self, data: Any) -> Scoped:
        if isinstance(data, bool) or not isinstance(data, int | str):
            self.fail("incorrect_type", data_type=type(data).__name__)
        text = serializers.CharField(max_length=200).run_validation(data)
        rows: Any = self.get_queryset()
        # A string is a name first, so that release "2" is not taken for the id 2.
        if isinstance(data, str) and hasattr(rows.model, "name"):
            named: list[Scoped] = [row for row in rows if str(row).casefold() == text.casefold()]
            if named:
                return named[0]
        row: Scoped | None = rows.filter(pk=int(text)).first() if text.isdecimal() else None
        if row:
            return row
        raise serializers.ValidationError(f"This project has no {rows.model._meta.verbose_name} “{text}”.")


class LabelsField(serializers.ListField):
    """By name, in any letter case."""

    child = serializers.RegexField(r"^[^\r\n]+\Z", max_length=Label._meta.get_field("name").max_length)

    def to_representation(self, data: Any) -> list[str]:
        return [label.name for label in data.all()]
