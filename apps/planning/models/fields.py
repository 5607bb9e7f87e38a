"""Bounded numbers. The bounds keep every product and quotient of them finite."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.core.validators import MaxValueValidator
from django.db import models

from apps.core.errors import InputError
from apps.core.validators import not_negative

SMALLEST, LARGEST = 1e-12, 1e12


def positive_amount(value: float) -> None:
    if not SMALLEST <= value <= LARGEST:
        raise ValidationError(f"Enter a number above zero (from {SMALLEST:g} to {LARGEST:g}).")


def proper_share(value: float) -> None:
    if not SMALLEST <= value <= 1 - SMALLEST:
        raise ValidationError("Enter a share above 0 and under 1, such as 0.99 for 99 %.")


def share_up_to_one(value: float) -> None:
    if not SMALLEST <= value <= 1:
        raise ValidationError("Enter a share above 0 and up to 1, such as 0.8 for 80 %.")


ZERO_OR_MORE: list[Callable[[float], None]] = [not_negative, MaxValueValidator(LARGEST)]


def optional_number(
    label: str, help_text: str = "", validators: list[Any] | None = None
) -> "models.FloatField[Any, float | None]":
    return models.FloatField(
        label, null=True, blank=True, validators=validators or [positive_amount], help_text=help_text
    )


@contextmanager
def refused_as_invalid(field: str | None = None) -> Iterator[None]:
    """Lets a model's `clean` apply a check of the formulas."""
    try:
        yield
    except InputError as error:
        raise ValidationError({field or error.field or NON_FIELD_ERRORS: error.message}) from error


def moderate_factor(value: float) -> None:
    if not 0.001 <= value <= 100_000:
        raise ValidationError("Enter a number from 0.001 to 100,000.")
