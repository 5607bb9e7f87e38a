"""The kinds of custom field, and the one text in which each value is stored. The importer needs no Django."""

import math
from datetime import date
from enum import StrEnum, auto
from typing import NamedTuple

PREFIX = "custom_"  # before a field's key, wherever it stands among a defect's built-in fields
MAX_KEY_LENGTH = 23  # with the prefix it fits the history's name for a field
MAX_NAME_LENGTH = 100
MAX_VALUE_LENGTH = 500
MAX_CHOICES = 500
MAX_FIELDS = 50


class CustomKind(StrEnum):
    TEXT = auto()
    NUMBER = auto()
    CHOICE = auto()
    DATE = auto()


class Definition(NamedTuple):
    key: str
    name: str
    kind: CustomKind
    choices: tuple[str, ...] = ()

    @property
    def field_name(self) -> str:
        return PREFIX + self.key

    @property
    def heading(self) -> str:
        """In SRel's own export. It has all that another project needs to gain the field."""
        return f"{self.name} [custom {self.kind}: {self.key}]"

    def stored(self, value: object) -> str:
        """Equal values give equal texts, and no value gives "". Raises ValueError with words for the user."""
        text = "" if value is None else one_line(str(value))
        if not text:
            return ""
        if self.kind is CustomKind.NUMBER:
            return _number(text)
        if self.kind is CustomKind.DATE:
            return _day(text)
        if len(text) > MAX_VALUE_LENGTH:
            raise ValueError(f"A value may have {MAX_VALUE_LENGTH} characters at most.")
        return next((choice for choice in self.choices if choice.casefold() == text.casefold()), text)

    def typed(self, stored: str) -> str | int | float | date | None:
        if not stored:
            return None
        if self.kind is CustomKind.NUMBER:
            return int(stored) if stored.lstrip("-").isdecimal() else float(stored)
        return date.fromisoformat(stored) if self.kind is CustomKind.DATE else stored


def is_custom(field_name: str) -> bool:
    return field_name.startswith(PREFIX)


def one_line(text: str) -> str:
    return " ".join(text.split())


def _number(text: str) -> str:
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not abs(number) < 1e15:  # beyond it, digits would be lost in silence
        raise ValueError(f"“{text[:40]}” is not a number of up to 15 digits.")
    return f"{number + 0.0:.15g}"  # adding zero drops the sign of -0


def _day(text: str) -> str:
    try:
        return date.fromisoformat(text).isoformat()
    except ValueError:
        raise ValueError(f"“{text[:40]}” is not a date such as 2025-03-31.") from None
