"""What every API route shares: paging, validation and the shape of errors."""

import re
from copy import copy
from typing import Any, TypeVar, cast

from django.core.exceptions import NON_FIELD_ERRORS, RequestDataTooBig
from django.core.exceptions import ValidationError as ModelValidationError
from django.db import transaction
from django.db.models import Model, ProtectedError, RestrictedError
from rest_framework.exceptions import ValidationError
from rest_framework.pagination import PageNumberPagination
from rest_framework.response import Response
from rest_framework.serializers import HiddenField, ModelSerializer, as_serializer_error

from apps.core.errors import InputError

M = TypeVar("M", bound=Model)


class Pagination(PageNumberPagination):
    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = 1000


class ValidatedModelSerializer(ModelSerializer[M]):
    """Applies the model's `clean` and constraints, as a form does, so that each rule is written once."""

    def blank_instance(self) -> M:
        model: Any = self.Meta.model
        return cast(M, model())

    def store(self, instance: M) -> None:
        """Override to call the service that the form calls."""
        instance.save()

    def get_validators(self) -> list[Any]:
        return []  # `validate` checks uniqueness, with the model's own messages

    def to_internal_value(self, data: Any) -> Any:
        """Defaults are for new rows. A field that a PUT leaves out stays as it is."""
        values = super().to_internal_value(data)
        if isinstance(self.instance, Model):
            sent = {re.split(r"[.\[]", key)[0] for key in data}  # a form spells nested values out
            for name, field in self.fields.items():
                if name not in sent and not isinstance(field, HiddenField):
                    values.pop(field.source or name, None)
        return values

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        candidate = self._filled(copy(self.instance) if self.instance else self.blank_instance(), attrs)
        candidate.clean()
        candidate.validate_unique()
        candidate.validate_constraints()
        return attrs

    def create(self, validated_data: dict[str, Any]) -> M:
        return self.update(self.blank_instance(), validated_data)

    @transaction.atomic
    def update(self, instance: M, validated_data: dict[str, Any]) -> M:
        self.store(self._filled(instance, validated_data))
        for relation in instance._meta.many_to_many:
            if relation.name in validated_data:
                getattr(instance, relation.name).set(validated_data[relation.name])
        return instance

    @staticmethod
    def _filled(instance: M, values: dict[str, Any]) -> M:
        for field in instance._meta.fields:
            if field.name in values:
                setattr(instance, field.name, values[field.name])
        return instance


def handle_exception(error: Exception, context: dict[str, Any]) -> Response | None:
    """Bad input answers 400 with `{field: [messages]}`, wherever it was noticed."""
    from rest_framework.views import (
        exception_handler,
    )  # importing it reads the setting that names this module

    if isinstance(error, InputError):
        error = ValidationError({error.field or error.option or "non_field_errors": [error.for_api()]})
    elif isinstance(error, ModelValidationError):
        error = ValidationError(as_serializer_error(error))
    elif isinstance(error, ProtectedError | RestrictedError):
        error = ValidationError({"non_field_errors": [still_in_use(error)]})
    elif isinstance(error, RequestDataTooBig):
        return Response({"detail": "The request is too large. Send the data as a file."}, status=413)
    detail: Any = getattr(error, "detail", None)
    if isinstance(detail, dict) and NON_FIELD_ERRORS in detail:
        detail["non_field_errors"] = detail.pop(NON_FIELD_ERRORS)
    return exception_handler(error, context)


def still_in_use(error: ProtectedError | RestrictedError) -> str:
    users = sorted({str(row._meta.verbose_name_plural) for row in error.args[1]})
    return f"This cannot be deleted while {' and '.join(users)} refer to it."
