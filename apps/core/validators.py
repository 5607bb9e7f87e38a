"""Validators for model fields. Django's own comparisons let NaN and infinity through."""

import math
from datetime import date

from django.core.exceptions import ValidationError

EARLIEST_YEAR, LATEST_YEAR = 1970, 2200


def finite(value: float) -> None:
    if not math.isfinite(value):
        raise ValidationError("Enter a number.")


def positive(value: float) -> None:
    if not 0 < value < math.inf:
        raise ValidationError("Enter a number above zero.")


def not_negative(value: float) -> None:
    if not 0 <= value < math.inf:
        raise ValidationError("Enter zero or a number above it.")


def plausible_date(day: date) -> None:
    """Catches a mistyped year, which would stretch every time axis that it reaches."""
    if not EARLIEST_YEAR <= day.year <= LATEST_YEAR:
        raise ValidationError(f"Enter a date from {EARLIEST_YEAR} to {LATEST_YEAR}.")
