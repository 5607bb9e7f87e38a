"""Validators for model fields. Django's own comparisons let NaN and infinity through."""

import math

from django.core.exceptions import ValidationError


def positive(value: float) -> None:
    if not 0 < value < math.inf:
        raise ValidationError("Enter a number above zero.")


def not_negative(value: float) -> None:
    if not 0 <= value < math.inf:
        raise ValidationError("Enter zero or a number above it.")
