import json
from typing import Any

from django.core.exceptions import ValidationError as FormError
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from apps.accounts.models import signed_in
from apps.defects.custom import services
from apps.defects.custom.forms import ValueField
from apps.defects.custom.kinds import MAX_CHOICES, MAX_VALUE_LENGTH, PREFIX
from apps.defects.custom.values import custom_values
from apps.defects.models import CustomField, Defect, custom_fields_of
from apps.projects.models import Role
from apps.projects.scoped_api import ProjectViewSet, ScopedModelSerializer


@extend_schema_field(
    {
        "type": "object",
        "additionalProperties": {"oneOf": [{"type": "string"}, {"type": "number"}], "nullable": True},
        "description": "By each custom field's key. Null clears one, and those left out stay as they are.",
    }
)
class CustomValuesField(serializers.Field[Any, Any, dict[str, Any], Any]):
    """With the source "*", so that each value stands among the defect's own fields."""

    def to_representation(self, value: Defect) -> dict[str, Any]:
        fields = custom_fields_of(self.context.get("project") or value.project)
        stored = custom_values(value) if fields else {}
        typed = {field.key: field.definition.typed(stored.get(name, "")) for name, field in fields.items()}
        return {
            key: value if isinstance(value, int | float | None) else str(value)
            for key, value in typed.items()
        }

    def to_internal_value(self, data: Any) -> dict[str, str]:
        try:
            data = json.loads(data) if isinstance(data, str) else data  # as a form sends it
        except (ValueError, RecursionError):
            data = None
        if not isinstance(data, dict):
            raise serializers.ValidationError("Send an object, with a value for each field's key.")
        fields, values, errors = custom_fields_of(self.context["project"]), {}, {}
        for key, value in data.items():
            try:
                values[PREFIX + key] = self._stored(fields.get(PREFIX + key), value)
            except FormError as error:
                errors[ascii(key[:40])[1:-1]] = error.messages
        if errors:
            raise serializers.ValidationError(errors)
        return values

    def validate_empty_values(self, data: Any) -> tuple[bool, Any]:
        if data is None:
            self.fail("null")
        return super().validate_empty_values(data)

    @staticmethod
    def _stored(field: CustomField | None, value: Any) -> str:
        if field is None:
            raise FormError("This project has no custom field with that key.")
        if isinstance(value, bool) or not isinstance(value, str | int | float | None):
            raise FormError("Send a text, a number or null.")
        text = serializers.CharField(allow_blank=True, allow_null=True).run_validation(value)
        return str(ValueField(field).clean(text))


class CustomFieldSerializer(ScopedModelSerializer[CustomField]):
    choices = serializers.ListField(
        child=serializers.CharField(max_length=MAX_VALUE_LENGTH), max_length=MAX_CHOICES, required=False
    )
    renamed_choices = serializers.DictField(
        child=serializers.CharField(max_length=MAX_VALUE_LENGTH),
        write_only=True,
        required=False,
        help_text="New names by the old ones, sent with the new `choices`. Defects follow.",
    )

    class Meta:
        model = CustomField
        fields = ["id", "key", "name", "kind", "choices", "renamed_choices", "description", "archived"]

    def store(self, instance: CustomField) -> None:
        user = signed_in(self.context["request"])
        services.save_field(instance, user, self.validated_data.get("renamed_choices"))


class CustomFieldViewSet(ProjectViewSet[CustomField]):
    """The fields that the project adds to its defects. One that is in use can be archived, but not deleted."""

    queryset = CustomField.objects.all()
    serializer_class = CustomFieldSerializer
    write_role = Role.MANAGER

    def perform_destroy(self, instance: CustomField) -> None:
        services.delete_field(instance)
